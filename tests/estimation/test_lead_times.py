"""Lead times are fitted from arrays alone."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from simlot.estimation.lead_times.days import NO_DATE
from simlot.estimation.lead_times.orders import Orders
from simlot.estimation.lead_times.parameters import FitSettings
from simlot.estimation.lead_times.suppliers import Lines, SupplierHistory, estimate_suppliers

TODAY = 20_000
DAYS = st.integers(1, 30)


@settings(max_examples=30, derandomize=True, deadline=None)
@given(st.lists(DAYS, min_size=1, max_size=20), st.lists(DAYS, max_size=8))
def test_the_distribution_is_scipy_s_kaplan_meier_estimate(lead_times, open_ages):
    ordered = TODAY - np.array(lead_times + open_ages)
    received = np.array([TODAY] * len(lead_times) + [NO_DATE] * len(open_ages))
    lines = Lines(Orders(ordered, received, np.ones(len(ordered))), np.ones(len(ordered), bool))
    histories = {"acme": SupplierHistory(lines, items={})}

    estimate = estimate_suppliers(histories, TODAY, TODAY, FitSettings("day", smooth=False))["acme"]

    expected = stats.ecdf(stats.CensoredData(uncensored=lead_times, right=open_ages)).cdf
    for day in lead_times:
        arrived = sum(chance for days, chance in estimate.law.items() if days <= day)
        assert arrived == pytest.approx(float(expected.evaluate(day)))
    assert (estimate.observations, estimate.open) == (len(ordered), len(open_ages))
