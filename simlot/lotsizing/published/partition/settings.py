"""The options of Federgruen and Tzur's methods, checked."""

import math

from simlot.lotsizing.options import Options
from simlot.model.errors import InputError, shown, suggest

BOUND_NAMES = ("sharing", "lagrangian")
# The longer of the two lengths for which the paper reports its 1.5%.
INTERVAL = 10


def check_settings(options: Options) -> None:
    interval, overlap, gap = options.interval, options.overlap, options.gap
    if interval is not None and (type(interval) is not int or interval < 1):
        raise InputError(f"interval: {shown(interval)} does not fit; use 1, 2, 3 and so on")
    if overlap is not None and (type(overlap) is not int or overlap < 0):
        raise InputError(f"overlap: {shown(overlap)} does not fit; use 0, 1, 2 and so on")
    if options.bound is not None and options.bound not in BOUND_NAMES:
        fix = suggest(options.bound, BOUND_NAMES)
        raise InputError(f"bound: unknown bound {shown(options.bound)}; {fix}")
    if gap is None:
        if (overlap or 0) >= (interval or INTERVAL):
            raise InputError(
                f"overlap: {overlap} leaves nothing of an interval of {interval or INTERVAL} "
                "periods; use a smaller overlap or a longer interval"
            )
    elif isinstance(gap, bool) or not isinstance(gap, int | float) or not 0 < gap < math.inf:
        raise InputError(
            f"gap: {shown(gap)} does not fit; use a share above 0, such as 0.05 for 5%"
        )
    elif interval is not None:
        raise InputError("gap: chooses the interval, which is also given; leave one of them out")
    elif overlap:
        raise InputError("gap: is proven only for intervals that do not overlap; leave overlap out")
