"""The backtest on real deliveries: USAID's largest vendors, with another case's demand."""

import time
from collections.abc import Iterator

import numpy as np
import pandas as pd

import simlot
from benchmarks.common import SHARED, Figure, live_case

COLUMNS = {
    "supplier": "Vendor",
    "ordered": "PO Sent to Vendor Date",
    "received": "Delivered to Client Date",
    "order_number": "PO / SO #",
}
LEAST_MONTHS = 30
# By distinct deliveries. The first informed the defaults and the prediction's range, the second
# only how far a fit is widened for drift, and the third nothing.
LARGE, MEDIUM, SMALL = range(140, 10**6), range(45, 140), range(25, 45)


def vendors(deliveries: range) -> Iterator[tuple[str, pd.DataFrame]]:
    history = pd.read_csv(SHARED / "data" / "SCMS_Delivery_History_Dataset.csv")
    sent = pd.to_datetime(history[COLUMNS["ordered"]], format="%m/%d/%y", errors="coerce")
    came = pd.to_datetime(history[COLUMNS["received"]], format="%d-%b-%y")
    history = history.assign(**{COLUMNS["ordered"]: sent, COLUMNS["received"]: came})
    for name, rows in history[came >= sent].groupby("Vendor"):
        if len(rows.drop_duplicates([COLUMNS["ordered"], COLUMNS["received"]])) in deliveries:
            yield name, rows


def backtest(rows, **options):
    options = COLUMNS | options
    return simlot.backtest(live_case("real-monthly"), history=rows, period="month", **options)


def error_of(figures) -> float:
    return figures["predicted_cost"] / figures["cost"] - 1


def predictions_for(deliveries: range, **options):
    for _, rows in vendors(deliveries):
        try:
            yield backtest(rows, policies=["simlot"], runs=10, **options).policies["simlot"]
        except simlot.InputError as error:
            if "too short to tell" not in str(error):
                raise


def prediction_figures(what: str, predictions) -> Iterator[Figure]:
    errors = [error_of(figures) for figures in predictions]
    error = float(np.median(np.abs(errors)))
    measured = f"{error:.1%}; with its sign {np.median(errors):+.1%}"
    yield Figure(f"{what}: median error of the predicted cost", measured, "15%", error <= 0.15)
    ranges = np.array([figures["predicted_interval"] for figures in predictions])
    costs = np.array([figures["cost"] for figures in predictions])
    held = int(((ranges[:, 0] <= costs) & (costs <= ranges[:, 1])).sum())
    factor = float(np.median(np.sqrt(ranges[:, 1] / ranges[:, 0])))
    measured = f"{held} of {len(costs)}, within a median factor of {factor:.2f} either way"
    yield Figure(f"{what}: costs in the predicted range", measured, "80%", held >= 0.8 * len(costs))


def measure(**options) -> Iterator[Figure]:
    ratios, predictions, longest = {"textbook": [], "tuned": []}, [], (0, 0.0)
    for name, rows in vendors(LARGE):
        start = time.perf_counter()
        found = backtest(rows, **options)
        if found.periods < LEAST_MONTHS:
            continue
        longest = max(longest, (found.periods, time.perf_counter() - start))
        ours = found.policies["simlot"]
        for policy, own in ratios.items():
            own.append(ours["cost"] / found.policies[policy]["cost"])
        predictions.append(ours)
        noise = found.difference("tuned", "simlot").half_width / found.policies["tuned"]["cost"]
        measured = (
            f"{found.periods} months, cost {ours['cost']:.0f}: {ratios['textbook'][-1]:.2f} of "
            f"`textbook`, {ratios['tuned'][-1]:.2f} ± {noise:.2f} of `tuned`; predicted "
            f"{error_of(ours):+.0%}"
        )
        yield Figure(name, measured, "0.8 of `textbook`", ratios["textbook"][-1] <= 0.8)
    textbook, tuned = (float(np.exp(np.log(own).mean())) for own in ratios.values())
    yield Figure("Over `textbook`, geometric mean", f"{textbook:.3f}", "0.65", textbook <= 0.65)
    yield Figure("Over `tuned`, geometric mean", f"{tuned:.3f}")
    yield from prediction_figures("These vendors", predictions)
    months, seconds = longest
    yield Figure(f"All policies over {months} months", f"{seconds:.0f} s", "60 s", seconds < 60)
    for deliveries in (MEDIUM, SMALL):
        what = f"Vendors with {deliveries.start} to {deliveries.stop - 1} deliveries"
        yield from prediction_figures(what, list(predictions_for(deliveries, **options)))
