"""How a plan is shown, by every command that gives one."""

from typing import TYPE_CHECKING

import typer

from simlot.cli.output import print_table, printable, say, show

if TYPE_CHECKING:
    from simlot.model.plan import Result


def show_result(result: "Result", as_json: bool, kind: str = "Expected cost") -> None:
    show(result, as_json, lambda result: print_plan(result, kind))
    exit_if_failed(result)


def print_plan(result: "Result", kind: str, most: int = 30) -> None:
    _print_orders(result, most)
    print_cost(result, kind)


def _print_orders(result: "Result", most: int) -> None:
    from simlot.files.results.orders import status_of

    if not result.orders:
        print("Nothing needs ordering.")
        return
    # Only a live plan has a today, and none of its orders may be cut off.
    today = result.details.get("today")
    most = max(most, sum(order.release == today for order in result.orders))
    two_levels = any(order.site for order in result.orders)
    rows = [
        (
            order.item,
            order.supplier or "warehouse",
            *([order.site or "warehouse"] if two_levels else []),
            f"{order.quantity:,.10g}",
            order.release_date or order.release,
            order.due_date or order.due,
            order.planned_lead_time,
            status_of(order, today),
        )
        for order in sorted(result.orders, key=lambda order: (order.release, order.due))
    ]
    route = ["from", "to"] if two_levels else ["supplier"]
    print_table(["item", *route, "quantity", "release", "due", "lead time", ""], rows, most)


def print_cost(result: "Result", kind: str, with_safety_stock: bool = True) -> None:
    from simlot.report.cost_words import cost_parts
    from simlot.report.views.result import scenario_of

    error = ""
    if result.standard_error is not None:
        error = f" (simulated; standard error {result.standard_error:,.2f})"
    elif result.error_bound is not None:
        error = f" (to within {result.error_bound:.2g})"
    parts = cost_parts(result, scenario_of(result))
    proof = ""
    if result.optimal:
        for_lots = kind != "Nominal cost" and not result.details.get("live_planner")
        proof = ", proven optimal" + " for these lots" * for_lots
    elif result.lower_bound is not None and result.cost:
        proof = f", proven within {1 - result.lower_bound / result.cost:.3%} of the optimum"
    stocks = [f"{item} {level:,.10g}" for item, level in result.safety_stock.items() if level]
    more = f" and {len(stocks) - 5:,} more" if len(stocks) > 5 else ""
    print(f"\n{kind:<15}{result.cost:,.2f}{error}" + (f": {parts}" if parts else ""))
    print(f"{'Fill rate':<15}{result.fill_rate:.1%}")
    if result.spend and result.spend.total:
        now = f"{result.spend.today:,.2f} today, " * ("today" in result.details)
        print(f"{'Spend':<15}{now}{result.spend.total:,.2f} in all")
    if with_safety_stock:
        print(f"{'Safety stock':<15}{printable(', '.join(stocks[:5])) or 'none'}{more}")
    print(f"{'Method':<15}{result.method}{proof}, in {result.seconds:.2f} s")


def exit_if_failed(result: "Result") -> None:
    """Name each group that has no plan, and exit with 1; the other plans are out by now."""
    by_cause: dict[str, list[str]] = {}
    for item, cause in result.failed.items():
        by_cause.setdefault(cause, []).append(item)
    for cause, items in by_cause.items():
        say(f"error: no plan for {', '.join(map(repr, items))}: {cause}")
    if by_cause:
        raise typer.Exit(1)
