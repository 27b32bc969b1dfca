"""An import's exports held against the last ones, before anything is written.

An objection stops the import unless it is forced. A warning does not.
"""

import datetime as dt
import os
from collections.abc import Iterator, Mapping
from pathlib import Path

from simlot.costing.cautions import listed
from simlot.files.disk.inputs import real_path
from simlot.files.disk.together import digest
from simlot.files.erp.facts import Exports, Facts
from simlot.files.erp.named_columns import FIELDS
from simlot.files.erp.outline import Outline
from simlot.files.erp.parameters import IMPORT
from simlot.files.scenarios.importing.imported import Imported
from simlot.files.scenarios.importing.record import ExportMark
from simlot.model.errors import InputError, one_error
from simlot.model.scenario import Scenario

# Without these, the same figures mean other quantities or prices.
_UNIT_FIELDS = {"unit", "factor", "base_quantity", "pack_contents"}
# Without these, lines count that did not, or count for more.
_QUALIFYING_FIELDS = {
    *("status", "cancelled", "completed", "type", "document_type", "expiry", "reserved"),
    *("open_quantity", "received_quantity", "price", "price_per", "discount", "currency"),
}


def marks_of(
    exports: Exports, outlines: Mapping[str, Outline], earlier: Mapping[str, ExportMark]
) -> dict[str, ExportMark]:
    """For the exports that were given. A pipe has no date, and cannot be read again."""
    marks = {}
    for name, outline in outlines.items():
        path: Path = getattr(exports, name)
        digests = earlier[name].digests if name in earlier else []
        saved = folder = None
        if path.is_file():
            fresh = digest(path.read_bytes())[:16]
            digests = [*(old for old in digests if old != fresh), fresh]
            saved, folder = (
                int(path.stat().st_mtime),
                digest(os.fsencode(real_path(path).parent))[:16],
            )
        kept = digests[-IMPORT.remembered_exports :]
        marks[name] = ExportMark(kept, saved, folder, outline.last_day, list(outline.fields))
    return marks


class Comparison:
    """`before` is the scenario as it was, and `earlier` has its last exports' marks."""

    def __init__(
        self,
        exports: Exports,
        facts: Facts,
        earlier: Mapping[str, ExportMark],
        before: Scenario | None,
    ) -> None:
        self.exports, self.facts, self.earlier, self.before = exports, facts, earlier, before
        self.marks = marks_of(exports, facts.outlines, earlier)

    def _pairs(self) -> Iterator[tuple[str, str, ExportMark, ExportMark]]:
        """For each export that was given before too: its kind, its file's name, and both marks."""
        for kind in (kind for kind in self.marks if kind in self.earlier):
            yield kind, getattr(self.exports, kind).name, self.earlier[kind], self.marks[kind]

    def of_files(self) -> list[str]:
        """The objections that need no import."""
        objections = [
            text for outline in self.facts.outlines.values() for text in outline.objections
        ]
        objections += self._other_kinds()
        for kind, name, last, new in self._pairs():
            if reason := _why_older(kind, last, new, self._can_repeat(kind)):
                objections.append(f"{name}: {reason}")
            if (
                kind != "stock"
                and _UNIT_FIELDS & {*last.fields}
                and not _UNIT_FIELDS & {*new.fields}
            ):
                objections.append(
                    f"{name}: has no column of units, as the last {kind} had, so boxes could count "
                    "as pieces"
                )
        return objections

    def _can_repeat(self, kind: str) -> bool:
        """Whether an honest export could be the same as that of an earlier week."""
        return kind == "stock" and len(self.facts.stock or ()) < IMPORT.fewest_items_to_tell

    def _other_kinds(self) -> Iterator[str]:
        for kind, mark in self.marks.items():
            for other, known in (*self.earlier.items(), *self.marks.items()):
                if other != kind and mark.saved is not None and mark.digests[-1] in known.digests:
                    name = getattr(self.exports, kind).name
                    yield f"{name}: is given as --{kind}, and has been given as --{other} too"
                    return

    def of_import(self, done: Imported, today: dt.date) -> list[str]:
        """The objections to what the import would do."""
        if self.before is None:
            return []
        return [
            *self._lost_orders(done),
            *self._lost_stock(self.before),
            *self._far_today(self.before, today),
        ]

    def _lost_orders(self, done: Imported) -> Iterator[str]:
        if self.exports.history and (lost := done.orders.vanished):
            names = (
                order.get("number") or f"{order['item']} of {order['release']}" for order in lost
            )
            yield (
                f"{self.exports.history.name}: has lost open orders without a receipt or a "
                f"cancellation: {listed(list(dict.fromkeys(names)))}; they would be closed and "
                "ordered again"
            )

    def _lost_stock(self, before: Scenario) -> Iterator[str]:
        if self.exports.stock and (stock := self.facts.stock) is not None:
            stocked = [name for name, item in before.items.items() if item.opening_stock > 0]
            lost = [name for name in stocked if name not in stock]
            is_foreign = not any(name in stock for name in before.items)
            is_cut_short = len(lost) >= IMPORT.fewest_lost_items and 2 * len(lost) > len(stocked)
            if lost and (is_foreign or is_cut_short):
                yield (
                    f"{self.exports.stock.name}: lacks {len(lost):,} of the {len(stocked):,} items "
                    f"that were in stock, such as {lost[0]!r}; they would count as having none"
                )

    def _far_today(self, before: Scenario, today: dt.date) -> Iterator[str]:
        """A history may be quiet for long, so only a long step from the last update is doubted."""
        earlier = before.date_of(before.today) or today
        ends = [outline.last_day for outline in self.facts.outlines.values() if outline.last_day]
        allowed = IMPORT.stale_days if ends else IMPORT.stray_date_days
        if purchasing := self.facts.purchasing:
            allowed = max(allowed, IMPORT.quiet_pauses * purchasing.longest_pause)
        if sales := self.facts.sales:
            # Sales by month are dated by the first day of their last month.
            allowed += (sales.history.calendar.start - sales.history.calendar.date_after(-1)).days
        if (today - max([earlier, *ends])).days > allowed:
            what = (
                f"the exports, which end on {max(ends)}" if ends else f"the last update, {earlier}"
            )
            yield f"today, {today}, lies far beyond {what}; check --today"

    def warnings(self) -> Iterator[str]:
        for kind, name, last, new in self._pairs():
            if new.saved is not None and last.digests[-1:] == new.digests[-1:]:
                yield f"{name}: is unchanged since the last import; check that it is today's {kind}"
            elif _is_saved_earlier(last, new) and last.folder != new.folder:
                yield f"{name}: was saved before the last {kind} was; check that it is today's"
            for field in sorted(_QUALIFYING_FIELDS & {*last.fields} - {*new.fields}):
                yield f"{name}: has no column for {FIELDS[kind][field]}, as the last {kind} had"


def _why_older(kind: str, last: ExportMark, new: ExportMark, can_repeat: bool) -> str | None:
    if last.last_day and new.last_day and new.last_day < last.last_day:
        return (
            f"ends on {new.last_day}, earlier than the last {kind}, which ended on "
            f"{last.last_day}; it may be cut short, or an older export"
        )
    if new.saved is None or last.digests[-1:] == new.digests[-1:]:
        return None
    if new.digests[-1] in last.digests and not can_repeat:
        return f"is an older export: it was imported before the last {kind} was"
    # Copying a file may or may not keep its date, so only files side by side can be compared.
    if last.folder == new.folder and _is_saved_earlier(last, new):
        return f"is an older export: it was saved before the last {kind} was"
    return None


def _is_saved_earlier(last: ExportMark, new: ExportMark) -> bool:
    return bool(last.saved and new.saved and new.saved < last.saved - IMPORT.older_file_seconds)


def refusal(path: Path, objections: list[str], is_new: bool) -> InputError:
    outcome = f"{path} is not written" if is_new else f"{path} is left as it was"
    return InputError(f"{one_error(objections)}\n  {outcome}. If all this is right, give --force.")
