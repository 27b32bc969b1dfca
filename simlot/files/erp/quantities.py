"""Which columns of a forecast, or of past sales, hold the items, times and quantities."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, TypeAlias

import numpy as np

from simlot.costing.cautions import listed
from simlot.files.disk.source import Location, as_path, is_frame, naming
from simlot.files.erp.export_table import LABELS, Export, Labels, take_labels
from simlot.files.tables.by_time.flows import Flows
from simlot.files.tables.by_time.periods import NUMBERED, When
from simlot.files.tables.by_time.runs import Known, Run, check_year_end, read_runs
from simlot.files.tables.by_time.spans import Span, spans_of
from simlot.files.tables.cells.dates import date_readings, period_start, year_and_number
from simlot.files.tables.cells.names import Names, folded, mentions_total, name_of
from simlot.files.tables.cells.numbers import number_readings
from simlot.files.tables.cells.spelling import Dialect
from simlot.files.tables.opening import open_sheets
from simlot.files.tables.records import Records, flag, is_flag, is_own
from simlot.files.tables.table import Sheet
from simlot.files.tables.thousands import warn_of_thousands
from simlot.model.calendar import Calendar
from simlot.model.errors import InputError, gathering, log

if TYPE_CHECKING:
    import pandas as pd

Source: TypeAlias = "Location | pd.DataFrame"
Content = Literal["forecast", "sales", "in_stock"]
_REMARKS = re.compile(r"(?:note|remark|comment)s?|bemerkung(?:en)?", re.IGNORECASE)
_BRACKETED = re.compile(r"\((\d[\d.,' ]*)\)")


class Quantities(NamedTuple):
    """An export's values by item and time, and what its other columns say of the items."""

    name: str
    runs: list[Run]
    labels: Labels

    def times(self) -> set[When]:
        # The rows of a wide table share one list of times.
        lists = {id(run.times): run.times for run in self.runs}
        return {time for times in lists.values() for time in times}

    def flows(self, spans: Mapping[When, Span]) -> Flows:
        """Every item's total in each span. A blank is 0, and a time with no span is left out."""
        places = {span: place for place, span in enumerate(sorted(set(spans.values())))}
        place_of = {time: places[span] for time, span in spans.items()}
        rows: dict[str, int] = {}
        cells: list[int] = []
        values: list[float | None] = []
        width = len(places) + 1
        for run in self.runs:
            first_cell = rows.setdefault(run.names["item"], len(rows)) * width
            cells += [first_cell + place_of.get(time, len(places)) for time in run.times]
            values += run.values
        totals = np.bincount(cells, np.nan_to_num(np.array(values, float)), len(rows) * width)
        return Flows(list(places), dict(zip(rows, totals.reshape(-1, width)[:, :-1], strict=True)))


def read_forecast(
    path: Path, known: Names, calendar: Calendar, dialect: Dialect
) -> tuple[Flows, Labels]:
    quantities = read_quantities(path, "forecast", known, calendar, dialect)
    with naming(path):
        spans = spans_of(quantities.times(), calendar, past=False)
    return quantities.flows(spans), quantities.labels


def read_quantities(
    source: Source, content: Content, known: Names, calendar: Calendar, dialect: Dialect
) -> Quantities:
    """From a table that is wide, long, or has a column for each item.

    For `in_stock`, a value is 1 where the item was out of stock, and otherwise 0.
    """
    path = None if is_frame(source) else as_path(source, "give a file or a data frame")
    name = path.name if path else content
    with naming(path or name), gathering() as faults:
        sheets = open_sheets(path, dialect.encoding) if path else [_frame_sheet(source)]
        export = Export(sheets, known)
        kept = _layout(export, content)
        if "item" in export.columns:
            export.find("category")
        elif content != "forecast":
            known = _name_item_columns(export, kept, name)
        table = export.records(name, dialect, faults, kept)
        labels = take_labels(table, LABELS)
        items_and_periods = Known(lambda _, item: known.find(item) is not None, 1, calendar.period)
        runs = read_runs(
            table, "demand", items_and_periods, _value_reader(table, content), by_item=True
        )
        for run in (run for run in runs if "item" not in run.names):
            table.report(run.row, "the item is blank; fill it in")
        if not (runs or faults):
            raise InputError("there is no row under the headings; export it again")
        check_year_end(runs)
    warn_of_thousands(table)
    if blank := sum(run.values.count(None) for run in runs):
        meaning = "in stock" if content == "in_stock" else "0"
        log.info(f"{name}: {blank:,} of the values are blank, and count as {meaning}")
    if content != "forecast":
        runs = _with_one_spelling(runs, export.known, name)
    return Quantities(name, runs, labels)


def _with_one_spelling(runs: list[Run], known: Names, file_name: str) -> list[Run]:
    """Typed lines may differ in an item's case or spacing, which would split its history.

    The spelling of most values stands. Those that are known as different items stay apart.
    """
    counts = Counter[str]()
    for run in runs:
        counts[run.names["item"]] += len(run.values)
    spellings = defaultdict(list)
    for item, _ in counts.most_common():
        spellings[folded(item)].append(item)
    usual: dict[str, str] = {}
    for commonest, *others in spellings.values():
        if sum(item in known.known for item in (commonest, *others)) < 2:
            usual |= dict.fromkeys(others, commonest)
    if not usual:
        return runs
    rare, common = next(iter(usual.items()))
    more = f", and {len(usual) - 1:,} more names likewise" if len(usual) > 1 else ""
    log.warning(f"{file_name}: {rare!r} is taken to be {common!r}{more}")
    return [
        run._replace(names={"item": usual.get(run.names["item"], run.names["item"])})
        for run in runs
    ]


def _frame_sheet(frame: Any) -> Sheet:
    import pandas as pd

    from simlot.files.tables.frames import frame_sheet

    # An index with no name holds items or dates, unless it only counts the rows.
    return frame_sheet(frame, with_labels=not pd.api.types.is_integer_dtype(frame.index))


def _value_reader(table: Records, content: Content) -> Callable[[Any], float] | None:
    def out_of_stock(cell: Any) -> float:
        if number_readings(str(cell)):
            return float(table.spelling.number(cell) <= 0)
        return float(not flag(cell))

    def sold(cell: Any) -> float:
        """Returns are negative, which accounts write in brackets."""
        if isinstance(cell, str) and (inner := _BRACKETED.fullmatch(cell.strip())):
            return -table.spelling.number(inner[1])
        return table.spelling.number(cell)

    return {"sales": sold, "in_stock": out_of_stock}.get(content)


def _name_item_columns(export: Export, positions: set[int], file_name: str) -> Names:
    """The items of a table that has a column for each. A repeated heading may be renamed.

    The columns of an item that is known from elsewhere are added up, as its rows would be.
    Nothing shows that other columns of one name are one item, so they stay apart.
    """
    headings, seen = list(export.table.headings), Counter[str]()
    items = []
    for position in sorted(positions - set(export.columns.values())):
        item = export.headings[position]
        is_known = export.known.find(item) is not None
        if is_known or (_holds_values(export, position) and not mentions_total(item)):
            seen[item] += 1
            if seen[item] > 1 and not is_known:
                item = headings[position] = f"{item} ({seen[item]})"
            items.append(item)
    export.table = export.table._replace(headings=headings)
    repeated = [item for item, count in seen.items() if count > 1]
    if added := [item for item in repeated if export.known.find(item)]:
        log.warning(f"{file_name}: several columns are headed {listed(added)}; they are added up")
    if apart := [item for item in repeated if not export.known.find(item)]:
        log.warning(
            f"{file_name}: several columns are headed {listed(apart)}; each is taken as an item "
            f"of its own, such as '{apart[0]} (2)'. If they are one item, add them up"
        )
    return Names(items)


def _layout(export: Export, content: Content) -> set[int]:
    """Find the fields, and give the columns that each hold a period or an item."""
    positions, has_items = range(len(export.headings)), export.find_items()
    export.find("description")
    named = {p for p in positions if export.known.find(export.headings[p])}
    if not has_items and _has_item_columns(export, named, content):
        return {p for p in positions if export.headings[p]}
    if len(timed := {p for p in positions if _is_time(export.table.headings[p])}) > 1:
        if not has_items and min(timed) > 0:
            export.columns["item"] = 0
        if "item" in export.columns:
            return timed
    if not has_items:
        raise export.lacks("the item", "Item")
    if not export.find("period", _is_date):
        if timed:
            return timed
        raise export.lacks("the date (or head each month's column as Jan-27 or 2027-01)", "Date")
    if content == "in_stock":
        if not export.find("demand", _is_value, meaning="in_stock"):
            raise export.lacks("whether the item was in stock", "In Stock")
    elif not export.find("demand", lambda cell: number_readings(str(cell))):
        raise export.lacks("the quantity", "Quantity")
    return set()


def _has_item_columns(export: Export, named: set[int], content: Content) -> bool:
    """Whether each row is a period, and each other column an item's."""
    if not named and content == "forecast":
        return False
    if not (export.find("period") or export.find("period", _is_date)):
        return False
    if named:
        return True
    # With no name to go by, no period may repeat, and no column may hold words or be a quantity.
    times = export.cells(export.columns["period"])
    others = [
        position
        for position, heading in enumerate(export.headings)
        if heading and position not in export.columns.values()
        if not (is_own(heading) or _REMARKS.fullmatch(heading))
    ]
    has_values = bool(others) and all(_holds_values(export, position) for position in others)
    if has_values and len(set(times)) == len(times) and not export.has_heading("demand"):
        return True
    del export.columns["period"]
    return False


def _holds_values(export: Export, position: int) -> bool:
    """Most cells will do, so that a faulty one is reported by its place."""
    cells = export.cells(position)
    return 2 * sum(map(_is_value, cells)) >= len(cells)


def _is_value(cell: Any) -> bool:
    return bool(number_readings(str(cell))) or is_flag(cell)


def _is_time(cell: Any) -> bool:
    text = name_of(cell)
    written = date_readings(cell) or period_start(text) or year_and_number(text)
    return bool(written or text.isdecimal() or NUMBERED.fullmatch(text))


def _is_date(cell: Any) -> bool:
    return _is_time(cell) and not name_of(cell).isdecimal()
