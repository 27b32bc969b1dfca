import csv
import json
from html.parser import HTMLParser

import numpy as np
import openpyxl
import pytest

import simlot
from simlot.report.plots.run import PLOTS
from tests.cases import history_of, one_item

pytestmark = pytest.mark.usefixtures("little_effort")
NAMES = ["<script>alert(1)</script>", "$x$", "=1+1", "管 & co"]


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.links, self.texts = [], [], {}
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.links += [value for key, value in attributes if key.endswith(("href", "src"))]

    def handle_data(self, data):
        self.texts.setdefault(self.tags[-1] if self.tags else "", set()).add(data.strip())


@pytest.fixture(scope="module")
def done(tmp_path_factory, little_effort):
    terms = {"holding_cost": 1, "backlog_cost": 9, "opening_stock": 30}
    offers = [{name: {"price": price} for name in NAMES} for price in (5, 5.3)]
    document = {
        "name": "<b>Plan</b>",
        "calendar": {"start": "2027-01-04", "period": "week"},
        "earliest_release": "2027-01-04",
        "items": {e: terms | {"demand": [20 + 5 * n] * 10} for n, e in enumerate(NAMES)},
        "suppliers": {
            "<i>erratic": {"order_cost": 150, "lead_time": {1: 0.7, 6: 0.3}, "offers": offers[0]},
            "steady": {"order_cost": 150, "lead_time": 3, "offers": offers[1]},
        },
    }
    folder = tmp_path_factory.mktemp("run")
    return simlot.run(document, out=folder, jobs=1), folder


def test_names_show_as_typed_and_the_page_needs_no_other_file(done):
    shown = Page((done[1] / "report.html").read_text(encoding="utf-8"))
    assert not {"i", "link", "img"} & set(shown.tags) and shown.tags.count("script") == 2
    assert set(NAMES) <= shown.texts["button"] and set(NAMES) <= shown.texts["td"]
    assert "<b>Plan</b>" in shown.texts["h1"]
    assert shown.links and all(link.startswith("#") for link in shown.links)


def test_names_stay_text_in_the_tables(done):
    book = openpyxl.load_workbook(done[1] / "orders.xlsx")
    assert {"orders", "erp"} <= set(book.sheetnames)
    assert not [c for sheet in book for row in sheet for c in row if c.data_type == "f"]
    with (done[1] / "orders.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    assert not any(row["item"].startswith("=") for row in rows)
    assert "release now, already late" in {row["status"] for row in rows}


def test_the_files_hold_the_plan_that_was_priced(done):
    run, folder = done
    for name in ("plan.json", "orders.csv"):
        assert simlot.evaluate(run.scenario, folder / name).cost == pytest.approx(run.result.cost)
    printed = json.loads(json.dumps(run.to_dict(), allow_nan=False))
    assert simlot.evaluate(run.scenario, printed).cost == pytest.approx(run.result.cost)
    assert run.confirmation.engine == "simpy" and run.confirmation.plans[0].agrees


def test_the_workbook_keeps_unbought_safety_stock(tmp_path):
    run = simlot.run(one_item([10], {1: 0.5, 3: 0.5}, backlog=9), out=tmp_path, jobs=1)
    assert run.result.safety_stock == {"part": 10}
    assert simlot.evaluate(run.scenario, tmp_path / "orders.xlsx").cost == run.result.cost == 5


def test_the_savings_add_up_to_the_saving_against_the_mean_rule(done):
    run, _ = done
    mean = simlot.optimize(run.scenario, "mean").cost
    assert sum(run.savings.values()) == pytest.approx(mean - run.result.cost)
    assert min(run.savings.values()) >= -1e-6 and run.savings["suppliers"] > 0


def test_the_erp_costs_add_up_and_times_are_in_both_units(done):
    run, _ = done
    assert run.erp.plan_cost.sum() == pytest.approx(run.result.cost, abs=0.03)
    assert run.erp.rule_cost.sum() == pytest.approx(run.erp_result.cost, abs=0.03)
    assert (run.erp.planned_lead_time_days == 7 * run.erp.planned_lead_time).all()
    assert (run.erp.safety_time_workdays == 5 * run.erp.safety_time).all()


def test_only_an_unreliable_supplier_has_a_cost_of_unreliability(done):
    costs = done[0].suppliers.set_index("supplier").cost_per_unit
    assert costs["steady"] == 0 and costs["<i>erratic"] > 0.3


def test_unreliability_is_the_expected_cost_per_unit_for_a_single_order():
    run = simlot.run(one_item([10], {1: 0.5, 3: 0.5}, backlog=9), jobs=1)
    # At best a safety stock of 10 meets the demand, and half the time the order is held a period.
    assert run.suppliers.cost_per_unit[0] == pytest.approx(0.5)


@pytest.mark.parametrize("name", PLOTS)
def test_each_plot_can_be_had_from_python(done, name):
    assert done[0].plot(name, "$x$").axes[0].has_data()


@pytest.mark.parametrize(
    ("demand", "words"), [([0, 0], "Nothing needs ordering"), ([4, 6], "backlog_cost")]
)
def test_a_scenario_with_no_risk_still_gets_a_report(demand, words):
    document = {"items": {"a": {"demand": demand, "holding_cost": 1}}, "suppliers": {"s": {}}}
    assert words in simlot.run(document).html()


def test_unreliability_costs_something_a_year_however_much_is_in_stock(tmp_path):
    weeks = [7, 13, 10, 8, 12, 9, 11] * 6
    history = history_of("acme", [(7 * n, 7 * each) for n, each in enumerate(weeks)])
    history.to_csv(path := tmp_path / "history.csv", index=False)
    calendar = {"start": "2027-01-04", "period": "week"}
    document = one_item([10] * 6, {"history": str(path)}, calendar=calendar, earliest_release=1)
    document["items"]["part"] |= {"opening_stock": 500, "backlog_cost": 9}
    run = simlot.run(document, jobs=1)
    (row,) = run.suppliers.itertuples()
    # With an order each week, the best level of stock is a newsboy's over the orders still out.
    out = np.array([1.0])
    for chance in np.arange(1, 7) / 7:
        out = np.convolve(out, [chance, 1 - chance])
    late = np.arange(7)
    best = min(out @ np.maximum(level - late, 9 * (late - level)) for level in late)
    assert row.cost_per_year == pytest.approx(52 * 10 * best, rel=0.05)
    assert (row.median_days, row.p90_days, row.orders, row.trend) == (70, 91, 42, "steady")
    assert {"70 days", "steady"} <= Page(run.html()).texts["td"]
