"""A result that knows its scenario, and so can show itself."""

from typing import TYPE_CHECKING, Any

from pydantic import PrivateAttr

from simlot.files.results.orders import status_of
from simlot.model import plan
from simlot.model.errors import InputError
from simlot.model.scenario import Scenario
from simlot.report.cost_words import cost_parts
from simlot.report.views.markup import MOST_ROWS, heading, note, quantity, table, view, warnings
from simlot.report.views.points import chosen_point

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_NAMED = 5


class Result(plan.Result):
    __doc__ = plan.Result.__doc__

    _scenario: Scenario | None = PrivateAttr(None)
    # Whether lead times were taken as certain.
    _is_nominal: bool = PrivateAttr(False)

    @classmethod
    def of(cls, result: plan.Result, scenario: Scenario, is_nominal: bool = False) -> "Result":
        viewed = cls.model_construct(set(result.model_fields_set), **dict(result))
        viewed._scenario, viewed._is_nominal = scenario, is_nominal
        return viewed

    def __eq__(self, other: object) -> bool:
        """By the fields alone, so that it equals a plain result too."""
        return dict(self) == dict(other) if isinstance(other, plan.Result) else NotImplemented

    def plot(self, item: str | None = None, site: str | None = None) -> "Figure":
        """One item's orders against its demand, and each from release to arrival.

        By default it is the item whose demand is worth most, at the warehouse if there is one.
        """
        from simlot.report.plots.orders import plot_orders

        if (scenario := self._scenario) is None:
            raise InputError("this result has no scenario to plot; pass both to evaluate")
        return plot_orders(scenario, self, chosen_point(scenario, item, site))

    def _repr_html_(self) -> str | None:
        if (scenario := self._scenario) is None:
            return None
        failures = [f"no plan for {item!r}: {cause}" for item, cause in self.failed.items()]
        kind = "Nominal" if self._is_nominal else "Expected"
        cost = f"{kind} cost {self.cost:,.2f} {scenario.currency or ''}".strip()
        return view(
            heading(f"{cost}.", f"{self.fill_rate:.1%} of demand is met on time."),
            orders_table(scenario, self, "to_frame()") or note("Nothing needs ordering."),
            note(_safety_stock(self) if not scenario.plans_from_today else ""),
            note(_costs(self, scenario)),
            note(f"Method {self.method}{_proof(self, self._is_nominal)}, in {self.seconds:.2f} s."),
            warnings([*failures, *self.warnings]),
        )


def scenario_of(result: plan.Result) -> Scenario | None:
    return result._scenario if isinstance(result, Result) else None


def orders_table(scenario: Scenario, result: plan.Plan, rest: str) -> str:
    """The first orders to be released."""

    def row(order: plan.Order) -> dict[str, Any]:
        return {
            "item": order.item,
            "description": scenario.items[order.item].description,
            "from": order.supplier or "warehouse",
            "to": order.site or "warehouse" if scenario.retailers else None,
            "quantity": quantity(order.quantity),
            "release": scenario.date_of(order.release) or order.release,
            "due": scenario.date_of(order.due) or order.due,
            "status": status_of(order, scenario.earliest_release),
        }

    orders = sorted(result.orders, key=lambda order: (order.release, order.due))
    return table(list(map(row, orders[:MOST_ROWS])), rest, len(orders))


def _safety_stock(result: plan.Result) -> str:
    stocks = [f"{item} {quantity(level)}" for item, level in result.safety_stock.items() if level]
    more = f" and {len(stocks) - _MOST_NAMED:,} more" if stocks[_MOST_NAMED:] else ""
    return f"Safety stock: {', '.join(stocks[:_MOST_NAMED])}{more}." if stocks else ""


def _costs(result: plan.Result, scenario: Scenario) -> str:
    parts = cost_parts(result, scenario)
    words = f"Costs: {parts}." if parts else ""
    if result.standard_error is not None:
        words += f" They are simulated, with a standard error of {result.standard_error:,.2f}."
    elif result.error_bound is not None:
        words += f" They are computed to within {result.error_bound:.2g}."
    if result.spend and result.spend.total:
        today = f"{result.spend.today:,.2f} today, " * (scenario.earliest_release is not None)
        words += f" Spend: {today}{result.spend.total:,.2f} in all."
    return words


def _proof(result: plan.Result, is_nominal: bool) -> str:
    lots = "" if is_nominal or result.details.get("live_planner") else " for these lots"
    if result.optimal:
        return f", proven optimal{lots}"
    if result.lower_bound is not None and result.cost:
        return f", proven within {1 - result.lower_bound / result.cost:.2%} of the optimum{lots}"
    return ""
