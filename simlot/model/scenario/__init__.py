"""The scenario: everything that is given, whatever file it came from.

Its questions are answered in three steps, each of which builds on the last: `horizon`, `sourcing`
and `lead_times`.
"""

from collections.abc import Mapping
from typing import Any, Self

from pydantic import ValidatorFunctionWrapHandler, model_validator

from simlot.model.errors import InputError
from simlot.model.fields import plain
from simlot.model.limits import FORMAT, MAX_ITEMS
from simlot.model.scenario.checks import check_scenario
from simlot.model.scenario.defaults import fill_in, with_dates_as_periods, with_placeholders
from simlot.model.scenario.lead_times import LeadTimes
from simlot.model.scenario.planned_demand import planned_items


class Scenario(LeadTimes):
    """Demand, costs and suppliers. `Scenario(**document)` takes what a scenario file holds.

    Parameters
    ----------
    items, suppliers, retailers : dict
        Each part's fields, by its name. docs/scenario.md lists them.
    open_orders : list, optional
        Orders that are placed, and not received before `first_period`.
    first_period, calendar : optional
        The number of the first period of demand; its date, with a period's length.
    earliest_release, safety_stock_from, holding_until : period or date, optional
        Today; the first period with safety stock; the last in which holding is charged.
    carrying_rate, fill_rate : float, optional
        For the items that give none: holding cost as a yearly share of the price; the target.
    currency, exchange_rates : optional
        The code that costs are in, and by code what one unit of each other currency costs in it.
    holidays : list, optional
        Dates, or [from, to] pairs, on which nothing is released or received.
    lost_sales : bool, optional
        For the items with a fill rate that do not say: whether unmet demand is lost.
    name, format : optional
        A title, and the version of the file format.
    """

    @model_validator(mode="wrap")
    @classmethod
    def _validate(cls, data: Any, handler: ValidatorFunctionWrapHandler) -> Any:
        if isinstance(data, Mapping):
            if isinstance(items := data.get("items"), Mapping) and len(items) > MAX_ITEMS:
                raise InputError(
                    f"items: {len(items):,} is past the limit of {MAX_ITEMS:,} items; "
                    "split the scenario"
                )
            data = with_dates_as_periods(data)
            check_scenario(scenario := handler(with_placeholders(data)))
            fill_in(scenario, data)
            return scenario
        check_scenario(scenario := handler(data))
        return scenario

    def to_dict(self) -> dict[str, Any]:
        """The scenario as a JSON file holds it; `Scenario(**that)` is equal to this one."""
        return {"format": FORMAT} | plain(self)

    def as_planned(self) -> Self:
        """The form that solvers and costs take: in one currency, with the demand to be met."""
        converted = self.in_one_currency()
        if changed := planned_items(converted):
            return converted.model_copy(update={"items": converted.items | changed})
        return converted

    @property
    def needs_simulation(self) -> str | None:
        """The field for which the scenario has no exact cost, or None where it has one."""
        for item in self.items.values():
            if field := item.lost_sales_field or item.error_field:
                return field
        if not all(supplier.overtaking for supplier in self.suppliers.values()):
            return "overtaking"
        if self.has_random_lead_times:
            if self.retailers:
                return "retailers"
            if any(supplier.correlation for supplier in self.suppliers.values()):
                return "correlation"
        return None
