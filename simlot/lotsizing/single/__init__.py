"""Exact programmes for one item with minimums, multiples or capacity."""
