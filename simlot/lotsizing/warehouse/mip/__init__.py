"""The multi-commodity programme of a warehouse and its retailers."""
