"""The outside cases, on a part of the usual effort."""

import pytest

import simlot


@pytest.mark.parametrize(
    ("case", "best", "gap"), [("monthly", 6292.18, 0.003), ("weekly", 20863.88, 0.01)]
)
def test_real_cases_come_close_to_the_best_known(shared, effort, case, best, gap):
    effort(1.5)
    assert simlot.optimize(shared / "cases" / f"real-{case}.json").cost <= best * (1 + gap)


def test_real_sourcing(shared, effort):
    effort(1.5)
    case = simlot.load(shared / "cases" / "real-sourcing.json")
    assert simlot.evaluate(case, simlot.lotsize(case)).cost == pytest.approx(93275, abs=1)
    assert simlot.optimize(case).cost == pytest.approx(87318, abs=1)
    joint = simlot.optimize(case, "joint")
    assert joint.cost <= 86547.26 * 1.0075
    assert sum(order.supplier == "steady" for order in joint.orders) >= len(joint.orders) - 2
