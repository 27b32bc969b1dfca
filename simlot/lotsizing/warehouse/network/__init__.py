"""A warehouse and its retailers as arrays: made from a scenario, and turned back into orders."""
