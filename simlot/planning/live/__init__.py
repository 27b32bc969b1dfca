"""Live planning: each item's quantity by supplier and release period."""
