"""The file beside a scenario that says what its last import wrote, and how it read the exports."""

import datetime as dt
import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from simlot.estimation.lead_times.estimates import Scorecard
from simlot.files.scenarios.importing.past_sales import PastSales
from simlot.files.stored import record_path
from simlot.model.errors import log
from simlot.model.limits import FORMAT

_OPTIONAL = ("sales", "left_out", "customer_orders", "reserved", "exports", "earlier_version")


class CustomerOrder(NamedTuple):
    """What is ordered for the days from `first` until before `end`."""

    first: dt.date
    end: dt.date
    quantity: float


class ExportMark(NamedTuple):
    """What is remembered of an export, to hold the next one against it.

    Attributes:
        digests: Of its contents, after those of the files that were given before it.
        saved, folder: When its file was saved, in seconds, and a digest of its folder's path.
        last_day, fields: As in its `Outline`.
    """

    digests: list[str]
    saved: int | None
    folder: str | None
    last_day: dt.date | None
    fields: list[str]


@dataclass
class ImportRecord:
    """`written` is laid out as a scenario. `reading` has the options given for the history.

    `from_sales` lists the items whose forecast came from their sales, and `demand_cv` is one that
    was given by hand. `digest` is of the scenario's file as it was written.

    By item, `sales` has its past sales, `customer_orders` those dated ahead, and `left_out` the
    reason why it could not be planned. `reserved` has the stock reserved for customers, as orders
    of the day of its count. `exports` is by flag, and `earlier_version` is the journal's key to the
    scenario before the last update. All these are optional, since older records lack them.
    """

    written: dict[str, Any] = field(default_factory=dict)
    reading: dict[str, Any] = field(default_factory=dict)
    from_sales: list[str] = field(default_factory=list)
    scorecards: dict[str, Scorecard] = field(default_factory=dict)
    demand_cv: float | None = None
    digest: str | None = None
    sales: dict[str, PastSales] = field(default_factory=dict)
    left_out: dict[str, str] = field(default_factory=dict)
    customer_orders: dict[str, list[CustomerOrder]] = field(default_factory=dict)
    reserved: dict[str, list[CustomerOrder]] = field(default_factory=dict)
    exports: dict[str, ExportMark] = field(default_factory=dict)
    earlier_version: str | None = None

    def all_customer_orders(self) -> dict[str, list[CustomerOrder]]:
        items = self.customer_orders | self.reserved
        return {
            item: [*self.customer_orders.get(item, ()), *self.reserved.get(item, ())]
            for item in items
        }

    def to_bytes(self) -> bytes:
        cards = {name: card._asdict() for name, card in self.scorecards.items()}
        sales = {item: past.to_dict() for item, past in self.sales.items()}
        document = {"format": FORMAT, **vars(self), "scorecards": cards, "sales": sales}
        document["exports"] = {name: mark._asdict() for name, mark in self.exports.items()}
        for key in _OPTIONAL:
            if not document[key]:
                del document[key]
        return json.dumps(document, default=str).encode()


def read_record(scenario: Path) -> ImportRecord:
    """An empty one where there is none. The scenario itself never needs it."""
    if not (path := record_path(scenario)).is_file():
        return ImportRecord()
    try:
        document = json.loads(path.read_bytes())
        cards = {name: Scorecard(**card) for name, card in document["scorecards"].items()}
        parts = dict(document["written"]), dict(document["reading"]), list(document["from_sales"])
        record = ImportRecord(*parts, cards, document["demand_cv"], document["digest"])
        for item, past in document.get("sales", {}).items():
            record.sales[item] = PastSales.from_dict(past)
        record.left_out = dict(document.get("left_out", {}))
        record.customer_orders = _orders_by_item(document.get("customer_orders", {}))
        record.reserved = _orders_by_item(document.get("reserved", {}))
        for name, mark in document.get("exports", {}).items():
            last_day = mark["last_day"] and dt.date.fromisoformat(mark["last_day"])
            record.exports[name] = ExportMark(**mark | {"last_day": last_day})
        record.earlier_version = document.get("earlier_version")
        return record
    except (OSError, ValueError, TypeError, KeyError, AttributeError):
        log.warning(f"{path}: cannot be read, so all of the scenario counts as typed by you")
        return ImportRecord()


def _orders_by_item(stored: dict[str, Any]) -> dict[str, list[CustomerOrder]]:
    return {
        item: [
            CustomerOrder(dt.date.fromisoformat(first), dt.date.fromisoformat(end), float(quantity))
            for first, end, quantity in orders
        ]
        for item, orders in stored.items()
    }
