"""A catalogue's finished groups on disk, so that an interrupted run resumes from them."""

import hashlib
import json
from contextlib import suppress
from pathlib import Path

from simlot.files.guard.write import check_output
from simlot.model.errors import SimlotError
from simlot.model.plan import Plan
from simlot.model.version import __version__
from simlot.planning.catalogue import Group
from simlot.planning.request import GroupPlans


class CheckpointFile:
    """One line of JSON a group, under a digest of all that decides its plan.

    A changed scenario or option therefore misses, and a line torn by a crash is passed over.
    """

    def __init__(self, path: Path) -> None:
        check_output(path)
        self.path = path
        self._lines: dict[str, str] = {}
        with suppress(OSError), path.open(encoding="ascii", errors="replace") as file:
            self._lines = dict(line.partition(" ")[::2] for line in file)

    def recall(self, group: Group) -> GroupPlans | None:
        if not self._lines:
            return None
        try:
            fields = json.loads(self._lines[_digest(group)])
            others = {name: Plan(**plan) for name, plan in fields["others"].items()}
            return GroupPlans(**fields | {"plan": Plan(**fields["plan"]), "others": others})
        except (KeyError, TypeError, ValueError, AttributeError, SimlotError):
            return None

    def keep(self, group: Group, plans: GroupPlans) -> None:
        others = {name: plan.to_dict() for name, plan in plans.others.items()}
        fields = vars(plans) | {"plan": plans.plan.to_dict(), "others": others}
        del fields["stock_costs"]
        # Losing the means to resume must not lose the run itself.
        with suppress(OSError):
            self.path.parent.mkdir(parents=True, exist_ok=True)
            with self.path.open("a", encoding="ascii") as file:
                file.write(f"\n{_digest(group)} {json.dumps(fields)}")

    def discard(self) -> None:
        with suppress(OSError):
            self.path.unlink()


def _digest(group: Group) -> str:
    lots = group.lots and group.lots.to_dict()
    described = [__version__, group.scenario.to_dict(), lots, vars(group.request)]
    return hashlib.sha256(json.dumps(described).encode()).hexdigest()
