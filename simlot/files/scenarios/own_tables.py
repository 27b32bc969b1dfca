"""A user's own table, in a stored scenario, whose name has since become one of a scenario's.

The first release passed over any table that it did not know. So a table under a newer name is
still the user's own where it cannot be read as that table.
"""

import datetime as dt
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from functools import partial
from itertools import islice
from pathlib import Path

from simlot.files.disk.inputs import guarded
from simlot.files.scenarios.layout import SETTINGS, Directory
from simlot.files.scenarios.terms.rows import name_holiday_columns, name_rate_columns, read_holidays
from simlot.files.tables.by_time.periods import Periods
from simlot.files.tables.cells.names import heading_key, name_of
from simlot.files.tables.cells.spelling import Dialect, FileWideError
from simlot.files.tables.kinds import NEWER_TABLES, scenario_records, table_named
from simlot.files.tables.newer_fields import (
    Outline,
    are_mistyped_figures,
    misfits_among,
    without_dates,
)
from simlot.files.tables.opening import open_sheets, table_files
from simlot.files.tables.records import Records, day_in
from simlot.files.tables.table import PREAMBLE, Sheet
from simlot.model.errors import Faults, InputError, log, shown

# Never add to this list: any other setting shows that a scenario is not from the first release.
_FIRST_SETTINGS = {
    *("format", "name", "first_period", "calendar_start", "calendar_period"),
    *("earliest_release", "safety_stock_from", "holding_until"),
}

# Enough of a long table to hold its headings and some of its periods.
_TOP_ROWS = 2 * PREAMBLE


class Survey:
    """A first look at a scenario's sources, which reports no fault: the reading proper will.

    `stems` has each source's name without its suffix, and `opened` gives a source's sheets.
    """

    def __init__(
        self, stems: Mapping[str, str], opened: Callable[[str], list[Sheet]], dialect: Dialect
    ) -> None:
        self._tables = {name: table_named(stem) for name, stem in stems.items()}
        self._opened, self._dialect = opened, dialect
        listed, self._given_settings = self._settings()
        self.outline = Outline(
            is_recent=not listed <= _FIRST_SETTINGS,
            has_calendar="calendar_start" in self._given_settings or self._has_dated_demand(),
            has_retailers="retailers" in self._tables.values(),
        )

    def own_tables(self) -> dict[str, str]:
        """The sources that only have a table's name, each with the reason why it is not that."""
        reasons = {}
        for name, table in self._tables.items():
            if table not in NEWER_TABLES:
                continue
            try:
                records = _with_needed_columns(table, self._opened(name), self._dialect)
                if table == "holidays":
                    self._check_holidays(records)
                elif "currency" not in self._given_settings:
                    raise InputError("there is no setting currency, to which its rates convert")
            except InputError as error:
                reasons[name] = str(error)
        return reasons

    def _check_holidays(self, table: Records) -> None:
        """Raise what is wrong with the table, unless it is clear that holidays are meant."""
        if self.outline.is_recent:
            return
        if self.outline.has_retailers:
            raise InputError("a scenario with retailers has no holidays")
        read_day = partial(day_in, table)
        days = [*table.column(table.columns["date"])]
        misfits = [*misfits_among(days, read_day)]
        # Nobody keeps notes under the one heading `date`.
        is_bare_list = len(table.columns) + len(table.others) == 1
        if misfits and (is_bare_list or are_mistyped_figures(days, misfits)):
            return
        if not self.outline.has_calendar:
            for misfit in misfits_among(days, without_dates(read_day)):
                raise InputError(f"in row {misfit.row}, {misfit.problem}")
        # Columns of notes are left out here, so that only the reading proper warns of them.
        table.others = list(filter(table.is_refused, table.others))
        read_holidays(table, Directory({"suppliers": {name: {} for name in self._suppliers()}}))

    def _settings(self) -> tuple[set[str], set[str]]:
        """The settings that have a row, and those that have a value."""
        table = self._first_look("settings")
        if table is None or "value" not in table.columns:
            return set(), set()
        known = {heading_key(setting): setting for setting in SETTINGS}
        keys = {row: heading_key(cell) for row, cell in _names_in(table, "setting").items()}
        by_row = {row: known[key] for row, key in keys.items() if key in known}
        filled = dict(table.column(table.columns["value"]))
        return set(by_row.values()), {by_row[row] for row in by_row.keys() & filled}

    def _has_dated_demand(self) -> bool:
        """Dates in the demand table make a calendar, where the settings give none."""
        table = self._first_look("demand", _TOP_ROWS)
        if table is None:
            return True
        periods = [table.headings[position] for position in table.period_columns()]
        if (position := table.columns.get("period", table.corner())) is not None:
            periods += [cell for _, cell in table.column(position)]
        read = Periods(table, periods, 1, None)
        for period in periods:
            try:
                if isinstance(read(period), dt.date):
                    return True
            except FileWideError:
                # It is a date, though only the other tables can show which.
                return True
            except InputError:
                continue
        return False

    def _suppliers(self) -> Collection[str]:
        table = self._first_look("suppliers")
        return () if table is None else _names_in(table, "supplier").values()

    def _first_look(self, table: str, most_rows: int | None = None) -> Records | None:
        for name in (name for name, kind in self._tables.items() if kind == table):
            with suppress(InputError):
                sheets = [_top_of(sheet, most_rows) for sheet in self._opened(name)]
                return scenario_records(table, name, sheets, self._dialect, Faults())
        return None


def _top_of(sheet: Sheet, most_rows: int | None) -> Sheet:
    return sheet._replace(rows=lambda: islice(sheet.rows(), most_rows))


def _names_in(table: Records, field: str) -> dict[int, str]:
    position = table.columns.get(field, table.corner())
    return {} if position is None else {row: name_of(cell) for row, cell in table.column(position)}


def _with_needed_columns(table: str, sheets: list[Sheet], dialect: Dialect) -> Records:
    records = scenario_records(table, table, sheets, dialect)
    if table == "holidays":
        name_holiday_columns(records)
        needed = ["date"]
    else:
        name_rate_columns(records)
        needed = ["currency", "rate"]
    for field in needed:
        if field not in records.columns:
            raise InputError(f"it has no column {field!r}")
    return records


def _has_other_columns(table: str, sheets: list[Sheet]) -> bool:
    """Whether its headings alone show the table to be the user's own, in any scenario."""
    try:
        _with_needed_columns(table, sheets, Dialect())
    except InputError:
        return True
    return False


def is_own_file(file: Path) -> bool:
    """Whether a file with a table's name is the user's own, whatever is written beside it."""
    if (table := table_named(file.stem)) not in NEWER_TABLES:
        return False
    # This read is of an output, so it does not count as an input.
    with suppress(InputError), guarded(apart=True):
        return _has_other_columns(str(table), open_sheets(file))
    return True


def own_files_in_the_way(folder: Path, written: Collection[str]) -> dict[str, str]:
    """The own files that need a # once these tables are `written`, each with its new name.

    One is in the way if its name is needed, or if it could be read as that table once the scenario
    is recent.
    """
    stems = {file.name: file.stem for file in table_files(folder)}
    with guarded(apart=True):
        own = Survey(stems, lambda name: open_sheets(folder / name), Dialect()).own_tables()
    return {
        name: _marked(name, lambda other: (folder / other).exists())
        for name in own
        if table_named(stems[name]) in written or not is_own_file(folder / name)
    }


def with_own_sheets_aside(
    sheets: Mapping[str, list[Sheet]], written: Collection[str]
) -> tuple[dict[str, list[Sheet]], set[str]]:
    """A workbook's sheets, renamed by the same rule as a folder's files, and which are own."""
    own = Survey({name: name for name in sheets}, sheets.__getitem__, Dialect()).own_tables()
    new_names = {name: name for name in own}
    for name in own:
        table = str(table_named(name))
        if table in written or not _has_other_columns(table, sheets[name]):
            new_names[name] = _marked(name, sheets.__contains__)
    renamed = {new_names.get(name, name): sheet for name, sheet in sheets.items()}
    return renamed, set(new_names.values())


def _marked(name: str, is_taken: Callable[[str], bool]) -> str:
    marked = f"# {name}"
    while is_taken(marked):
        marked = f"#{marked}"
    log.warning(f"your own table {shown(name)} is kept as {shown(marked)}")
    return marked
