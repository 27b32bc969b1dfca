"""How quantities, warnings and bounds are shown, with retailers or without."""

import math

from simlot.model.plan import Result

_LISTED = 5


def first_shortages(warnings: list[str], others: str) -> tuple[str, ...]:
    """The first few warnings, and a count of the `others`."""
    if len(warnings) <= _LISTED + 1:
        return tuple(warnings)
    more = len(warnings) - _LISTED
    return (*warnings[:_LISTED], f"{more:,} more {others} run short in the same way.")


def with_gap(result: Result, gap: float, optimal: bool) -> Result:
    """The result with its bound. `gap` is the most that any plan could save; infinite if unknown.

    A method's costs leave out a constant, which the difference of two of them does not need.
    """
    if optimal:
        return result.model_copy(update={"lower_bound": result.cost, "optimal": True})
    if gap == math.inf:
        return result
    return result.model_copy(update={"lower_bound": max(0.0, result.cost - max(0.0, float(gap)))})
