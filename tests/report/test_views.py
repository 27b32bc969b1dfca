"""Results show themselves in a notebook, and are otherwise what they were."""

import json
import pickle
import subprocess
import sys

import matplotlib
import pytest
from matplotlib.figure import Figure

import simlot
from simlot.report.views.markup import MOST_ROWS
from tests.cases import history_of, one_item
from tests.conftest import ROOT

NAME = "<b>$x_$ & co"
KINDS = ["lotsize", "optimize", "evaluate", "run", "simulate", "sensitivity", "fit", "backtest"]
CASE = {
    "calendar": {"start": "2027-01-04", "period": "week"},
    "earliest_release": 1,
    "items": {
        NAME: {"demand": [5, 9, 7, 8], "holding_cost": 1, "backlog_cost": 5, "opening_stock": 14}
    },
    "suppliers": {NAME: {"lead_time": {1: 0.4, 2: 0.6}, "offers": {NAME: {"price": 2}}}},
}


@pytest.fixture(scope="module")
def found():
    plan = simlot.optimize(CASE, jobs=1)
    study = {"mean": [1], "shape": ["gamma"], "overtaking": [False], "assumed_variance": [0.5]}
    return {
        "lotsize": simlot.lotsize(CASE, jobs=1),
        "optimize": plan,
        "evaluate": simlot.evaluate(CASE, plan),
        "run": simlot.run(CASE, jobs=1),
        "simulate": simlot.simulate(CASE, {NAME: plan, "again": plan}, runs=20, jobs=1),
        "sensitivity": simlot.sensitivity(CASE, plan, study=study, jobs=1),
        "fit": simlot.fit(history_of(NAME, [(day, 7 + day % 9) for day in range(40)])),
        "backtest": simlot.backtest(CASE, periods=4, runs=1, policies=["simlot", "mrp"], jobs=1),
    }


def texts(figure):
    figure.draw_without_rendering()
    return [text.get_text() for text in figure.findobj(matplotlib.text.Text)]


@pytest.mark.parametrize("kind", KINDS)
def test_each_has_a_plot_that_leaves_the_settings_alone(found, kind):
    before = dict(matplotlib.rcParams.copy())
    figure = found[kind].plot()
    assert isinstance(figure, Figure) and figure.canvas.manager is None
    assert figure._repr_png_()[0].startswith(b"\x89PNG")
    assert dict(matplotlib.rcParams.copy()) == before


@pytest.mark.parametrize("kind", KINDS)
def test_each_has_a_view_that_escapes_names_and_survives_pickling(found, kind):
    html = found[kind]._repr_html_()
    assert "<table" in html and "<b>" not in html
    assert ("&lt;b&gt;$x_$ &amp; co" in html) == (kind not in ("sensitivity", "backtest"))
    copy = pickle.loads(pickle.dumps(found[kind]))
    assert copy._repr_html_() == html
    assert json.dumps(copy.to_dict()) == json.dumps(found[kind].to_dict())


def test_a_result_is_still_a_plain_one(found):
    result = found["optimize"]
    plain = simlot.Result(**dict(result))
    assert isinstance(result, simlot.Result) and repr(result) == repr(plain)
    assert result == plain and plain == result == pickle.loads(pickle.dumps(result))
    assert result != found["lotsize"] and result != result.to_dict()
    assert result.to_dict() == plain.to_dict()
    assert result.model_copy(update={"method": "mine"})._repr_html_().count("Method mine") == 1


def test_views_and_plots_use_the_calendar(found):
    assert "2027-01-" in found["lotsize"]._repr_html_()
    for kind in ("optimize", "simulate"):
        assert any(text.endswith("Jan 27") for text in texts(found[kind].plot()))


def test_only_lotsize_calls_its_cost_nominal(found):
    assert f"Nominal cost {found['lotsize'].cost:,.2f}" in found["lotsize"]._repr_html_()
    assert f"Expected cost {found['evaluate'].cost:,.2f}" in found["evaluate"]._repr_html_()


def test_a_run_s_parts_show_themselves(found):
    run = found["run"]
    for part in (run.result, run.rules["mean"], run.simulation, run.sensitivity):
        assert "<table" in part._repr_html_() and part.plot().axes


def test_a_catalogue_is_cut_short_and_says_so():
    items = {f"part {n}": {"demand": [n + 1] * 5, "holding_cost": 1} for n in range(300)}
    result = simlot.lotsize({"items": items, "suppliers": {"acme": {}}}, jobs=1)
    html = result._repr_html_()
    assert html.count("<tr>") == 1 + MOST_ROWS and "of 1,500 rows; to_frame() has" in html
    assert "part 299 (one of 300 items): orders due" in texts(result.plot())
    bars = result.plot("part 6").axes[0].containers[0]
    assert [bar.get_height() for bar in bars] == [7] * 5
    with pytest.raises(simlot.InputError, match="did you mean 'part 299'"):
        result.plot("prat 299")


def test_a_plan_with_no_orders_says_so():
    result = simlot.optimize(one_item([0, 0], 1), jobs=1)
    assert "Nothing needs ordering" in result._repr_html_()
    assert "Nothing is ordered" in texts(result.plot())


def test_a_retailer_can_be_plotted(scenarios):
    scenario = simlot.load(scenarios / "warehouse.toml")
    site, result = next(iter(scenario.retailers)), simlot.lotsize(scenario, jobs=1)
    for each in (result, simlot.simulate(scenario, result, runs=2, jobs=1)):
        assert any(f" at {site}" in text for text in texts(each.plot(site=site)))
        with pytest.raises(simlot.InputError, match="unknown site"):
            each.plot(site="nowhere")


def test_planning_imports_nothing_for_views():
    code = (
        f"import sys, simlot; case = {one_item([5, 9], {1: 0.5, 2: 0.5})}\n"
        "assert not {'numpy', 'pydantic'} & {*sys.modules}\n"
        "simlot.lotsize(case, jobs=1), simlot.optimize(case, jobs=1)\n"
        "print([name for name in ('matplotlib', 'jinja2', 'pandas') if name in sys.modules])"
    )
    done = subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True)
    assert done.stdout.strip() == "[]", done.stderr
