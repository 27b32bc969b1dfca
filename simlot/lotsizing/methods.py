"""The table of lot-sizing methods, and the refusals that follow from it."""

from collections.abc import Callable
from functools import partial
from pkgutil import resolve_name
from typing import Any, NamedTuple

from simlot.lotsizing.options import DEFAULTS, Options, Run
from simlot.lotsizing.problem import obstacles
from simlot.lotsizing.single_item import rules
from simlot.model.errors import MethodError, shown, suggest

# Gives None with a proof that there is no plan.
Solver = Callable[[Any, Run], Any]
# Names what a method cannot take in a problem, or gives None.
Obstacle = Callable[[Any], str | None]


class Method(NamedTuple):
    name: str
    summary: str
    # One stock point: a solver of each group's `Problem`, or of the `Netted` scenario at once.
    by_group: Solver | None = None
    at_once: Solver | None = None
    obstacles: tuple[Obstacle, ...] = ()
    # A solver of a group's `Shipments`. Without one, the method proves nothing where they occur.
    by_shipment: Solver | None = None
    # Whether its answer for an item by itself, with no limits, is Wagner and Whitin's.
    exact_alone: bool = False
    # With retailers: a solver of the `Layout`, and obstacles in its `Network`.
    warehouse: Solver | None = None
    warehouse_obstacles: tuple[Obstacle, ...] = ()
    options: tuple[str, ...] = ()
    # A solver of a group's `terms.layout.Layout`. Without one, the method refuses such terms.
    with_terms: Callable[..., Any] | None = None

    def fits(self, retailers: bool) -> bool:
        return bool(self.warehouse if retailers else self.by_group or self.at_once)

    def obstacle(self, problem: Any, retailers: bool = False) -> str | None:
        tests = self.warehouse_obstacles if retailers else self.obstacles
        return next(filter(None, (test(problem) for test in tests)), None)


def _call(path: str, *arguments: Any) -> Any:
    return resolve_name(f"simlot.lotsizing.{path}")(*arguments)


def _lazy(path: str) -> Callable[..., Any]:
    """A function that is imported when called, so that a small job loads only what it needs."""
    return partial(_call, path)


_UNLIMITED = obstacles.capacity, obstacles.minimums, obstacles.line_costs
_BY_RULE = _lazy("terms.solvers:near_rule")
_NOT_TWO_LEVEL = _lazy("warehouse.search.two_level:obstacle")
_TABLE = (
    Method(
        "auto",
        "an exact programme where one applies, otherwise a search with a proven bound",
        by_group=_lazy("multi_item.auto:solve_auto"),
        by_shipment=_lazy("multi_item.consolidating:search_shipments"),
        exact_alone=True,
        warehouse=_lazy("warehouse.auto:solve_auto"),
        with_terms=_lazy("terms.solvers:by_search"),
    ),
    Method(
        "mip",
        "a mixed-integer programme with a strong formulation, in HiGHS",
        by_group=_lazy("mip.solve:solve_group"),
        by_shipment=_lazy("mip.solve:solve_shipments"),
        warehouse=_lazy("warehouse.mip.solve:solve_network"),
        with_terms=_lazy("terms.solvers:by_mip"),
    ),
    Method(
        "lot-for-lot",
        "orders each period's demand",
        at_once=partial(rules.solve_by, rules.lot_for_lot),
        with_terms=partial(_BY_RULE, rules.lot_for_lot),
        obstacles=(obstacles.capacity,),
        warehouse=_lazy("warehouse.baseline:solve_lot_for_lot"),
        warehouse_obstacles=(_lazy("warehouse.baseline:obstacle"),),
    ),
    Method(
        "period-order-quantity",
        "covers the periods that an economic order lasts at mean demand",
        at_once=partial(rules.solve_by, rules.period_order_quantity),
        with_terms=partial(_BY_RULE, rules.period_order_quantity),
        obstacles=(obstacles.capacity,),
    ),
    Method(
        "silver-meal",
        "covers more periods until the cost per period would rise",
        at_once=partial(rules.solve_by, rules.silver_meal),
        with_terms=partial(_BY_RULE, rules.silver_meal),
        obstacles=(obstacles.capacity,),
    ),
    Method(
        "wagner-whitin",
        "dynamic programme for one item and several suppliers",
        by_group=_lazy("single_item.solve:solve_exactly"),
        obstacles=(obstacles.capacity, obstacles.several_items),
        exact_alone=True,
    ),
    Method(
        "enumerate",
        "tree search, with a bound and six pruning rules",
        by_group=_lazy("published.suppliers.enumeration:enumerate_lots"),
        obstacles=_UNLIMITED,
    ),
    Method(
        "h1",
        "gives each item to the supplier whose cost it raises least, then improves",
        by_group=_lazy("published.suppliers.assignment:h1"),
        obstacles=(*_UNLIMITED, obstacles.changing_leads),
        options=("improve",),
    ),
    Method(
        "h2",
        "gives each item to the supplier that is cheapest for it alone, then improves",
        by_group=_lazy("published.suppliers.assignment:h2"),
        obstacles=(*_UNLIMITED, obstacles.changing_leads),
        options=("improve",),
    ),
    Method(
        "echelon-dp",
        "dynamic programme for prices that are an item's part plus a supplier's",
        by_group=_lazy("published.suppliers.echelon:echelon_dp"),
        obstacles=(*_UNLIMITED, obstacles.not_additive),
    ),
    Method(
        "echelon-heuristic",
        "the same programme for any prices, with up to k suppliers a period",
        by_group=_lazy("published.suppliers.echelon_heuristic:echelon_heuristic"),
        obstacles=_UNLIMITED,
        options=("max_suppliers", "improve"),
    ),
    Method(
        "branch-and-bound",
        "branches on the warehouse's order periods",
        warehouse=_lazy("published.partition.warehouse:solve_exactly"),
        warehouse_obstacles=(_NOT_TWO_LEVEL,),
        options=("bound",),
    ),
    Method(
        "partition",
        "solves intervals of the horizon in turn, then keeps their order periods",
        at_once=_lazy("published.partition.stock_point:solve_by_intervals"),
        obstacles=(obstacles.minimums,),
        warehouse=_lazy("published.partition.warehouse:solve_by_intervals"),
        warehouse_obstacles=(_NOT_TWO_LEVEL, _lazy("published.partition.intervals:obstacle")),
        options=("interval", "overlap", "gap", "bound"),
    ),
)
METHODS = {method.name: method for method in _TABLE}


def method_named(name: str, options: Options, retailers: bool) -> Method:
    """The method, unless it would ignore an option or does not plan such a scenario."""
    if not isinstance(name, str) or (method := METHODS.get(name)) is None:
        raise MethodError(f"method: unknown method {shown(name)}; {suggest(name, METHODS)}")
    for option, value, default in zip(Options._fields, options, DEFAULTS, strict=True):
        if value != default and option not in method.options:
            users = " or ".join(each.name for each in _TABLE if option in each.options)
            raise MethodError(
                f"{option}: method {name} does not use it; leave it out, or choose method {users}"
            )
    if not method.fits(retailers):
        plans = "one stock point" if retailers else "a warehouse and its retailers"
        raise MethodError(
            f"method {name}: plans {plans}, and this scenario has {'' if retailers else 'no '}"
            f"retailers; use method {fitting([], retailers)}"
        )
    options.check()
    return method


def fitting(problems: list[Any], retailers: bool = False) -> str:
    """The names of the methods that can plan all of these."""
    return ", ".join(
        method.name
        for method in _TABLE
        if method.fits(retailers) and not any(method.obstacle(each, retailers) for each in problems)
    )
