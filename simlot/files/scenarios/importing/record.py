"""The file beside a scenario that says what its last import wrote, and how it read the exports."""

import datetime as dt
import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from simlot.estimation.lead_times.estimates import Scorecard
from simlot.files.disk.source import is_folder
from simlot.files.scenarios.importing.past_sales import PastSales
from simlot.model.errors import log
from simlot.model.limits import FORMAT

NAME = "imported.json"
_OPTIONAL = ("sales", "left_out", "customer_orders")


class CustomerOrder(NamedTuple):
    """What is ordered for the days from `first` until before `end`."""

    first: dt.date
    end: dt.date
    quantity: float


@dataclass
class ImportRecord:
    """`written` is laid out as a scenario. `reading` has the options given for the history.

    `from_sales` lists the items whose forecast came from their sales, and `demand_cv` is one that
    was given by hand. `digest` is of the scenario's file as it was written.

    By item, `sales` has its past sales, `customer_orders` those dated ahead, and `left_out` the
    reason why it could not be planned. These three are optional, since older records lack them.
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

    def to_bytes(self) -> bytes:
        cards = {name: card._asdict() for name, card in self.scorecards.items()}
        sales = {item: past.to_dict() for item, past in self.sales.items()}
        document = {"format": FORMAT, **vars(self), "scorecards": cards, "sales": sales}
        for key in _OPTIONAL:
            if not document[key]:
                del document[key]
        return json.dumps(document, default=str).encode()


def record_path(scenario: Path) -> Path:
    return scenario / NAME if is_folder(scenario) else scenario.with_name(f"{scenario.name}.{NAME}")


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
        for item, orders in document.get("customer_orders", {}).items():
            record.customer_orders[item] = [
                CustomerOrder(dt.date.fromisoformat(first), dt.date.fromisoformat(end), float(size))
                for first, end, size in orders
            ]
        return record
    except (OSError, ValueError, TypeError, KeyError, AttributeError):
        log.warning(f"{path}: cannot be read, so all of the scenario counts as typed by you")
        return ImportRecord()
