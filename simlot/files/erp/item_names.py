"""One name for each item, however the exports spell it."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping
from typing import TypeVar

from simlot.files.tables.cells.names import Names, folded
from simlot.model.errors import log

T = TypeVar("T")

_CODE_AND_NAME = re.compile(r"\[([^\[\]]*[^\[\]\s])\s*\]\s*(\S.*)", re.DOTALL)
# Odoo ends a group's title with the number of its rows, as in `WH/Stock (12)`.
ROW_COUNT = re.compile(r" \(\d+\)$")


def codes_and_descriptions(names: Iterable[str], known: Names) -> dict[str, tuple[str, str]]:
    """For the names that are written as Odoo writes `[BOLT] Steel bolt`.

    An item that is known by all of that keeps its name. So do `[NEW] Bolt` and `[NEW] Nut`: what
    goes with several descriptions is a tag, unless it is known to be an item's code.
    """
    parts: dict[str, tuple[str, str]] = {}
    descriptions = defaultdict(set)
    for name in names:
        if (found := _CODE_AND_NAME.fullmatch(name)) and not known.find(name):
            code, description = parts[name] = found[1].strip(), ROW_COUNT.sub("", found[2])
            descriptions[code].add(folded(description))
    return {
        name: (code, description)
        for name, (code, description) in parts.items()
        if len(descriptions[code]) == 1 or known.find(code)
    }


def usual_spellings(counts: Counter[str], known: Names, file_name: str) -> dict[str, str]:
    """For the names in one export that differ from a commoner one only in case or spacing.

    Typed lines do, which would split an item in two. Names of different known items stay apart.
    """
    spellings = defaultdict(list)
    for item, _ in counts.most_common():
        spellings[folded(item)].append(item)
    usual: dict[str, str] = {}
    for commonest, *others in spellings.values():
        if sum(item in known.known for item in (commonest, *others)) < 2:
            usual |= dict.fromkeys(others, commonest)
    if usual:
        rare, common = next(iter(usual.items()))
        more = f", and {len(usual) - 1:,} more names likewise" if len(usual) > 1 else ""
        log.warning(f"{file_name}: {rare!r} is taken to be {common!r}{more}")
    return usual


class ItemNames:
    """A spreadsheet may have changed a name's case, or dropped its leading zeros, in any export.

    The scenario's spelling stands. A new item has that with the most zeros.
    """

    def __init__(self, items: Iterable[str]) -> None:
        self._typed = set(items := list(items))
        self._first = {name: name for name in items}
        self._best = dict(self._first)

    @property
    def known(self) -> Names:
        return Names(self._best)

    def add(self, names: Collection[str]) -> None:
        known = self.known
        for name in (name for name in names if name not in self._first):
            # Where one export has both 7 and 007, they are two items.
            first = found if (found := known.find(name)) and found not in names else name
            self._first[name] = first
            best = self._best.setdefault(first, name)
            if first not in self._typed and name.isdigit() and len(name) > len(best):
                self._best[first] = name

    def best(self, name: str) -> str:
        """The spelling that the scenario gets. A name that no export lists stays as it is."""
        return self._best.get(self._first.get(name, name), name)

    def renamed(self, by_item: Mapping[str, T]) -> dict[str, T]:
        return {self._best[self._first[e]]: own for e, own in by_item.items() if e in self._first}
