"""Units of measure: how many of an item's stock units another unit holds."""

import re
from collections.abc import Container, Iterator, Sequence
from functools import cache, lru_cache
from typing import NamedTuple

from simlot.costing.cautions import listed
from simlot.files.erp.columns import Columns, is_number
from simlot.files.tables.cells.names import folded, heading_key, loose_name
from simlot.files.tables.vocabulary import unit_names, vocabulary

_PIECES = "pieces"
_PAIR = 2
_AMOUNT = r"(?P<amount>\d+(?:\.\d\d?)?)\s*(?P<unit>[^\W\d_]*)"
_PACK = r"(?P<pack>[^\W\d_]+)"
# Box of 12, BOX100, Case (24 pcs) and Bag 25 kg; or 12-pack and 25 kg bag.
_SIZED_PACKS = (
    re.compile(rf"{_PACK}[\s(/_-]*(?:of|x|à|de|zu)?\s*{_AMOUNT}\)?"),
    re.compile(rf"{_AMOUNT}[\s/_-]+{_PACK}"),
    re.compile(r"(?P<amount>\d+)\s*(?P<unit>[^\W\d_]+)(?P<pack>)"),
)


class Unit(NamedTuple):
    """What a unit measures, and its size in that. A container measures only its own kind."""

    measures: str
    size: float
    is_container: bool = False


@cache
def _known_units() -> dict[str, Unit]:
    units = {
        name: Unit(about["measures"], about["size"]) if "size" in about else Unit(name, 1, True)
        for name, about in vocabulary("units").items()
    }
    return {spelling: units[name] for spelling, name in unit_names().items()}


@lru_cache(maxsize=4096)
def unit_named(name: str) -> Unit:
    """An unknown name is a container of its own."""
    known = _known_units()
    if (key := heading_key(name)) in known:
        return known[key]
    for form in _SIZED_PACKS:
        if found := form.fullmatch(folded(name)[:100]):
            content = known.get(found["unit"] or _PIECES)
            pack = known.get(found["pack"] or "pack")
            amount = float(found["amount"])
            if amount and pack and pack.is_container and content and not content.is_container:
                return Unit(content.measures, amount * content.size)
    return Unit(key, 1, True)


def ratio(unit: str, stock_unit: str) -> float | None:
    """How many stock units the unit holds, if their names alone say."""
    given, wanted = unit_named(unit), unit_named(stock_unit)
    return given.size / wanted.size if given.measures == wanted.measures else None


class ItemUnits:
    """What the scenario and the exports read so far say of each item's units."""

    def __init__(self) -> None:
        self._stock_units: dict[str, str] = {}
        self._counted: set[str] = set()
        self._sizes: dict[tuple[str, Unit], float] = {}
        # By item, the stock unit that was assumed, and a unit of its lines.
        self._assumed: dict[str, tuple[str, str]] = {}

    def stock_unit(self, item: str) -> str | None:
        return self._stock_units.get(loose_name(item))

    def is_counted(self, item: str) -> bool:
        """Whether the stock export names its unit, which then stands against any other."""
        return loose_name(item) in self._counted

    def set_stock_unit(self, item: str, unit: str, is_counted: bool = False) -> None:
        self._stock_units[loose_name(item)] = unit
        if is_counted:
            self._counted.add(loose_name(item))

    def set_size(self, item: str, unit: str, size: float) -> None:
        self._sizes[loose_name(item), unit_named(unit)] = size

    def size(self, item: str, unit: str) -> float | None:
        """In stock units, or None where nothing says. A blank unit is the stock's."""
        if not unit:
            return 1
        stock_unit = self.stock_unit(item)
        if stock_unit and ratio(unit, stock_unit) == 1:
            return 1
        stated = self._sizes.get((loose_name(item), unit_named(unit)))
        if stated is not None:
            return stated
        if not stock_unit and item in self._assumed:
            stock_unit = self._assumed[item][0]
        return ratio(unit, stock_unit) if stock_unit else None

    def assume_stock_unit(self, item: str, units: Sequence[str]) -> None:
        """Where no export names it, from its lines' units. The last of them is the latest."""
        unsized = [unit for unit in units if self.size(item, unit) is None]
        if not unsized or self.stock_unit(item) or item in self._assumed:
            return
        counts = [unit for unit in unsized if unit_named(unit).measures == "count"]
        # What is bought by the dozen is stocked by the piece, but pairs are stocked as pairs.
        if any(unit_named(unit).size != _PAIR for unit in counts):
            largest = max(counts, key=lambda unit: unit_named(unit).size)
            self._assumed[item] = _PIECES, largest
        elif not any(self.size(item, unit) for unit in units if unit):
            self._assumed[item] = unsized[-1], unsized[-1]

    def warnings(self, items: Container[str]) -> Iterator[str]:
        """For those of the items whose stock unit was assumed, unless all was in pieces."""
        items_by_guess: dict[tuple[str, str], list[str]] = {}
        for item, guess in self._assumed.items():
            if item in items and ratio(guess[1], _PIECES) != 1:
                items_by_guess.setdefault(guess, []).append(item)
        for (stock_unit, unit), guessed in items_by_guess.items():
            yield (
                f"{listed(guessed)}: lines are in {unit!r}, and no export names the unit of stock, "
                f"so stock and demand are taken to be in {stock_unit!r}; if they are not, export "
                "the stock's unit and the lines' conversion factor too"
            )


def find_unit_columns(columns: Columns) -> None:
    """For a history, sales or a forecast."""
    has_stock_unit = columns.find("stock_unit")
    has_unit = columns.find("unit", "order_unit", lambda cell: not is_number(cell))
    columns.find("factor", fits=is_number)
    if not columns.find("base_quantity") and "factor" not in columns.positions:
        of_line = [p for p in columns.headed("total_quantity") if columns.is_of_line(p)]
        beside_unit = columns.headed("stock_quantity") if has_stock_unit else []
        columns.choose("base_quantity", of_line or beside_unit)
    if columns.has_line_marks:
        # ERPNext adds up an order's lines under this heading.
        columns.set_aside.update(columns.headed("total_quantity"))
    if "pack_contents" in columns.named and not has_unit:
        columns.positions.setdefault("factor", columns.positions.pop("pack_contents"))
    if has_unit and not columns.positions.keys() & {"factor", "base_quantity"}:
        columns.find("pack_contents", fits=is_number)


def no_factor(item: str, unit: str, stock_unit: str | None, export: str) -> str:
    """The fault of a line that cannot be put in stock units."""
    other = f"is stocked in {stock_unit!r}" if stock_unit else "has lines in another unit too"
    return (
        f"{item!r} is in {unit!r} here, but {other}, and nothing says how many one holds; export "
        f"the conversion factor too, or name its column with --column {export}.factor=HEADING"
    )
