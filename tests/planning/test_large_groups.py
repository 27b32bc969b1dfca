"""Groups that are searched on a sample, or split by supplier. The limits are lowered to fit."""

import pickle

import numpy as np
import pytest

import simlot
from simlot.model.plan import Order
from simlot.planning import second_sources
from simlot.planning.live import replan
from simlot.planning.live.shipments import sample
from tests.terms import checker


def catalogue(seed, second_sources=0.0, count=24):
    rng = np.random.default_rng(seed)
    laws = {"near": {1: 0.7, 2: 0.3}, "far": {3: 0.5, 4: 0.3, 6: 0.2}}
    suppliers = {
        name: {"order_cost": 150, "lead_time": law, "offers": {}} for name, law in laws.items()
    }
    items = {}
    for number in range(count):
        name, usual = f"i{number}", rng.lognormal(3, 0.7)
        main, other = list(suppliers.values())[:: 1 if number % 2 else -1]
        items[name] = {"demand": rng.poisson(usual, 14).tolist(), "opening_stock": round(5 * usual)}
        items[name] |= {"holding_cost": 0.1, "backlog_cost": 2}
        main["offers"][name] = {"price": 10}
        if rng.random() < second_sources:
            other["offers"][name] = {"price": 10.5}
    return {"earliest_release": 1, "items": items, "suppliers": suppliers}


def running_cost(document, result):
    """Without the goods that any plan must buy."""
    needed = (sum(e["demand"]) - e["opening_stock"] for e in document["items"].values())
    return result.cost - 10 * sum(needed)


@pytest.fixture
def lower_limits(monkeypatch, effort):
    effort(1.0)

    def lower():
        live = replan.PARAMETERS._replace(most_searched_items=8, sampled_items=5)
        for module in (replan, sample):
            monkeypatch.setattr(module, "PARAMETERS", live)
        planning = second_sources.PLANNING._replace(most_items_together=10)
        monkeypatch.setattr(second_sources, "PLANNING", planning)

    return lower


@pytest.mark.parametrize("share", [0.0, 0.4])
def test_the_plan_is_about_as_good_as_the_whole_groups_and_its_cost_is_exact(lower_limits, share):
    whole = simlot.optimize(document := catalogue(1, share), jobs=1)
    lower_limits()
    found = simlot.optimize(document, jobs=1)
    assert found.details["groups"] == 2 and found.orders != whole.orders
    assert running_cost(document, found) <= 1.04 * running_cost(document, whole)
    assert simlot.evaluate(document, found).cost == pytest.approx(found.cost, rel=1e-12)


def test_an_item_outside_the_sample_that_cannot_wait_is_ordered_today(lower_limits):
    lower_limits()
    document = catalogue(2, 1.0)
    document["items"]["i0"] |= {"opening_stock": 0, "holding_cost": 1e-4, "backlog_cost": 50}
    orders = simlot.optimize(document, jobs=1).orders
    # Its main source is the slow one.
    assert ("near", 1) in {(e.supplier, e.release) for e in orders if e.item == "i0"}


def test_a_split_group_keeps_to_its_terms(lower_limits):
    lower_limits()
    document = catalogue(3, 0.4)
    document["suppliers"]["far"]["min_order_value"] = 9_000
    document["suppliers"]["near"]["offers"]["i1"]["price_breaks"] = {150: 9}
    run = simlot.run(document, jobs=1)
    assert run.result.details["groups"] == 2
    assert not checker.broken(document, run.result.to_dict()["orders"])


def test_an_unchecked_order_is_like_any_other():
    fields = {"item": "a", "supplier": "s", "quantity": 2.0, "due": 3, "release": 1, "late": True}
    order = Order.unchecked(**fields)
    assert order == Order(**fields) == pickle.loads(pickle.dumps(order))
    assert list(vars(order)) == list(Order.model_fields) and hash(order) == hash(Order(**fields))


def test_many_suppliers_are_found_as_few_are():
    suppliers = {f"s{n}": {"offers": {"ab"[n % 2]: {"price": n}}} for n in range(11)} | {"all": {}}
    item = {"demand": [1], "holding_cost": 1}
    scenario = simlot.load({"items": dict.fromkeys("abc", item), "suppliers": suppliers})
    assert list(scenario.offers("b")) == ["s1", "s3", "s5", "s7", "s9", "all"]
    assert list(scenario.only(["c"]).suppliers) == ["all"] and scenario == simlot.load(
        scenario.to_dict()
    )
    fewer = scenario.model_copy(update={"suppliers": dict(list(scenario.suppliers.items())[2:])})
    assert next(iter(fewer.offers("b"))) == "s3"
