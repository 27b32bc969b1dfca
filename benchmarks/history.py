"""`simlot fit` on a million made-up rows, and whether smoothing helps on real thin histories."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
import xlsxwriter

import simlot
from benchmarks.common import SHARED, Figure, command

ROWS = 1_000_000


def made_up_history() -> pd.DataFrame:
    """500 suppliers with 20 items each, over five years; the latest orders are still open."""
    random = np.random.default_rng(0)
    supplier = random.integers(500, size=ROWS)
    ordered = pd.Timestamp("2022-01-01") + pd.to_timedelta(random.integers(1826, size=ROWS), "D")
    days = random.gamma(6, 2 + supplier / 50).round()
    received = ordered + pd.to_timedelta(days, "D")
    return pd.DataFrame(
        {
            "PO Number": 4_500_000_000 + np.arange(ROWS),
            "Vendor": [f"Supplier {number}, Ltd" for number in supplier],
            "Item": [f"{number:07}" for number in supplier * 20 + random.integers(20, size=ROWS)],
            "Quantity": random.integers(1, 5000, size=ROWS),
            "Order Date": ordered,
            "Receipt Date": received.where(received < "2027-01-01"),
        }
    )


def _save_workbook(path: Path, history: pd.DataFrame) -> None:
    """Row by row, which is quicker and far smaller in memory than through pandas."""
    with xlsxwriter.Workbook(path, {"constant_memory": True}) as book:
        sheet, dates = book.add_worksheet(), book.add_format({"num_format": "yyyy-mm-dd"})
        sheet.write_row(0, 0, history.columns)
        for row, (*cells, ordered, received) in enumerate(history.itertuples(index=False), 1):
            sheet.write_row(row, 0, cells)
            sheet.write_row(row, 4, [ordered, None if pd.isna(received) else received], dates)


def _timed(what: str, path: Path, *options: str) -> Figure:
    done = command("fit", path, "--as-of", "2027-01-01", *options)
    return Figure(
        f"fit, a million rows: {what}",
        f"{done.wall:.1f} s, {done.megabytes:,.0f} MB",
        "15 s, 2 GB",
        done.wall <= 15 and done.megabytes <= 2000 and done.output["used"] == ROWS,
    )


def _smoothing(receipts: int = 8, draws: int = 200) -> Figure:
    """Each large SCMS vendor's law from a few of its orders, scored on the others.

    The score is the cost of planning for the law's 90% quantile, when a week late costs nine times
    a week early.
    """
    history = pd.read_csv(SHARED / "data" / "SCMS_Delivery_History_Dataset.csv")
    sent = pd.to_datetime(history["PO Sent to Vendor Date"], format="%m/%d/%y", errors="coerce")
    came = pd.to_datetime(history["Delivered to Client Date"], format="%d-%b-%y")
    history = history.assign(weeks=np.ceil((came - sent).dt.days / 7)).query("weeks >= 0")
    history = history.groupby("Vendor").filter(lambda rows: len(rows) >= 60)
    costs = {True: 0.0, False: 0.0}
    for seed in range(draws):
        sample = history.groupby("Vendor").sample(receipts, random_state=seed)
        others = history.drop(sample.index)
        for smooth in costs:
            fitted = simlot.fit(sample, smooth=smooth).suppliers
            planned = others["Vendor"].map({n: e.law.quantile(0.9) for n, e in fitted.items()})
            late = others["weeks"] - planned
            costs[smooth] += np.maximum(9 * late, -late).groupby(others["Vendor"]).mean().sum()
    ratio = costs[True] / costs[False]
    return Figure(
        f"SCMS laws from {receipts} orders: cost on the others, smoothed over raw", f"{ratio:.3f}"
    )


def measure() -> Iterator[Figure]:
    history = made_up_history()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "history.csv"
        history.to_csv(path, index=False)
        yield _timed("CSV, by supplier", path)
        yield _timed(
            "CSV, 10,000 items, order numbers", path, "--by-item", "--order-number", "PO Number"
        )
        seconds = pd.to_timedelta(np.arange(ROWS) % 86_399, "s")
        stamped = history.assign(**{k: history[k] + seconds for k in history if "Date" in k})
        stamped.to_csv(path, index=False, sep=";", date_format="%d.%m.%Y %H:%M:%S")
        yield _timed("CSV, dates with times", path)
        _save_workbook(path := path.with_suffix(".xlsx"), history)
        yield _timed("workbook", path)
    yield _smoothing()
