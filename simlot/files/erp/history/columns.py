"""Which sheet and which columns of an export hold the supplier, the dates and the rest."""

from collections.abc import Collection, Sequence

from simlot.files.erp.history.options import ROLES, Options
from simlot.files.tables.cells.names import Names, heading_key, name_of
from simlot.files.tables.headings import candidates
from simlot.files.tables.kinds import history_headings
from simlot.files.tables.table import Sheet, Table, find_table
from simlot.model.errors import InputError, gathering, shown, suggest

_MEANINGS = {
    "supplier": "the supplier",
    "ordered": "the date of the order",
    "received": "the date of the actual receipt (not a scheduled or expected one)",
    "item": "the item",
}


def choose_table(sheets: Sequence[Sheet], options: Options) -> Table:
    wanted = history_headings() | {
        heading_key(name) for role in ROLES if (name := getattr(options, role))
    }
    names = [sheet.name for sheet in sheets if sheet.name]
    if options.sheet is not None:
        if (name := Names(names).find(options.sheet)) is None:
            raise InputError(
                f"there is no sheet {options.sheet!r}; {suggest(options.sheet, names)}"
            )
        sheets = [sheet for sheet in sheets if sheet.name == name]
    table = find_table(sheets, wanted)
    others = [sheet for sheet in sheets if sheet.name != table.sheet.name and any(sheet.rows())]
    if others and (rival := find_table(others, wanted)).known >= min(max(table.known, 1), 3):
        raise InputError(
            f"the sheets {table.sheet.name!r} and {rival.sheet.name!r} could both be the "
            "history; name one with --sheet"
        )
    return table


def choose_columns(
    table: Table, options: Options, also: Collection[str]
) -> tuple[dict[str, int], list[str]]:
    """The position of each role's column, and a warning for each optional one that is in doubt."""
    headings = [name_of(cell) for cell in table.headings]
    needed = ["supplier", "ordered", "received"]
    if options.by_item:
        needed.append("item")
    columns = {}
    with gathering() as faults:
        for role in ROLES:
            with faults.noting():
                if (given := getattr(options, role)) is not None:
                    columns[role] = _named(headings, role, given)
                elif role in needed:
                    columns[role] = _usual(headings, role)
    if columns["ordered"] == columns["received"]:
        raise InputError(
            f"{headings[columns['ordered']]!r} cannot date both the order and the receipt; "
            "name two columns with --ordered and --received"
        )
    doubts = []
    for role in (*also, "quantity", "status", "promised"):
        found = [] if role in columns else candidates(headings, role, columns.values())
        if len(found) == 1 or (found and role == "description"):
            columns[role] = found[0]
        elif found:
            choices = " or ".join(shown(headings[position]) for position in found)
            fix = f"name it with {_flag(role)}" if role in ROLES else "rename the other"
            doubts.append(f"the {role} could be in {choices}, so neither is used; {fix}")
    return columns, doubts


def _flag(role: str) -> str:
    return f"--{role.replace('_', '-')}"


def _named(headings: list[str], role: str, given: str) -> int:
    flag = _flag(role)
    found = [p for p, heading in enumerate(headings) if heading == given]
    found = found or [p for p, h in enumerate(headings) if heading_key(h) == heading_key(given)]
    if not found:
        raise InputError(f"{flag}: there is no column {shown(given)}; {suggest(given, headings)}")
    if len(found) > 1:
        raise InputError(f"{flag}: {len(found)} columns are headed {shown(given)}; rename one")
    return found[0]


def _usual(headings: list[str], role: str) -> int:
    if len(found := candidates(headings, role)) == 1:
        return found[0]
    choices = [headings[position] for position in found] or list(filter(None, headings))
    listed = ", ".join(map(shown, choices[:40]))
    if not found and not headings[0]:
        listed += ", or give it a heading if it has none"
    raise InputError(
        f"not sure which column holds {_MEANINGS[role]}; name it with --{role}, from {listed}"
    )
