"""What the page shows of each stock point's future, from the plan's replay."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from simlot.buying.findings import Findings
from simlot.simulation.layout import Point, stock_points
from simlot.studies.parameters import WEEK


class Risk(NamedTuple):
    """The first period with a likely shortage, and the highest chance of one in the horizon."""

    short_from: int | None
    chance: float


class Outlook:
    """`rows` numbers the stock points, costliest item first. The page names a point by its row."""

    def __init__(self, findings: Findings) -> None:
        self.findings, self.scenario = findings, findings.scenario
        rank = {item: position for position, item in enumerate(findings.items)}
        points = stock_points(self.scenario).items()
        self.points = dict(sorted(points, key=lambda entry: rank[entry[0][1]]))
        self.rows = {point: row for row, point in enumerate(self.points)}
        self.unplanned = {remark.item for remark in findings.unplanned}
        self._replays = [findings.simulation.plans[0].at(*point) for point in self.points]
        self.periods = self._replays[0][0]

    @cached_property
    def today(self) -> int:
        """Where the scenario has no today, the first release stands for it."""
        if self.scenario.earliest_release is not None:
            return self.scenario.earliest_release
        releases = (order.release for order in self.findings.result.orders)
        return min(releases, default=self.scenario.first_period)

    def figure(self, name: str) -> np.ndarray:
        """One of the replay's figures, by row and period."""
        return np.array([figures[name] for _, figures in self._replays])

    @cached_property
    def risks(self) -> dict[Point, Risk]:
        first, last = self.scenario.first_period, self.scenario.last_period
        chances = self.figure("shortage_chance") * (self.periods >= first) * (self.periods <= last)
        likely = chances >= WEEK.shortage_chance
        starts, highest = self.periods[likely.argmax(axis=1)].tolist(), chances.max(axis=1).tolist()
        return {
            point: Risk(start if chance >= WEEK.shortage_chance else None, chance)
            for point, start, chance in zip(self.points, starts, highest, strict=True)
        }

    @cached_property
    def running_out(self) -> dict[Point, Risk]:
        """Soonest first. In a live plan, only those that today's orders are too late for."""
        if self.scenario.plans_from_today:
            spells = reversed(self.findings.shortages)
            found: dict[Point, Risk] = {(None, e.item): Risk(e.period, e.chance) for e in spells}
        else:
            found = {point: e for point, e in self.risks.items() if e.short_from is not None}
        return dict(sorted(found.items(), key=lambda e: (e[1].short_from, -e[1].chance)))
