"""When a search stops: after counted work, so that a seed repeats, or when its budget ends."""

from dataclasses import dataclass, field

from simlot.runtime.budget import Budget

# One unit of work is about one multiply-add on the lattice.
WORK_A_SECOND = 4e9
# What one call from Python costs in the same units.
CALL = 40_000


@dataclass
class Meter:
    work: float = 0.0


@dataclass
class Effort:
    """An allowance of work, given in the seconds that it takes on a typical core."""

    seconds: float
    budget: Budget
    meter: Meter = field(default_factory=Meter)

    def __post_init__(self) -> None:
        self._start = self.meter.work

    def spend(self, work: float) -> None:
        self.meter.work += work

    @property
    def used(self) -> float:
        return (self.meter.work - self._start) / WORK_A_SECOND

    @property
    def spent(self) -> bool:
        return self.used >= self.seconds or self.budget.expired

    @property
    def progress(self) -> float:
        timed = self.budget.elapsed / self.budget.seconds if self.budget.seconds else 1.0
        return max(self.used / self.seconds if self.seconds else 1.0, timed)

    def share(self, fraction: float) -> "Effort":
        """The effort for one stage: that fraction of what remains."""
        left = max(0.0, self.seconds - self.used)
        return Effort(fraction * left, self.budget.share(fraction), self.meter)

    def renewed(self, fraction: float) -> "Effort":
        """That fraction of the whole allowance afresh, within the same budget."""
        return Effort(fraction * self.seconds, self.budget, self.meter)

    def at_least(self, seconds: float) -> "Effort":
        """What remains, but no less than this, within the same budget."""
        return Effort(max(seconds, self.seconds - self.used), self.budget, self.meter)
