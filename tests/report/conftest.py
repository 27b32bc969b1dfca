import datetime as dt
from contextlib import contextmanager

import pytest

import simlot
from simlot.estimation.demand.results import Note
from simlot.files.scenarios.importing.past_sales import PastSales
from simlot.files.scenarios.references import Background, remember_background
from simlot.model.calendar import Calendar
from simlot.planning import catalogue
from simlot.studies import reliability, whole
from simlot.studies.parameters import STUDIES

SCRIPT = "</script><script>alert(1)</script>"
IMAGE = '<img src="x" onerror="alert(2)">'


@contextmanager
def hurried():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(catalogue, "FULL_EFFORT", 1.5)
        little = STUDIES._replace(replan_seconds=0.05, reliability_seconds=0.5, replay_seconds=0.2)
        for module in (whole, reliability):
            patch.setattr(module, "STUDIES", little)
        yield


@pytest.fixture(scope="module")
def little_effort():
    with hurried():
        yield


@pytest.fixture(scope="session")
def week():
    """Two suppliers to order from today, one abroad and about to close, and a late open order."""
    costs = {"holding_cost": 1, "backlog_cost": 20}
    items = {
        SCRIPT: {"demand": [10] * 12, "opening_stock": 10, "description": IMAGE},
        "bolt 9": {"demand": [1000] * 12, "opening_stock": 1000, "description": "Écrou"},
        "bolt 10": {"demand": [90] * 12, "opening_stock": 90},
        "valve": {"demand": [40] * 12, "opening_stock": 50, "min_stock": 5, "max_stock": 400},
    }
    suppliers = {
        "<i>near": {"lead_time": 1, "offers": {e: {"price": 2} for e in items if e != "valve"}},
        "tokyo": {"lead_time": {2: 0.7, 3: 0.3}, "offers": {"valve": {"price": 1000}}}
        | {"currency": "JPY", "order_cost": 123, "closed": [["2027-01-11", "2027-01-29"]]},
    }
    late = {"item": "valve", "supplier": "tokyo", "quantity": 70, "number": "PO-77"}
    document = {
        "calendar": {"start": "2027-01-04", "period": "week"},
        "earliest_release": "2027-01-04",
        "currency": "EUR",
        "exchange_rates": {"JPY": 0.007},
        "items": {name: costs | item for name, item in items.items()},
        "suppliers": suppliers,
        "open_orders": [late | {"release": "2026-12-28", "expected": "2027-02-22"}],
    }
    with hurried():
        return simlot.run(document, jobs=1, previous={"orders": []})


@pytest.fixture(scope="session")
def imported():
    """A run with past sales, in which nothing runs out and some items have no usual orders."""
    weeks = 6
    items = {
        "pump": {"demand": [20] * weeks, "dispersion": 2, "level_cv": 0.1, "opening_stock": 700}
        | {"customer_orders": [0, 0, 400, 0, 0, 0]},
        "slow": {"demand": [0.1] * weeks, "dispersion": 1, "opening_stock": 500},
        "dead": {"demand": [0] * weeks, "dispersion": 1},
        "fan A": {"demand": [0] * weeks, "opening_stock": 30, "replaced_by": "fan B"},
        "fan B": {"demand": [14] * weeks, "opening_stock": 10},
        "special": {"demand": [5] * weeks, "stocked": False},
        "unsourced": {"demand": [1] * weeks, "opening_stock": 50},
    }
    offers = {name: {"price": 2} for name in items if name != "unsourced"}
    scenario = simlot.Scenario(
        calendar={"start": "2027-01-04", "period": "week"},
        earliest_release="2027-01-04",
        items={
            name: item | {"holding_cost": 1, "backlog_cost": 20} for name, item in items.items()
        },
        suppliers={"acme": {"lead_time": 1, "offers": offers}},
    )
    spike = Note("pump", "spike", dt.date(2026, 12, 21), dt.date(2026, 12, 21), IMAGE)
    by_week = Calendar(start="2026-12-07", period="week")
    sales = {
        "pump": PastSales(by_week, (18.0, None, 900.0, 22.0), "steady", (spike,)),
        "fan B": PastSales(Calendar(start="2026-11-01", period="month"), (50.0, 62.0), "steady"),
    }
    remember_background(scenario, Background(sales=sales, left_out={SCRIPT: "has no sales"}))
    with hurried():
        return simlot.run(scenario, jobs=1)
