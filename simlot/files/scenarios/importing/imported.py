"""What an import is told by the user, and what it did."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

from simlot.files.scenarios.importing.merge import Change
from simlot.files.scenarios.importing.sales.forecasting import Learnt
from simlot.files.scenarios.importing.supply.open_orders import Reconciled


class Terms(NamedTuple):
    """What the user says that no export does."""

    carrying_rate: float | None
    fill_rate: float | None
    demand_cv: float | None
    order_cost: float | None
    lost_sales: bool | None
    currency: str | None
    rates: dict[str, float] | None


@dataclass
class Imported:
    """`lacking` lists items, or suppliers, by what they have none of."""

    changes: list[Change]
    orders: Reconciled = field(default_factory=lambda: Reconciled([], [], [], [], []))
    lacking: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))
    defaults: list[str] = field(default_factory=list)
    learnt: Learnt = field(default_factory=lambda: Learnt({}, {}, []))
    warnings: list[str] = field(default_factory=list)
