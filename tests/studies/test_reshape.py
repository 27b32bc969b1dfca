import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from simlot.model.law import DISTRIBUTIONS, Law, read_law
from simlot.studies.reshape import shifted, with_shape, with_variance
from tests.cases import random_law, seeds


def some_law(seed):
    return read_law(random_law(np.random.default_rng(seed), longest=3 + seed % 30, values=4))


@settings(max_examples=150)
@given(seeds, st.sampled_from([0.25, 0.5, 0.75, 1.25, 1.75]))
def test_the_variance_changes_as_far_as_whole_periods_allow_and_the_mean_holds(seed, factor):
    law = some_law(seed)
    changed, fraction = with_variance(law, factor), law.mean % 1
    assert changed.mean == pytest.approx(law.mean, abs=1e-8)
    least = fraction * (1 - fraction)
    assert changed.variance == pytest.approx(max(factor * law.variance, least), abs=1e-7)


@given(seeds, st.sampled_from(DISTRIBUTIONS))
def test_another_shape_keeps_the_mean_and_variance(seed, shape):
    law = some_law(seed)
    changed = with_shape(law, shape)
    assert (changed.mean, changed.variance) == pytest.approx((law.mean, law.variance), abs=1e-7)


def test_the_shapes_differ_in_their_tails():
    law = Law.from_weights(range(4, 17), [1] * 13)
    tails = [
        with_shape(law, e).quantile(0.999) for e in ("uniform", "normal", "gamma", "lognormal")
    ]
    assert tails == sorted(set(tails))


def test_a_shift_stops_at_zero():
    assert shifted(read_law({0: 0.2, 1: 0.3, 4: 0.5}), -1) == read_law({0: 0.5, 3: 0.5})
