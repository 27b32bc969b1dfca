"""From a history's rows to a law for each supplier, and for each of its items."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from simlot.files.history.estimate import (
    Curve,
    blended,
    gamma_like,
    kaplan_meier,
    squared_variation,
)
from simlot.files.history.fitted import Estimate, Fitted
from simlot.files.history.options import FIT, Options
from simlot.files.history.purchases import (
    BACKWARDS,
    PERIOD_LENGTHS,
    STILL_OPEN,
    Purchases,
    read_purchases,
)
from simlot.files.history.trends import find_trends
from simlot.files.source import naming
from simlot.files.tables.opening import open_sheets
from simlot.files.tables.table import Sheet
from simlot.model.errors import InputError, shown
from simlot.model.law import Law
from simlot.model.limits import MAX_CELLS


def fit_file(path: Path, options: Options) -> Fitted:
    with naming(path):
        return fit_history(open_sheets(path, options.encoding), options)


def fit_history(sheets: Sequence[Sheet], options: Options) -> Fitted:
    purchases = read_purchases(sheets, options)
    if purchases.arrays["open"].all():
        reasons = [
            f"{count:,} {reason} ({purchases.examples[reason]})"
            for reason, count in purchases.skipped.items()
        ]
        raise InputError(
            f"no row gives a lead time: {'; '.join(reasons) or 'every order is still open'}; "
            "check the dates, or name other columns with --ordered and --received"
        )
    suppliers = _Fitter(purchases, options).suppliers()
    return Fitted(
        period=options.period,
        as_of=options.as_of,
        columns=purchases.columns,
        rows=purchases.rows,
        used=sum(estimate.observations for estimate in suppliers.values()),
        skipped=purchases.skipped,
        skipped_examples=purchases.examples,
        notes=(*purchases.notes, *_smoothing_notes(suppliers)),
        warnings=tuple(_warnings(purchases, suppliers)),
        suppliers=suppliers,
    )


class _Fitter:
    def __init__(self, purchases: Purchases, options: Options) -> None:
        self.arrays, self.names, self.options = purchases.arrays, purchases.names, options
        self.period_length = PERIOD_LENGTHS[options.period]
        self.received = ~self.arrays["open"]
        self.last_day = int(self.arrays["received"][self.received].max())
        self.entries = 0

    def suppliers(self) -> dict[str, Estimate]:
        counts = self.arrays["counts"]
        lines = dict(self._groups("supplier", np.arange(len(counts))))
        shipments = {name: rows[counts[rows]] for name, rows in lines.items()}
        curves = {name: self._curve(rows) for name, rows in shipments.items()}
        receipts = {name: int(self.received[rows].sum()) for name, rows in shipments.items()}
        spreads = [squared_variation(curves[name], receipts[name]) for name in curves]
        known = [spread for spread in spreads if spread is not None]
        typical = float(np.median(known)) if known else None
        everyone = self._curve(np.flatnonzero(counts))
        estimates = {}
        for name, rows in shipments.items():
            masses, method = self._supplier_law(curves[name], receipts[name], typical, everyone)
            done = rows[self.received[rows]]
            ordered, days = self.arrays["ordered"][done], self.arrays["days"][done]
            estimates[name] = replace(
                self._estimate(rows, curves[name], masses, method),
                trends=find_trends(ordered, days, self.last_day),
                items=dict(self._items(lines[name], masses)),
            )
        return estimates

    def _groups(self, role: str, rows: np.ndarray) -> list[tuple[str, np.ndarray]]:
        """The rows of each name, in alphabetical order."""
        rows = rows[np.argsort(self.arrays[role][rows], kind="stable")]
        codes, starts = np.unique(self.arrays[role][rows], return_index=True)
        groups = zip(codes, np.split(rows, starts[1:]), strict=True)
        named = [(self.names[role][code], group) for code, group in groups if code >= 0]
        return sorted(named, key=lambda pair: pair[0].casefold())

    def _curve(self, rows: np.ndarray, unit: str = "length") -> Curve:
        return kaplan_meier(self.arrays[unit][rows], self.arrays["open"][rows])

    def _supplier_law(
        self, curve: Curve, receipts: int, typical: float | None, everyone: Curve
    ) -> tuple[np.ndarray, str | None]:
        own = curve.by_period(self.period_length)
        if not receipts:
            # All that is known is that its orders take longer than their age.
            longer = Curve(np.maximum(everyone.lengths, curve.lengths[-1]), everyone.masses)
            return longer.by_period(self.period_length), "pooled"
        if receipts >= FIT.thin or not self.options.smooth or typical is None:
            return own, None
        smooth = gamma_like(curve, receipts, typical, self.period_length)
        return blended(own, receipts, smooth), "smoothed"

    def _items(self, lines: np.ndarray, supplier: np.ndarray) -> Iterator[tuple[str, Estimate]]:
        for name, rows in self._groups("item", lines) if "item" in self.arrays else ():
            curve, receipts = self._curve(rows), int(self.received[rows].sum())
            masses, method = curve.by_period(self.period_length), None
            if receipts < (FIT.thin if self.options.smooth else 1):
                masses, method = blended(masses, receipts, supplier), "pooled"
            yield name, self._estimate(rows, curve, masses, method)

    def _estimate(
        self, rows: np.ndarray, curve: Curve, masses: np.ndarray, method: str | None
    ) -> Estimate:
        periods = np.flatnonzero(masses > 0)
        self.entries += len(periods)
        if self.entries > MAX_CELLS // 10:
            raise InputError(
                f"the laws are past the limit of {MAX_CELLS // 10:,} probabilities; "
                "use a longer --period, fit by supplier alone, or split the history"
            )
        law = Law.from_weights(periods.tolist(), masses[periods].tolist())
        days = self._curve(rows, "days") if self.options.period == "workday" else curve
        still_open = int(self.arrays["open"][rows].sum())
        method = method or ("kaplan-meier" if still_open else "observed")
        return Estimate(law, len(rows), still_open, days.mean, days.variance**0.5, method)


def _smoothing_notes(suppliers: dict[str, Estimate]) -> Iterator[str]:
    methods = [estimate.method for estimate in suppliers.values()]
    items = [item.method for estimate in suppliers.values() for item in estimate.items.values()]
    if count := methods.count("smoothed"):
        thin = f"fewer than {FIT.thin} receipts"
        yield f"smoothed {count:,} of the suppliers' laws, which have {thin}"
    if count := methods.count("pooled"):
        yield f"pooled {count:,} of the suppliers' laws, which have no receipt, with all the others"
    if count := items.count("pooled"):
        yield f"pooled {count:,} of the items' laws, which have few receipts, with their suppliers'"


def _warnings(purchases: Purchases, suppliers: dict[str, Estimate]) -> Iterator[str]:
    yield from purchases.warnings
    if count := purchases.skipped.get(STILL_OPEN):
        yield (
            f"orders not yet received ({count:,}) are left out, which makes lead times look "
            "short; give the export's date with --as-of (as_of in a scenario) to count them"
        )
    if (count := purchases.skipped.get(BACKWARDS, 0)) > max(2, purchases.rows / 10):
        yield f"{count:,} rows are {BACKWARDS}; check the two columns, and --date-order"
    days, still_open = purchases.arrays["days"], purchases.arrays["open"]
    if count := int((days[still_open] > days[~still_open].max()).sum()):
        yield (
            f"open orders older than the longest lead time seen ({count:,}) lengthen the laws; "
            "if they were cancelled, remove them from the history"
        )
    if changing := [name for name, estimate in suppliers.items() if estimate.trends.notes]:
        first = f"{shown(changing[0])}: {' and '.join(suppliers[changing[0]].trends.notes)}"
        more = f"; {len(changing) - 1:,} more suppliers show one or both" if changing[1:] else ""
        yield f"{first}{more}; a law alone describes neither correlation nor drift"
