"""What a buyer needs of a live plan: actions, shortages to expect, and what changed."""
