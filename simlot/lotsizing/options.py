"""What a solver is handed beside its problem: the user's options, a seed, time and effort."""

import math
from typing import NamedTuple

from simlot.lotsizing.parameters import SEARCH
from simlot.model.errors import InputError, shown, suggest
from simlot.runtime.budget import Budget
from simlot.runtime.effort import Effort

BOUND_NAMES = ("sharing", "lagrangian")


class Options(NamedTuple):
    """`max_suppliers` is Lin, Huh and Wan's k; `improve` runs a heuristic's improvement phase.

    The other four belong to Federgruen and Tzur's methods.
    """

    max_suppliers: int | None = None
    improve: bool = True
    interval: int | None = None
    overlap: int | None = None
    gap: float | None = None
    bound: str | None = None

    @property
    def length(self) -> int:
        """Of an interval; by default, the longer of the two for which the paper reports 1.5%."""
        return self.interval or 10

    def check(self) -> None:
        for name, least in (("max_suppliers", 1), ("interval", 1), ("overlap", 0)):
            value = getattr(self, name)
            if value is not None and (type(value) is not int or value < least):
                fix = f"use {least}, {least + 1}, {least + 2} and so on"
                raise InputError(f"{name}: {shown(value)} does not fit; {fix}")
        if self.bound is not None and self.bound not in BOUND_NAMES:
            fix = suggest(self.bound, BOUND_NAMES)
            raise InputError(f"bound: unknown bound {shown(self.bound)}; {fix}")
        if (gap := self.gap) is None:
            if (self.overlap or 0) >= self.length:
                raise InputError(
                    f"overlap: {self.overlap} leaves nothing of an interval of {self.length} "
                    "periods; use a smaller overlap or a longer interval"
                )
        elif isinstance(gap, bool) or not isinstance(gap, int | float) or not 0 < gap < math.inf:
            raise InputError(
                f"gap: {shown(gap)} does not fit; use a share above 0, such as 0.05 for 5%"
            )
        elif self.interval is not None:
            raise InputError(
                "gap: chooses the interval, which is also given; leave one of them out"
            )
        elif self.overlap:
            raise InputError(
                "gap: is proven only for intervals that do not overlap; leave overlap out"
            )


DEFAULTS = Options()


class Run(NamedTuple):
    """`effort` is this solve's share of the usual counted work."""

    budget: Budget
    seed: int = 0
    options: Options = DEFAULTS
    effort: float = 1.0

    def share(self, time: float, effort: float = 1.0) -> "Run":
        """These shares of the time that remains, and of the effort."""
        return self._replace(budget=self.budget.share(time), effort=self.effort * effort)

    def stage(self) -> Effort:
        """A fresh allowance for one stage of the search."""
        return Effort(SEARCH.stage_seconds * self.effort, self.budget)
