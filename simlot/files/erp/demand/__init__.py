"""Exports of quantities by item and time: a forecast, or past sales. Start at `quantities.py`."""
