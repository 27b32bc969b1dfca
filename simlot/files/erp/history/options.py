"""How to read a history. An option is declared here, and nowhere else.

The keywords of `fit`, `init`, `update` and `backtest`, their docstrings and flags, and the keys
beside `history` in a scenario all follow from these fields. The command line imports this module
at its start, so it imports nothing slow.
"""

# ruff: noqa: RUF009 (the calls in the defaults only return `field`)

import datetime as dt
from dataclasses import dataclass, field, fields
from enum import Enum, auto
from typing import TYPE_CHECKING, Any, NamedTuple

from simlot.estimation.lead_times.parameters import FitSettings, HalfLife

if TYPE_CHECKING:
    from simlot.files.erp.named_columns import NamedColumns, NamedInExport
    from simlot.files.tables.cells.spelling import Dialect
    from simlot.model.calendar import PeriodLength


class Kind(Enum):
    """What an option holds, which decides its type and its check."""

    COLUMN = auto()
    NAME = auto()
    FLAG = auto()
    PERIOD = auto()
    DATE = auto()
    HALF_LIFE = auto()
    NAMED_COLUMNS = auto()


class Entry(NamedTuple):
    """An entry of `fit`'s docstring, which several options may share."""

    type: str
    text: str


class About(NamedTuple):
    """How an option is offered. `help` and `metavar` are its flag's.

    An option that is not `for_imports` is left out of `init` and `update`, which decide it
    themselves. `import_help` is its flag's help there, if that differs.
    """

    kind: Kind
    help: str
    entry: Entry
    metavar: str | None = None
    for_imports: bool = True
    import_help: str | None = None


_COLUMNS = Entry("str, optional", "The columns, where their headings are not usual ones.")
_ITEMS = Entry(
    "str or bool, optional",
    "Name the column of items, or have it found, to fit each supplier's items too.",
)
_DOUBTS = Entry(
    "str, optional", "What the file leaves in doubt: the sheet, the code page, and dmy, mdy or ymd."
)


def _option(default: Any, about: About) -> Any:
    return field(default=default, metadata={"about": about})


def _column(help: str, entry: Entry = _COLUMNS, import_help: str | None = None) -> Any:
    return _option(None, About(Kind.COLUMN, help, entry, "COLUMN", import_help=import_help))


@dataclass(frozen=True)
class Options:
    """A column that is not named is found by its usual headings. `checked_options` makes one."""

    supplier: str | None = _column("The supplier's name.")
    ordered: str | None = _column("The date of the order.")
    received: str | None = _column("The date of the actual receipt.")
    item: str | None = _column(
        "Also fit each supplier's items, named here.", _ITEMS, import_help="The item's code."
    )
    order_number: str | None = _column(
        "Count each order once, and weight its receipts by quantity.",
        Entry(
            "str, optional",
            "The column by which an order counts once, its receipts sharing that by quantity.",
        ),
        import_help="The order's number.",
    )
    quantity: str | None = _column("The line's quantity; negative for a return.")
    status: str | None = _column("Says whether a line is cancelled or delivered.")
    promised: str | None = _column("The date that the supplier confirmed.")
    by_item: bool = _option(
        False,
        About(
            Kind.FLAG, "As --item, finding the column by its heading.", _ITEMS, for_imports=False
        ),
    )
    period: "PeriodLength" = _option(
        "week",
        About(
            Kind.PERIOD,
            "day, workday, week or month, if no calendar.",
            Entry('{"day", "workday", "week", "month"}', "The unit of the laws."),
            "UNIT",
            for_imports=False,
        ),
    )
    as_of: dt.date | None = _option(
        None,
        About(
            Kind.DATE,
            "The export's date, as 2027-01-31, for open orders' ages.",
            Entry(
                "date, optional",
                "The export's date. Open orders then count as lasting at least until it.",
            ),
            "DATE",
            for_imports=False,
        ),
    )
    half_life: HalfLife = _option(
        None,
        About(
            Kind.HALF_LIFE,
            "An order this old counts half; or auto, or none.",
            Entry(
                'float or "auto", optional',
                "The days after which an order counts half; `auto` finds what predicts best.",
            ),
            "DAYS",
        ),
    )
    smooth: bool = _option(
        True,
        About(
            Kind.FLAG,
            "Smooth or pool laws that have few receipts.",
            Entry("bool", "Smooth or pool the laws that have few receipts."),
            for_imports=False,
        ),
    )
    sheet: str | None = _option(None, About(Kind.NAME, "The workbook's sheet.", _DOUBTS, "NAME"))
    encoding: str | None = _option(
        None, About(Kind.NAME, "The text's code page, such as cp1250 or gbk.", _DOUBTS, "NAME")
    )
    date_order: str | None = _option(
        None, About(Kind.NAME, "How to read 01/02/2027: dmy, mdy or ymd.", _DOUBTS, "ORDER")
    )
    columns: "NamedColumns | None" = _option(
        None,
        About(
            Kind.NAMED_COLUMNS,
            "Name any export's column, as stock.on_hand=Balance; may be repeated.",
            Entry(
                "list of str or dict, optional",
                'Any other column, as `["history.status=State"]` or `{"history.status": "State"}`.',
            ),
            "TABLE.FIELD=HEADING",
        ),
    )

    @property
    def dialect(self) -> "Dialect":
        from simlot.files.tables.cells.spelling import Dialect

        return Dialect(self.encoding, date_order=self.date_order)

    @property
    def fit_settings(self) -> FitSettings:
        return FitSettings(self.period, self.half_life, self.smooth)

    @property
    def fits_items(self) -> bool:
        return self.by_item or "item" in self.history_columns.headings

    @property
    def named_columns(self) -> "NamedColumns":
        from simlot.files.erp.named_columns import NamedColumns

        return self.columns or NamedColumns()

    @property
    def history_columns(self) -> "NamedInExport":
        """Whether by `columns` or by an option of their own."""
        named = self.named_columns.of("history")
        by_option = {role: getattr(self, role) for role in ROLES if getattr(self, role) is not None}
        return named._replace(headings=by_option | named.headings)


ABOUT: dict[str, About] = {option.name: option.metadata["about"] for option in fields(Options)}
DEFAULTS: dict[str, Any] = {option.name: option.default for option in fields(Options)}
# The options that name a column.
ROLES = tuple(name for name, about in ABOUT.items() if about.kind is Kind.COLUMN)
# `init` and `update` have a period of their own, and take the export's date from `today`.
IMPORT_DEFAULTS = {name: DEFAULTS[name] for name, about in ABOUT.items() if about.for_imports}
# A backtest takes its period from the calendar.
BACKTEST_DEFAULTS = DEFAULTS | {"period": None, "half_life": "auto"}
