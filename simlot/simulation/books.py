"""The two SimPy models' own reading of suppliers' terms, kept apart from `costing` as its check."""

import math

from simlot.model.parties import Offer
from simlot.model.terms.working_time import WorkingTime


def invoiced_price(offer: Offer, price: float, quantity: float) -> float:
    """For a unit, where the shipment has this quantity of the item, at that period's price."""
    paid = below = 0.0
    for least, reduced in offer.price_breaks.items():
        if quantity > least or math.isclose(quantity, least):
            paid, below, price = paid + price * (least - below), least, min(price, reduced)
    if offer.discount == "incremental":
        return (paid + price * (quantity - below)) / quantity
    return price


def received_in(time: WorkingTime, period: int, lead_time: int) -> int:
    """Walk the calendar from a release, period by period."""
    while lead_time:
        lead_time -= not time.flags(period).stopped
        period += 1
    while time.flags(period).holiday:
        period += 1
    return period
