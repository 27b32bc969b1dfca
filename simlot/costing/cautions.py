"""What a user should know before trusting a cost."""

from simlot.model.scenario import Scenario


def listed(names: list[str]) -> str:
    more = f" and {len(names) - 3:,} more" if len(names) > 3 else ""
    return ", ".join(map(repr, names[:3])) + more


def unpriced_shortage(scenario: Scenario) -> list[str]:
    """The places, as a file names them, with demand but no backlog cost or service target."""
    return [
        f"retailers.{site}.items.{name}" if site else f"items.{name}"
        for site, name, point in scenario.demand_points()
        if point.backlog_cost is None
        and getattr(point, "fill_rate", None) is None
        and (any(point.demand or ()) or scenario.items[name].opening_stock < 0)
    ]


def cost_cautions(scenario: Scenario, fill_rate: float) -> list[str]:
    cautions = []
    if fill_rate < 1 - 1e-9 and (places := unpriced_shortage(scenario)):
        cautions.append(f"{listed(places)}: no backlog_cost, so shortages there cost nothing")
    overdue = [
        order.item
        for order in scenario.open_orders
        if order.release + scenario.law(order.supplier, order.item, order.release).longest
        < scenario.first_period
    ]
    if overdue:
        cautions.append(
            f"open orders of {listed(list(dict.fromkeys(overdue)))} are overdue even by their "
            f"longest lead time; they are assumed to arrive in "
            f"{scenario.label(scenario.first_period)}, so check them with the supplier"
        )
    today = (
        scenario.first_period if scenario.earliest_release is None else scenario.earliest_release
    )
    if future := [order.item for order in scenario.open_orders if order.release > today]:
        cautions.append(
            f"open orders of {listed(list(dict.fromkeys(future)))} are released after "
            f"{scenario.label(today)}; release is when an order was placed, not when it is expected"
        )
    return cautions


def horizon_cautions(scenario: Scenario) -> list[str]:
    """Orders near the horizon's ends have no neighbours to cover for them, or to cover for."""
    laws = {id(law): law for law in scenario.laws()}.values()
    spread = max((law.quantile(0.95) - law.quantile(0.05) for law in laws), default=0)
    if scenario.periods >= 3 * spread:
        return []
    return [
        f"the horizon ({scenario.periods} periods) is short against the lead times' spread "
        f"({spread} periods from the 5th to the 95th percentile), so its ends drive the answer; "
        f"extend the forecast to {3 * spread} periods before relying on the safety stock"
    ]
