import math

import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from simlot.model.law import DISTRIBUTIONS, Law, read_law

weights = st.dictionaries(st.integers(0, 30), st.integers(1, 9), min_size=1)


@pytest.mark.parametrize(
    ("value", "message"),
    [
        (-1, "negative"),
        (1.5, "not a whole number"),
        (1001, "limit of 1,000 periods"),
        (True, "not a number"),
        ({}, "sum to 0"),
        ({"1": 0.5, "2": 0.4}, "sum to 0.9"),
        ({"1": 1.5, "2": -0.5}, "lead time 2: -0.5 is negative"),
        ({"1": math.nan}, "nan is not a number"),
        ({"nan": 1}, "nan is not a number"),
        ({"1": 0.5, "1.0": 0.5}, "listed twice"),
        ({"soon": 1}, "not a number of periods"),
        ({"distribution": "gama", "mean": 2, "sd": 1}, "did you mean 'gamma'"),
        ({"distribution": "gamma", "mean": 2}, "sd is missing"),
        ({"distribution": "gamma", "mean": 2, "std": 1}, "did you mean 'sd'"),
        ({"distribution": "gamma", "mean": 0, "sd": 1}, "raise the mean"),
        ({"distribution": "lognormal", "mean": 500, "sd": 400}, "limit of 1,000 periods"),
    ],
)
def test_faults(value, message):
    with pytest.raises(ValueError, match=message):
        read_law(value)


def test_rounded_probabilities_are_rescaled():
    assert read_law({1: 0.333, 2: 0.333, 3: 0.333}).probabilities == pytest.approx([1 / 3] * 3)


@pytest.mark.parametrize("distribution", DISTRIBUTIONS)
def test_a_named_law_has_its_moments(distribution):
    law = read_law({"distribution": distribution, "mean": 40, "sd": 8})
    assert law.mean == pytest.approx(40, abs=0.01)
    # Rounding adds a twelfth to the variance (Sheppard's correction).
    assert law.variance == pytest.approx(64 + 1 / 12, abs=0.1)


def test_a_named_law_below_zero_counts_as_zero():
    law = Law.named("normal", 1, 2)
    assert next(iter(law.items())) == (0, pytest.approx(stats.norm(1, 2).cdf(0.5)))


@given(st.sampled_from(DISTRIBUTIONS), st.floats(0, 1000), st.floats(0, 1000))
def test_any_named_law_is_a_law_or_is_refused(distribution, mean, sd):
    try:
        law = Law.named(distribution, mean, sd)
    except ValueError as error:
        assert "limit" in str(error) or "raise the mean" in str(error)
    else:
        assert math.fsum(law.probabilities) == pytest.approx(1)
        assert 0 <= law.shortest <= law.longest <= 1000


@given(weights, st.integers(0, 35), st.floats(0.01, 1))
def test_a_law_agrees_with_the_list_of_its_draws(counts, least, level):
    law = Law.from_weights(counts, counts.values())
    draws = sorted(periods for periods, count in counts.items() for _ in range(count))
    assert read_law(law.to_plain()) == law
    assert law.quantile(level) == draws[math.ceil(level * len(draws) - 1e-9) - 1]
    assert law.nominal == -(-sum(draws) // len(draws))
    later = [draw for draw in draws if draw >= least] or [least]
    assert law.at_least(least).mean == pytest.approx(sum(later) / len(later))
