"""Demand forecasts from past sales. Start at `forecast.py`."""
