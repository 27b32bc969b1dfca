"""A stock point as a plot's title names it."""

from simlot.model.scenario import Scenario
from simlot.report.style import short
from simlot.report.views.points import Point


def name_of(scenario: Scenario, point: Point) -> str:
    if scenario.retailers:
        return f"{short(point.item, 24)} at {short(point.site or 'the warehouse')}"
    return short(point.item, 40)


def name_among_items(scenario: Scenario, point: Point) -> str:
    """For a plot whose item the reader may not have chosen."""
    among = f" (one of {len(scenario.items):,} items)" if len(scenario.items) > 1 else ""
    return name_of(scenario, point) + among
