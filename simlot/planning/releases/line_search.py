"""The least point of a convex function on whole numbers."""

from collections.abc import Callable


def convex_minimum(function: Callable[[int], float], start: int, most: int) -> tuple[int, float]:
    """The first x from 0 to `most` past which the function stops falling, and its value there.

    It gallops away from `start` and then bisects, so a good start needs only three values.
    """
    known: dict[int, float] = {}

    def value(x: int) -> float:
        return known[x] if x in known else known.setdefault(x, function(x))

    def falls_after(x: int) -> bool:
        return x < most and value(x + 1) < value(x) - 1e-13 * abs(value(x))

    # The answer lies above `low` and at or below `high`.
    low = high = min(max(start, 0), most)
    stride = 1
    if falls_after(low):
        while falls_after(high := min(low + stride, most)):
            low, stride = high, 3 * stride
    else:
        while (low := max(high - stride, -1)) >= 0 and not falls_after(low):
            high, stride = low, 3 * stride
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if falls_after(middle) else (low, middle)
    return high, value(high)
