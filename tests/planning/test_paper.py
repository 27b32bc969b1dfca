"""Ben-Ammar et al. (2019), Table 4, rows 1 to 3, and their optima."""

import pytest

import simlot

# By backlog cost: the optimum, newsboy, xmax, and xmin with its safety stock.
TABLE = {
    7: (4286.735, 4820.275, 11742, 6266.575, 100),
    15: (5861.55, 6916.11, 11742, 10208.775, 100),
    25: (6995.34, 10026.94, 11742, 11679.663, 200),
}
PRINTED_GA = {7: 4287.6, 15: 5861.6, 25: 6995.3}


@pytest.fixture(params=TABLE)
def backlog(request):
    return request.param


@pytest.fixture
def case(backlog, scenarios):
    return simlot.load(scenarios / f"ben-ammar-backlog{backlog}.toml")


def test_the_rules(case, backlog):
    found = [simlot.optimize(case, method) for method in ("newsboy", "xmax", "xmin")]
    assert [each.cost for each in found] == pytest.approx(TABLE[backlog][1:4], abs=1e-3)
    assert [each.safety_stock["part"] for each in found] == [0, 0, TABLE[backlog][4]]


@pytest.mark.parametrize("method", ["auto", "exact"])
def test_the_optimum_is_proven(case, backlog, method):
    result = simlot.optimize(case, method)
    assert result.optimal
    assert (result.cost, result.lower_bound) == pytest.approx([TABLE[backlog][0]] * 2)


def test_ga_alone_reaches_the_optimum_from_every_seed(case, backlog, effort):
    effort(0.15)
    found = [simlot.optimize(case, "ga", seed=seed) for seed in range(10)]
    assert [each.cost for each in found] == pytest.approx([TABLE[backlog][0]] * 10)
    assert not any(each.optimal or each.lower_bound for each in found)


def test_the_papers_ga_does_as_printed(case, backlog):
    cost = simlot.optimize(case, "paper-ga").cost
    assert TABLE[backlog][0] - 1e-6 <= cost <= PRINTED_GA[backlog] + 0.05
