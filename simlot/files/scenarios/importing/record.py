"""The file beside a scenario that says what its last import wrote, and how it read the exports."""

import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from simlot.estimation.lead_times.estimates import Scorecard
from simlot.files.disk.source import is_folder
from simlot.model.errors import log
from simlot.model.limits import FORMAT

NAME = "imported.json"


@dataclass
class ImportRecord:
    """`written` is laid out as a scenario. `reading` has the options given for the history.

    `from_sales` lists the items whose forecast came from their sales, and `demand_cv` is one that
    was given by hand. `digest` is of the scenario's file as it was written.
    """

    written: dict[str, Any] = field(default_factory=dict)
    reading: dict[str, Any] = field(default_factory=dict)
    from_sales: list[str] = field(default_factory=list)
    scorecards: dict[str, Scorecard] = field(default_factory=dict)
    demand_cv: float | None = None
    digest: str | None = None

    def to_bytes(self) -> bytes:
        cards = {name: card._asdict() for name, card in self.scorecards.items()}
        document = {"format": FORMAT, **vars(self), "scorecards": cards}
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
        return ImportRecord(*parts, cards, document["demand_cv"], document["digest"])
    except (OSError, ValueError, TypeError, KeyError, AttributeError):
        log.warning(f"{path}: cannot be read, so all of the scenario counts as typed by you")
        return ImportRecord()
