"""What is asked for one group of items, and what comes back."""

from dataclasses import dataclass, field

from simlot.costing.outcome import StockCost
from simlot.model.plan import Plan
from simlot.planning.evolve import Records
from simlot.simulation.parameters import REPLAY

# The plans on the way from the `mean` rule to the best, each with one more freedom.
STEPS = ("timing", "safety stock", "lot sizes", "suppliers")
# The `uniform` rule on the best plan's own lots.
FOR_ERP = "erp"


@dataclass(frozen=True)
class Request:
    """`seconds` is the searches' effort. With `compare`, the rules and steps are planned too."""

    method: str
    seed: int
    seconds: float
    compare: bool = False
    # For the plan's cost, where that is simulated.
    most_runs: int = REPLAY.estimate[1]
    # For part of a group that was split: the one supplier to order from.
    supplier: str | None = None


@dataclass
class GroupPlans:
    """`bound` is on the whole cost of any timing of its lots or, if live, of any quantities."""

    plan: Plan
    method: str
    bound: float | None = None
    optimal: bool = False
    others: dict[str, Plan] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    logbook: Records = field(default_factory=list)
    # The plan's exact cost by item, where a worker could save the parent that work.
    stock_costs: dict[str, StockCost] = field(default_factory=dict)
