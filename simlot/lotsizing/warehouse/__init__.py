"""One warehouse and its retailers."""
