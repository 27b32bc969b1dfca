"""Lots whose supplier consolidates: those released in one period become one shipment."""

from typing import NamedTuple

import numpy as np

from simlot.model.lines import Line, Shipment
from simlot.model.plan_checks import broken_term
from simlot.model.scenario import Scenario


def by_due_period(scenario: Scenario, lines: list[Line]) -> list[Line]:
    """The lines with a shipment for each due period, since each can have its own release.

    A shipment stays whole where its lines meet a minimum or multiple only together.
    """
    shared = {line.shipment for line in lines if line.due not in (None, line.shipment.due)}
    whole = set()
    for line in lines:
        if line.due is not None and line.shipment in shared:
            offer = scenario.suppliers[line.shipment.supplier or ""].offer(line.item)
            if offer and broken_term(offer, line.quantity):
                whole.add(line.shipment)
    return [
        line
        if line.due == line.shipment.due or (line.due is not None and line.shipment in whole)
        else line._replace(shipment=line.shipment._replace(due=line.due))
        for line in lines
    ]


class Fees(NamedTuple):
    """Order costs that are paid once a release period, in order of due period.

    Of the fees with one `payee` (a supplier, or its offer of an item), only the first is paid.
    """

    payee: np.ndarray
    shipment: np.ndarray
    amount: np.ndarray


class Consolidation:
    """Shipments with the same `source` are one wherever their releases are equal.

    It `applies` only if a supplier that consolidates has lines for two due periods or releases.
    So it does if an item has two lines in a shipment, as open orders with confirmed dates can.
    Otherwise each shipment is its own source, and there are no fees.
    """

    def __init__(self, scenario: Scenario, shipments: list[Shipment], lines: list[Line]) -> None:
        suppliers = set(filter(scenario.consolidates, scenario.suppliers))
        own = {(e.shipment, e.due) for e in lines if e.shipment.supplier in suppliers}
        self.applies = len(own) > len({shipment.supplier for shipment, _ in own})
        self.applies |= len({(line.shipment, line.item) for line in lines}) < len(lines)
        self.suppliers = suppliers if self.applies else set()
        first: dict[str | None, int] = {}
        source = [
            first.setdefault(each.supplier, number) if each.supplier in self.suppliers else number
            for number, each in enumerate(shipments)
        ]
        self.source = np.array(source, dtype=np.int64)
        self.fees = _fees(scenario, shipments, [e for e in lines if self.covers(e)])

    def covers(self, line: Line) -> bool:
        return line.shipment.supplier in self.suppliers

    def joins(self, release: np.ndarray) -> np.ndarray:
        """For each shipment, the first of those that it travels with."""
        keys = (release << 32) + self.source
        _, first, joined = np.unique(keys, return_index=True, return_inverse=True)
        return first[joined]

    def ordering_cost(self, release: np.ndarray) -> float:
        """The order costs of the lines that it covers."""
        payee, shipment, amount = self.fees
        if not len(amount):
            return 0.0
        # Last to first, so that the earliest due period's fee is the one kept.
        keys = (release[shipment] << 32) + payee
        return sum(dict(zip(keys[::-1].tolist(), amount[::-1].tolist(), strict=True)).values())


def _fees(scenario: Scenario, shipments: list[Shipment], lines: list[Line]) -> Fees:
    number = {shipment: position for position, shipment in enumerate(shipments)}
    payees: dict[tuple[str, ...], int] = {}
    amounts: dict[tuple[int, int], float] = {}
    planned = ((line.due, line) for line in lines if line.due is not None)
    for due, line in sorted(planned, key=lambda pair: pair[0]):
        name = line.shipment.supplier or ""
        supplier = scenario.suppliers[name]
        for payee, terms in (((name,), supplier), ((name, line.item), supplier.offer(line.item))):
            if terms and terms.order_cost:
                key = payees.setdefault(payee, len(payees)), number[line.shipment]
                amounts.setdefault(key, scenario.at(terms.order_cost, due))
    payee_of, shipment_of = np.array(list(amounts), dtype=np.int64).reshape(-1, 2).T
    return Fees(payee_of, shipment_of, np.array(list(amounts.values())))
