"""The parts of a catalogue that can be planned apart."""

from collections.abc import Iterator

import numpy as np

from simlot.model.scenario import Scenario


def independent_groups(scenario: Scenario) -> list[list[str]]:
    """The items, in groups that share no order cost or value, capacity or queue of shipments."""
    leader = {name: name for name in scenario.items}

    def find(name: str) -> str:
        while leader[name] != name:
            leader[name] = name = leader[leader[name]]
        return name

    for first, *others in _tied(scenario):
        for other in others:
            leader[find(other)] = find(first)
    groups: dict[str, list[str]] = {}
    for name in scenario.items:
        groups.setdefault(find(name), []).append(name)
    return list(groups.values())


def _tied(scenario: Scenario) -> Iterator[list[str]]:
    for supplier in scenario.suppliers.values():
        queued = supplier.correlation or not supplier.overtaking
        fixed = np.any(supplier.order_cost) or supplier.min_order_value
        if fixed or supplier.capacity is not None or queued:
            yield list(supplier.offers or scenario.items)
    sold: set[str] = set()
    for retailer in scenario.retailers.values():
        sold.update(retailer.items)
        if np.any(retailer.order_cost):
            yield list(retailer.items)
    if scenario.retailers:
        # An item that no retailer sells has no horizon of its own, so it joins one that has.
        yield [min(sold), *(name for name in scenario.items if name not in sold)]
