"""The best quantities for given shipments, and their rounding to what can be ordered."""
