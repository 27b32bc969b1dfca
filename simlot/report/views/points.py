"""Which stock point a plot is about."""

from typing import NamedTuple

from simlot.model.errors import check_known
from simlot.model.scenario import Scenario


class Point(NamedTuple):
    """An item at a retailer or, with no `site`, at the warehouse or the only stock point."""

    site: str | None
    item: str

    def demand(self, scenario: Scenario) -> list[float]:
        """By period. A warehouse's is its retailers'."""
        lists = [
            own.demand
            for site, item, own in scenario.demand_points()
            if item == self.item and self.site in (None, site) and own.demand
        ]
        return [sum(each) for each in zip(*lists, strict=True)] or [0.0] * scenario.periods


def chosen_point(scenario: Scenario, item: str | None, site: str | None) -> Point:
    """By default the item whose demand is worth most or, with no prices, is largest."""
    if site is not None:
        check_known("site", "site", site, scenario.retailers)
    items = scenario.items if site is None else scenario.retailers[site].items
    if item is None:
        units = dict.fromkeys(items, 0.0)
        for own_site, name, own in scenario.demand_points():
            if site in (None, own_site):
                units[name] += sum(own.demand or ())
        item = max(units, key=lambda e: (units[e] * scenario.lowest_price(e), units[e]), default="")
    check_known("item", "item", item, items)
    return Point(site, item)
