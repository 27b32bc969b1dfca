"""A stock point as a plot's title names it."""

from simlot.model.scenario import Scenario
from simlot.report.style import short
from simlot.report.views.points import Point


def title_of(scenario: Scenario, point: Point) -> str:
    where = f" at {short(point.site or 'the warehouse')}" if scenario.retailers else ""
    among = f" (one of {len(scenario.items):,} items)" if len(scenario.items) > 1 else ""
    return short(point.item, 30) + where + among
