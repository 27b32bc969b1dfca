"""From a history's rows to a law and a scorecard for each supplier, with an account of both."""

from collections import Counter
from collections.abc import Collection, Iterator
from typing import TYPE_CHECKING

import numpy as np

from simlot.costing.cautions import listed
from simlot.estimation.lead_times.days import day_of
from simlot.estimation.lead_times.estimates import Estimate
from simlot.estimation.lead_times.parameters import FIT
from simlot.estimation.lead_times.suppliers import Lines, SupplierHistory, estimate_suppliers
from simlot.files.disk.source import Location, as_path, is_frame, naming
from simlot.files.erp.history.fitted import Fitted
from simlot.files.erp.history.options import Options
from simlot.files.erp.history.purchases import BACKWARDS, STILL_OPEN, Purchases
from simlot.files.erp.history.rows import read_purchases
from simlot.files.tables.opening import open_sheets
from simlot.model.errors import InputError, shown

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
        from simlot.files.tables.frames import frame_sheet

        return with_receipts(read_purchases([frame_sheet(source)], options, also, with_open))
    with naming(path := as_path(source, "give a path or a data frame")):
        sheets = open_sheets(path, options.encoding)
        return with_receipts(read_purchases(sheets, options, also, with_open))


def fit_history(source: "Location | pd.DataFrame", options: Options) -> Fitted:
    return fit_purchases(read_history(source, options), options)


def fit_purchases(purchases: Purchases, options: Options, for_import: bool = False) -> Fitted:
    """An import's distributions judge the history's own open orders, so none may stretch them."""
    histories = {
        name: _supplier_history(purchases, rows, options.fits_items)
        for name, rows in purchases.groups("supplier").items()
    }
    last_day = purchases.last_day
    today = day_of(options.as_of) if options.as_of else last_day
    settings = options.fit_settings._replace(caps_stuck_orders=for_import)
    suppliers = estimate_suppliers(histories, today, last_day, settings)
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
        warnings=tuple(_warnings(purchases, suppliers, today, for_import)),
        suppliers=suppliers,
    )


def with_receipts(purchases: Purchases) -> Purchases:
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


def _supplier_history(purchases: Purchases, rows: np.ndarray, by_item: bool) -> SupplierHistory:
    arrays = purchases.arrays
    items = {}
    if by_item:
        for item, item_rows in purchases.groups("item", rows).items():
            item_orders = purchases.orders(item_rows, of_item=True)
            items[item] = Lines(item_orders, arrays["item_counts"][item_rows])
    return SupplierHistory(
        Lines(purchases.orders(rows), arrays["counts"][rows]),
        items,
        promised=arrays["promised"][rows] if "promised" in arrays else None,
        item_codes=arrays["item"][rows] if "item" in arrays else None,
    )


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


def _warnings(
    purchases: Purchases, suppliers: dict[str, Estimate], today: int, for_import: bool
) -> Iterator[str]:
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
        effect = "still count as on order" if for_import else "lengthen the laws"
        yield (
            f"open orders older than the longest lead time seen ({count:,}) {effect}; "
            "if they were cancelled, remove them from the history or export their status too"
        )
    changing = [e for e, own in suppliers.items() if own.trends.notes and not own.half_life_days]
    if changing:
        first = f"{shown(changing[0])}: {' and '.join(suppliers[changing[0]].trends.notes)}"
        more = f"; {len(changing) - 1:,} more suppliers show one or both" if changing[1:] else ""
        yield f"{first}{more}; a law follows a drift only with a --half-life"
