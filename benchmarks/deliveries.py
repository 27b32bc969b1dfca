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
LEAST_DELIVERIES, LEAST_MONTHS = 140, 30


def vendors() -> Iterator[tuple[str, pd.DataFrame]]:
    history = pd.read_csv(SHARED / "data" / "SCMS_Delivery_History_Dataset.csv")
    sent = pd.to_datetime(history[COLUMNS["ordered"]], format="%m/%d/%y", errors="coerce")
    came = pd.to_datetime(history[COLUMNS["received"]], format="%d-%b-%y")
    history = history.assign(**{COLUMNS["ordered"]: sent, COLUMNS["received"]: came})
    for name, rows in history[came >= sent].groupby("Vendor"):
        if len(rows.drop_duplicates([COLUMNS["ordered"], COLUMNS["received"]])) >= LEAST_DELIVERIES:
            yield name, rows


def backtest(rows, **options):
    options = COLUMNS | options
    return simlot.backtest(live_case("real-monthly"), history=rows, period="month", **options)


def measure(**options) -> Iterator[Figure]:
    ratios, errors, longest = {"textbook": [], "tuned": []}, [], (0, 0.0)
    for name, rows in vendors():
        start = time.perf_counter()
        found = backtest(rows, **options)
        if found.periods < LEAST_MONTHS:
            continue
        longest = max(longest, (found.periods, time.perf_counter() - start))
        ours = found.policies["simlot"]
        for policy, own in ratios.items():
            own.append(ours["cost"] / found.policies[policy]["cost"])
        errors.append(ours["predicted_cost"] / ours["cost"] - 1)
        noise = found.difference("tuned", "simlot").half_width / found.policies["tuned"]["cost"]
        measured = (
            f"{found.periods} months, cost {ours['cost']:.0f}: {ratios['textbook'][-1]:.2f} of "
            f"`textbook`, {ratios['tuned'][-1]:.2f} ± {noise:.2f} of `tuned`; predicted "
            f"{errors[-1]:+.0%}"
        )
        yield Figure(name, measured, "0.8 of `textbook`", ratios["textbook"][-1] <= 0.8)
    textbook, tuned = (float(np.exp(np.log(own).mean())) for own in ratios.values())
    yield Figure("Over `textbook`, geometric mean", f"{textbook:.3f}", "0.65", textbook <= 0.65)
    yield Figure("Over `tuned`, geometric mean", f"{tuned:.3f}")
    error = float(np.median(np.abs(errors)))
    yield Figure("Median error of the predicted cost", f"{error:.1%}", "15%", error <= 0.15)
    months, seconds = longest
    yield Figure(f"All policies over {months} months", f"{seconds:.0f} s", "60 s", seconds < 60)
