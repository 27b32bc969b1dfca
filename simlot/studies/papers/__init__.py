"""The papers' examples and tables, recomputed beside the printed figures."""
