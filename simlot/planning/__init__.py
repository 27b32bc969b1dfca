"""What to order and when to release it: live quantities, releases for given lots, or both."""
