"""Rounding to an offer's terms, and netting, by hand."""

import math

import pytest

from simlot.costing.netting import net_requirement
from simlot.costing.order_terms import lot_within, rounded_down, rounded_up
from simlot.model.scenario import Scenario
from tests.cases import one_item


@pytest.mark.parametrize(
    ("quantity", "minimum", "multiple", "up", "down"),
    [
        (7, 0, 0, 7, 7),
        (7, 9, 0, 9, 0),
        (7, 0, 3, 9, 6),
        (5.5, 5, 2, 6, 0),
        (1, 5, 2, 6, 0),
        (0.1 + 0.2, 0, 0.1, 0.3, 0.3),
        (0.3, 0, 0.1, 0.3, 0.3),
    ],
)
def test_rounding(quantity, minimum, multiple, up, down):
    assert rounded_up(quantity, minimum, multiple) == pytest.approx(up)
    assert rounded_down(quantity, minimum, multiple) == pytest.approx(down)


def test_a_lot_is_cut_to_the_room():
    assert [lot_within(7, 4, 2, room) for room in (math.inf, 7, 3)] == [8, 6, 0]


def test_an_open_order_counts_from_its_arrival_and_a_backlog_at_once():
    placed = [{"item": "part", "supplier": "acme", "quantity": 7, "release": 1}]
    document = one_item([5, 5, 5, 5], 2, open_orders=placed)
    document["items"]["part"]["opening_stock"] = -2
    assert net_requirement(Scenario(**document), "part").tolist() == [7, 5, 0, 3]
