"""An export of stock on hand. Start at `read.py`."""
