"""Python's garbage collector, in the processes that are simlot's own."""

import gc


def collect_seldom() -> None:
    """Imports and plans make millions of objects with no cycles, which it would scan many times."""
    gc.set_threshold(200_000, 20, 100)
