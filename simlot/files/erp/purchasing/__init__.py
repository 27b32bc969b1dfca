"""What a purchase history says of today: who sells what, on what terms, and what is on order.

Start at `offers.py`. It takes the rows from `lines.py`, in stock units by `stock_units.py`.
"""
