"""A plan's exact expected cost, and its nominal cost."""
