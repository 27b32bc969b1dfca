import pytest

import simlot
from simlot.studies.factors import FACTORS, full_study
from tests import oracles
from tests.cases import one_item

LAW = {1: 0.245, 2: 0.48, 3: 0.255, 4: 0.01, 5: 0.01}
CASE = one_item([100, 60, 120, 80], LAW, holding=6, backlog=15)


def test_kept_and_replanned_costs_are_those_of_the_changed_scenario():
    plan = simlot.optimize(CASE)
    (row,) = simlot.sensitivity(CASE, study={"mean": [1]}).rows
    later = one_item([100, 60, 120, 80], {x + 1: p for x, p in LAW.items()}, holding=6, backlog=15)
    assert row.kept_cost == pytest.approx(oracles.expected(later, plan.to_dict())["cost"])
    assert row.replanned_cost == pytest.approx(plan.cost)
    assert row.regret == pytest.approx(row.kept_cost - plan.cost) and row.regret > 0


@pytest.mark.parametrize("top", [{}, {"earliest_release": -3}])
def test_regret_is_the_gap_to_the_best_plan_for_the_changed_law(top):
    law = {1: 0.5, 3: 0.5}
    case, later = (
        one_item([2, 1, 3], {x + shift: p for x, p in law.items()}, **top) for shift in (0, 2)
    )
    (row,) = simlot.sensitivity(case, study={"mean": [2]}).rows
    kept, best = (
        oracles.expected(later, simlot.optimize(each).to_dict())["cost"] for each in (case, later)
    )
    assert kept > 1.5 * best and row.regret == pytest.approx(kept - best)


def test_variance_rows_report_what_was_reached():
    frame = simlot.sensitivity(CASE, factors=["variance"], jobs=1).to_frame()
    assert frame.level.tolist() == [-0.75, -0.5, -0.25, 0, 0.25, 0.5, 0.75]
    assert frame["mean"].tolist() == pytest.approx([2.06] * 7)
    assert frame.variance.tolist() == pytest.approx((0.6264 * (1 + frame.level)).tolist())
    assert frame.replanned_cost.is_monotonic_increasing
    assert frame.regret[3] == pytest.approx(0)


def test_every_factor_gives_its_rows():
    levels = [[0.5], [2], ["uniform"], [-1], [0.9], [False], [0.2], [-0.75, 0.75], [0.1]]
    found = simlot.sensitivity(CASE, study=dict(zip(FACTORS, levels, strict=True)), jobs=1)
    assert len(found.rows) == 10
    by_factor = {row.factor: row for row in found.rows}
    assert by_factor["variance_at_ratio"].backlog_ratio == 2
    assert by_factor["correlation"].kept_cost > found.cost
    assert by_factor["correlation"].standard_error > 0
    assert by_factor["assumed_variance"].replanned_cost == pytest.approx(found.cost)


@pytest.mark.parametrize(
    ("study", "message"),
    [
        ({"varience": [0]}, "did you mean 'variance'"),
        ({"variance": [-2]}, "variance: -2 is too small"),
        ({"shape": ["gama"]}, "did you mean 'gamma'"),
        ({"mean": 1}, "mean: give a list"),
    ],
)
def test_a_wrong_study_is_refused(study, message):
    with pytest.raises(simlot.InputError, match=message):
        simlot.sensitivity(CASE, study=study)


def test_an_error_of_the_level_is_studied_on_request_or_where_there_is_one():
    asked = simlot.sensitivity(CASE, study={"level_cv": [0.1, 0.4]}, jobs=1)
    assert asked.cost < asked.rows[0].kept_cost < asked.rows[1].kept_cost
    uncertain = simlot.load(CASE | {"items": {"part": CASE["items"]["part"] | {"level_cv": 0.1}}})
    assert "level_cv" in full_study(uncertain) and "level_cv" not in full_study(simlot.load(CASE))
