"""Following a policy period by period: order, receive, meet demand, charge."""
