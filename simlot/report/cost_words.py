"""A cost's parts in words. The part named `backlog` has the cost of lost sales too."""

from simlot.costing.cautions import listed
from simlot.model.plan import Result
from simlot.model.scenario import Scenario
from simlot.problem.shortage import shortage_of


def _losing_sales(scenario: Scenario) -> tuple[list[str], list[str]]:
    """The items whose unmet demand is lost, and those for which it waits."""
    items = {name: item for name, item in scenario.items.items() if not item.replaced_by}
    lost = [name for name, item in items.items() if shortage_of(item).is_lost]
    waiting = [name for name, item in items.items() if not shortage_of(item).is_lost]
    return lost, waiting


def shortage_name(scenario: Scenario) -> str:
    """What the `backlog` part of a cost is for."""
    lost, waiting = _losing_sales(scenario)
    if not lost:
        return "backlog"
    return "backlog and lost sales" if waiting else "lost sales"


def cost_parts(result: Result, scenario: Scenario | None) -> str:
    """The parts of the cost that are not 0."""
    shortage = shortage_name(scenario) if scenario else "backlog"
    parts = ((shortage if name == "backlog" else name, cost) for name, cost in result.costs)
    return ", ".join(f"{name} {cost:,.2f}" for name, cost in parts if cost)


def shortage_in_words(scenario: Scenario) -> str:
    """What the plan assumes of demand that stock cannot meet."""
    lost, waiting = _losing_sales(scenario)
    backlog = "waits as backlog, which is charged until it clears."
    if not lost:
        return f"Demand that is not met {backlog}"
    purchase = (
        "A lost sale is not owed later. Its unit still counts under purchase, at the item's lowest "
        "price, so that not buying does not look like a saving."
    )
    if not waiting:
        return f"Demand that is not met is lost. {purchase}"
    return f"Unmet demand for {listed(lost)} is lost; for the other items it {backlog} {purchase}"
