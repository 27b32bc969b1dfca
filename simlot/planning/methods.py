"""The planning methods: each one's name, solver, and what it supports."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from simlot.model.errors import MethodError, shown, suggest
from simlot.model.parties import Item
from simlot.model.plan import Plan
from simlot.model.scenario import Scenario
from simlot.planning.releases import exact
from simlot.planning.releases.lots import Lots
from simlot.planning.releases.objective import Scored
from simlot.planning.releases.optimizer import ReleaseOptimizer
from simlot.runtime.effort import Effort


class Method(NamedTuple):
    """`solver` times given lots, unless `obstacle` says why it cannot."""

    name: str
    summary: str
    solver: Callable[[ReleaseOptimizer, Effort], Scored | exact.Proof]
    obstacle: Callable[[Lots], str | None] | None = None
    plans_retailers: bool = True
    # Whether it hands a live scenario to the live planner, and whether it may change given lots.
    plans_live: bool = False
    changes_lots: bool = False
    proves: bool = False
    # Whether it can plan with price breaks, order values, closed time and stock bounds.
    takes_terms: bool = True
    # Whether it takes only milliseconds, so that workers seldom pay.
    is_quick: bool = False

    def refusal(self, why: str) -> MethodError:
        fitting = (name for name, e in METHODS.items() if e.plans_retailers and e.takes_terms)
        return MethodError(
            f"method {self.name} does not fit this scenario: {why}; use one of {', '.join(fitting)}"
        )


def _rule(name: str, summary: str, is_quick: bool = True) -> Method:
    return Method(name, summary, lambda optimizer, _: optimizer.rule(name), is_quick=is_quick)


def _beyond_the_paper(lots: Lots) -> str | None:
    for name, item in lots.scenario.items.items():
        for field in ("dispersion", "level_cv", item.lost_sales_field):
            if field and getattr(item, field) not in (None, Item.model_fields[field].default):
                return f"the paper's model has no items.{name}.{field}"
    return None


_AUTO = Method(
    "auto",
    "`ga`, with the proof from `exact` where that is cheap",
    ReleaseOptimizer.auto,
    plans_live=True,
    proves=True,
)
_JOINT = Method(
    "joint",
    "lots, suppliers and releases together; never worse than `auto`",
    ReleaseOptimizer.auto,
    plans_retailers=False,
    plans_live=True,
    changes_lots=True,
)
_TABLE = (
    _AUTO,
    _JOINT,
    Method("ga", "simlot's genetic search; never worse than any rule", ReleaseOptimizer.ga),
    Method(
        "exact",
        "the proven optimum",
        ReleaseOptimizer.exact,
        exact.obstacle,
        proves=True,
        takes_terms=False,
    ),
    _rule("uniform", "the best single planned lead time for each supplier", is_quick=False),
    _rule("mean", "the mean lead time, rounded up"),
    _rule("newsboy", "for each shipment, the least `x` with `F(x) >= b / (b + h)`"),
    _rule("xmin", "the shortest lead time"),
    _rule("xmax", "the longest lead time"),
    Method(
        "paper-ga",
        "an elitist genetic search from a random start",
        ReleaseOptimizer.paper_ga,
        _beyond_the_paper,
        takes_terms=False,
    ),
)
METHODS = {method.name: method for method in _TABLE}
# What a study asks for: `joint` where other lots could pay, and `auto` elsewhere.
BEST = "best"


def check_method(name: str) -> None:
    if name not in METHODS:
        raise MethodError(f"method: unknown {shown(name)}; {suggest(name, METHODS)}")


def method_for(scenario: Scenario, name: str) -> Method:
    if name != BEST:
        return METHODS[name]
    is_random = scenario.has_random_lead_times and not scenario.retailers
    return _JOINT if (is_random or scenario.plans_from_today) and has_choice(scenario) else _AUTO


def uses_live_planner(scenario: Scenario, given: Plan | None, name: str) -> bool:
    method = _JOINT if name == BEST else METHODS[name]
    return scenario.plans_from_today and method.plans_live and (method.changes_lots or not given)


def has_choice(scenario: Scenario) -> bool:
    """Whether other lots than lot-for-lot from one supplier could pay."""
    if scenario.has_terms:
        return True
    for item in scenario.items:
        offers = scenario.offers(item)
        if len(offers) > 1:
            return True
        for name, offer in offers.items():
            supplier = scenario.suppliers[name]
            fees = np.any(supplier.order_cost) or np.any(offer.order_cost) or np.ptp(offer.price)
            if fees or offer.min_quantity or offer.multiple or supplier.capacity is not None:
                return True
    return False
