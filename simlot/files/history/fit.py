"""From a history's rows to a law and a scorecard for each supplier, with an account of both."""

from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from simlot.costing.cautions import listed
from simlot.files.history.cells import day_of
from simlot.files.history.fitted import Estimate, Fitted, Scorecard
from simlot.files.history.laws import Fit, curve_of, item_law, supplier_laws
from simlot.files.history.options import FIT, Options
from simlot.files.history.orders import Orders
from simlot.files.history.promises import Promises, kept_promises
from simlot.files.history.purchases import BACKWARDS, STILL_OPEN, Purchases, read_purchases
from simlot.files.history.trends import find_trends
from simlot.files.source import Location, as_path, is_frame, naming
from simlot.files.tables.opening import open_sheets
from simlot.model.errors import InputError, shown
from simlot.model.limits import MAX_CELLS

if TYPE_CHECKING:
    import pandas as pd


def read_history(
    source: "Location | pd.DataFrame",
    options: Options,
    also: Collection[str] = (),
    with_open: bool = False,
) -> Purchases:
    """As `read_purchases`, from a file or a data frame that has at least one receipt."""
    if is_frame(source):
        from simlot.files.frames import frame_sheet

        return _with_receipts(read_purchases([frame_sheet(source)], options, also, with_open))
    with naming(path := as_path(source, "give a path or a data frame")):
        sheets = open_sheets(path, options.encoding)
        return _with_receipts(read_purchases(sheets, options, also, with_open))


def fit_history(source: "Location | pd.DataFrame", options: Options) -> Fitted:
    return fit_purchases(read_history(source, options), options)


def fit_purchases(purchases: Purchases, options: Options) -> Fitted:
    fitter = _Fitter(purchases, options)
    suppliers = fitter.suppliers()
    lives: Counter[float | None] = Counter()
    for each in suppliers.values():
        lives[each.half_life_days] += each.observations
    return Fitted(
        period=options.period,
        as_of=options.as_of,
        half_life_days=lives.most_common(1)[0][0],
        columns=purchases.columns,
        rows=purchases.rows,
        used=sum(estimate.observations for estimate in suppliers.values()),
        skipped=purchases.skipped,
        skipped_examples=purchases.examples,
        notes=(*purchases.notes, *_smoothing_notes(suppliers), *_notes(suppliers, options)),
        warnings=tuple(_warnings(purchases, suppliers, fitter.today)),
        suppliers=suppliers,
    )


def _with_receipts(purchases: Purchases) -> Purchases:
    if purchases.orders(np.arange(len(purchases.arrays["row"]))).open.all():
        reasons = [
            f"{count:,} {reason} ({purchases.examples[reason]})"
            for reason, count in purchases.skipped.items()
        ]
        raise InputError(
            f"no row gives a lead time: {'; '.join(reasons) or 'every order is still open'}; "
            "check the dates, or name other columns with --ordered and --received"
        )
    return purchases


class _Fitter:
    def __init__(self, purchases: Purchases, options: Options) -> None:
        self.purchases, self.arrays, self.options = purchases, purchases.arrays, options
        self.last_day = purchases.last_day
        self.today = day_of(options.as_of) if options.as_of else self.last_day
        self.entries = 0

    def suppliers(self) -> dict[str, Estimate]:
        lines = self.purchases.groups("supplier")
        orders = {name: self.purchases.orders(rows) for name, rows in lines.items()}
        fits = supplier_laws(orders, self.today, self.options)
        return {name: self._supplier(name, lines[name], orders[name], fits[name]) for name in lines}

    def _supplier(self, name: str, rows: np.ndarray, orders: Orders, fit: Fit) -> Estimate:
        promises, period = Promises(), self.options.period
        if "promised" in self.arrays:
            item = self.arrays["item"][rows] if "item" in self.arrays else None
            promised = self.arrays["promised"][rows]
            promises = kept_promises(orders, promised, item, self.today, fit.half_life, period)
        counts = self.arrays["counts"][rows]
        trends = find_trends(orders.where(~orders.open), self.last_day)
        curve, shown_lines = curve_of(orders, self.today, fit.half_life), orders.where(counts)
        latest = shown_lines.where(np.argsort(shown_lines.ordered, kind="stable")[-FIT.plotted :])
        scorecard = Scorecard(
            name=name,
            orders=round(orders.share.sum()),
            median_days=curve.quantile(0.5),
            p90_days=curve.quantile(0.9),
            on_time=promises.on_time,
            trend=trends.direction,
            drift_days_per_year=trends.drift_days_per_year,
            ordered=latest.ordered.tolist(),
            days=latest.lengths(self.today).tolist(),
            open=latest.open.tolist(),
        )
        return replace(
            self._estimate(orders, counts, fit),
            trends=trends,
            items=dict(self._items(rows, fit)) if self.options.fits_items else {},
            promises=promises,
            scorecard=scorecard,
        )

    def _items(self, lines: np.ndarray, supplier: Fit) -> Iterator[tuple[str, Estimate]]:
        for name, rows in self.purchases.groups("item", lines).items():
            orders = self.purchases.orders(rows, of_item=True)
            fit = item_law(orders, supplier, self.today, self.options)
            yield name, self._estimate(orders, self.arrays["item_counts"][rows], fit)

    def _estimate(self, orders: Orders, counts: np.ndarray, fit: Fit) -> Estimate:
        self.entries += int(np.count_nonzero(fit.masses))
        if self.entries > MAX_CELLS // 10:
            raise InputError(
                f"the laws are past the limit of {MAX_CELLS // 10:,} probabilities; "
                "use a longer --period, fit by supplier alone, or split the history"
            )
        days = curve_of(orders, self.today, fit.half_life)
        rows, still_open = int(counts.sum()), int(counts[orders.open].sum())
        spread = days.variance**0.5
        return Estimate(fit.law, rows, still_open, days.mean, spread, fit.method, fit.half_life)


def _smoothing_notes(suppliers: dict[str, Estimate]) -> Iterator[str]:
    methods = [estimate.method for estimate in suppliers.values()]
    items = [item.method for estimate in suppliers.values() for item in estimate.items.values()]
    if count := methods.count("smoothed"):
        thin = f"fewer than {FIT.thin} receipts"
        yield f"smoothed {count:,} of the suppliers' laws, which rest on {thin}"
    if count := methods.count("pooled"):
        yield f"pooled {count:,} of the suppliers' laws, which have no receipt, with all the others"
    if count := items.count("pooled"):
        yield f"pooled {count:,} of the items' laws, which have few receipts, with their suppliers'"


def _notes(suppliers: dict[str, Estimate], options: Options) -> Iterator[str]:
    recent = [(name, e.half_life_days) for name, e in suppliers.items() if e.half_life_days]
    if options.half_life == "auto" and recent:
        lives = " or ".join(f"{days:,.0f}" for days in sorted({days for _, days in recent}))
        yield (
            f"recent orders count for more in {len(recent):,} of the suppliers' laws, "
            f"with a half-life of {lives} days"
        )
    if ruled := [(name, e.promises.rule) for name, e in suppliers.items() if e.promises.rule]:
        (name, rule), more = ruled[0], f", and {len(ruled) - 1:,} more suppliers' follow a rule too"
        yield (
            f"the promised dates of {shown(name)} are only {rule}{more * (len(ruled) > 1)}; "
            "they tell nothing about a single order"
        )
    if copied := [name for name, each in suppliers.items() if each.promises.overwritten]:
        yield (
            f"nearly all promised dates of {listed(copied)} are the receipt's own; if the ERP "
            "overwrites them, the share on time is too high"
        )


def _warnings(purchases: Purchases, suppliers: dict[str, Estimate], today: int) -> Iterator[str]:
    yield from purchases.warnings
    if count := purchases.skipped.get(STILL_OPEN):
        yield (
            f"orders not yet received ({count:,}) are left out, which makes lead times look "
            "short; give the export's date with --as-of (as_of in a scenario) to count them"
        )
    if (count := purchases.skipped.get(BACKWARDS, 0)) > max(2, purchases.rows / 10):
        yield f"{count:,} rows are {BACKWARDS}; check the two columns, and --date-order"
    orders = purchases.orders(np.arange(len(purchases.arrays["row"])))
    days = orders.lengths(today)
    if count := int((days[orders.open] > days[~orders.open].max()).sum()):
        yield (
            f"open orders older than the longest lead time seen ({count:,}) lengthen the laws; "
            "if they were cancelled, remove them from the history or export their status too"
        )
    changing = [e for e, own in suppliers.items() if own.trends.notes and not own.half_life_days]
    if changing:
        first = f"{shown(changing[0])}: {' and '.join(suppliers[changing[0]].trends.notes)}"
        more = f"; {len(changing) - 1:,} more suppliers show one or both" if changing[1:] else ""
        yield f"{first}{more}; a law follows a drift only with a --half-life"
