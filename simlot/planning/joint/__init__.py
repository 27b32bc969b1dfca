"""Lots, suppliers and releases together."""
