"""Quantities by time, in a scenario's table or an export: their cells, days and periods."""
