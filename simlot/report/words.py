"""A run's findings in a planner's words."""

import datetime as dt
import re
from typing import NamedTuple

from simlot.buying.findings import Findings
from simlot.costing.cautions import rate_reached, unpriced_shortage
from simlot.model.plan import Order, Result
from simlot.model.scenario import Scenario
from simlot.problem.demand_errors import PERIOD_ERRORS
from simlot.report.cost_words import shortage_name
from simlot.studies.sensitivity import Row

_MOST_NAMED = 4
# A message quotes the user's names, and those stay as they are.
_TIMES = re.compile(
    r"""(?<!\w)(?:'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")"""
    r"|(?P<lead>\bin )?period -?\d+ \((?P<date>\d{4}-\d\d-\d\d)\)"
    r"|in periods (?P<first>-?\d+) to (?P<last>-?\d+)"
    r"|(?P<count>\d+) periods\b"
    r"|\b\d\d? [^\W\d]+ \((?P<again>\d{4}-\d\d-\d\d)\)"
)


class Card(NamedTuple):
    headline: str
    detail: str


class Summary(NamedTuple):
    action: Card
    saving: Card
    service: Card
    risk: Card
    check: str


def amount(value: float) -> str:
    """A cost or quantity with as many decimals as its size deserves."""
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:,.2f}".removesuffix(".00")


def units(quantity: float) -> str:
    """A forecast, which is whole where it is large, and is 0 only where none is expected."""
    if abs(quantity) >= 10:
        return f"{quantity:,.0f}"
    if 0 < quantity < 0.001:
        return "<0.001"
    return f"{quantity:z.2g}"


def counted(count: float, noun: str) -> str:
    return f"{count:,.10g} {noun}" + "s" * (count != 1)


def period_name(scenario: Scenario) -> str:
    return scenario.calendar.period if scenario.calendar else "period"


def day(date: dt.date) -> str:
    return f"{date.day} {date:%b %Y}"


def when(scenario: Scenario, period: int) -> str:
    date = scenario.date_of(period)
    return f"on {day(date)}" if date else f"in period {period}"


def dates_alone(scenario: Scenario, message: str) -> str:
    """The message without periods' numbers, where there is a calendar."""
    if (calendar := scenario.calendar) is None:
        return message

    def replace(found: re.Match[str]) -> str:
        if found["date"] and calendar.period in ("week", "month"):
            return f"{found['lead'] or ''}the {calendar.period} of {found['date']}"
        if found["date"]:
            return "on " * bool(found["lead"]) + found["date"]
        if found["first"]:
            end = calendar.date_after(int(found["last"]) + 1 - scenario.first_period)
            return f"from {scenario.date_of(int(found['first']))} to {end - dt.timedelta(1)}"
        if found["count"]:
            return counted(int(found["count"]), calendar.period)
        return found["again"] or found[0]

    return _TIMES.sub(replace, message)


def summarise(findings: Findings) -> Summary:
    cards = _action(findings), _saving(findings), _service(findings), _risk(findings)
    return Summary(*cards, _check(findings))


def _action(findings: Findings) -> Card:
    scenario, result = findings.scenario, findings.result
    if not result.orders:
        scope = ", for the items that are planned" if findings.unplanned else ""
        return Card("Order nothing", f"Stock and open orders cover all that can be bought{scope}.")
    first = min(order.release for order in result.orders)
    now = [order for order in result.orders if order.release == first]
    time = "now" if first == scenario.earliest_release else when(scenario, first)
    detail = f"{'; '.join(map(_order, now))}."
    if len(now) > _MOST_NAMED:
        spend = (
            f", for {amount(result.spend.today)}"
            if time == "now" and result.spend and result.spend.today
            else ""
        )
        detail = f"The table of orders lists them{spend}."
    if scenario.earliest_release is not None and first > scenario.earliest_release:
        detail += " Nothing needs releasing before then."
    if later := len(result.orders) - len(now):
        detail += f" The plan has {counted(later, 'later order')}."
    if late := sum(order.late for order in result.orders):
        detail += f" Already late: {counted(late, 'order')}."
    stocks = {item: level for item, level in result.safety_stock.items() if level}
    if scenario.plans_from_today:
        stocks = {}
    if len(stocks) == 1:
        ((item, level),) = stocks.items()
        detail += f" Hold a safety stock of {amount(level)} {item}."
    elif stocks:
        detail += f" Hold safety stock of {counted(len(stocks), 'item')}; orders.xlsx lists it."
    return Card(f"Release {counted(len(now), 'order')} {time}", detail)


def _order(order: Order) -> str:
    route = f"from {order.supplier}" if order.supplier else f"to {order.site}"
    return f"{amount(order.quantity)} {order.item} {route}"


def _saving(findings: Findings) -> Card:
    if findings.scenario.earliest_release is not None:
        # Nobody follows a live plan or a rule to the horizon's end, so their costs prove nothing.
        detail = "What a plan saves shows only when it is made again as orders arrive."
        hint = backtest_hint(findings, "SCENARIO") or "That cannot be tested with retailers."
        return Card("No saving is claimed", f"{detail} {hint}")
    result, mean = findings.result, findings.rules["mean"]
    saving = mean.cost - result.cost
    usual = "planning with the average lead time and the best safety stock for it"
    if abs(saving) <= 1e-9 * abs(mean.cost):
        return Card("No saving to be had", f"It costs {amount(result.cost)}, the same as {usual}.")
    detail = f"It costs {amount(result.cost)}, against {amount(mean.cost)} for {usual}."
    detail += f" {fill_rates_in_words(findings)}"
    if saving < 0:
        return Card(f"Costs {amount(-saving)} more", detail)
    if mean.costs.purchase > 0 and (rest := mean.cost - mean.costs.purchase) > saving:
        detail += f" The saving is {saving / rest:.0%} of that rule's costs other than purchase."
    return Card(f"Saves {amount(saving)} ({saving / mean.cost:.1%})", detail)


def fill_rates_in_words(findings: Findings) -> str:
    """To stand beside a saving against the mean rule, which may have been bought with service."""
    own, rule = findings.result.fill_rate, findings.rules["mean"].fill_rate
    return f"The plan meets {own:.1%} of demand on time, and that rule {rule:.1%}."


def never_replanned(findings: Findings) -> str | None:
    """Why a comparison with the usual rules says less than it seems to."""
    if findings.scenario.earliest_release is not None:
        return (
            "These costs are for plans that never change, each at its own fill rate. A buyer plans "
            "again as orders arrive, so a difference here is no saving."
        )
    cheaper = any(rule.cost < findings.result.cost for rule in findings.rules.values())
    if findings.scenario.has_uncertain_demand and cheaper:
        return "These costs are for plans that never change. simlot's is made to be planned again."
    return None


def missed_targets(findings: Findings) -> str | None:
    """The items that miss their fill rates, the furthest off first."""
    items, reached = findings.scenario.items, findings.result.missed_targets
    if not reached:
        return None
    targets = {name: items[name].fill_rate or 0.0 for name in reached}
    names = sorted(reached, key=lambda name: reached[name] - targets[name])
    misses = [
        f"{name} gets {100 * rate_reached(reached[name]):g}%, not {100 * targets[name]:.4g}%"
        for name in names[:_MOST_NAMED]
    ]
    if rest := names[_MOST_NAMED:]:
        misses.append(f"and {len(rest):,} more")
    words = f"The fill rate target is missed for {counted(len(names), 'item')}: "
    words += f"{'; '.join(misses)}."
    too_late = {order.item for order in findings.result.orders if order.late}
    too_late |= {shortage.item for shortage in findings.shortages if shortage.cause == "lead time"}
    if too_late & reached.keys():
        words += " That counts the demand which comes before a new order can arrive."
    return words


def _service(findings: Findings) -> Card:
    scenario, result, replayed = findings.scenario, findings.result, findings.simulation.plans[0]
    is_live = scenario.earliest_release is not None
    detail = f"Planning with the average lead time meets {findings.rules['mean'].fill_rate:.1%}."
    if is_live:
        span = counted(scenario.periods, period_name(scenario))
        detail = f"This covers the next {span}, if the plan is carried out as it stands."
    if missed := missed_targets(findings):
        detail = f"{missed} {detail}"
    if shortage_name(scenario) == "lost sales":
        detail += " Demand that is not met is lost."
    if replayed.costs.max() > replayed.p95:
        detail += f" At most one time in twenty will the cost pass {amount(replayed.p95)}."
    if unsold := sum(map(scenario.runs_out, scenario.items)):
        counts = "The rate counts" if is_live else "Both rates count"
        detail += f" {counts} the demand of {counted(unsold, 'item')} with no supplier."
    return Card(f"{result.fill_rate:.1%} of demand met on time", detail)


def _risk(findings: Findings) -> Card:
    study = findings.sensitivity
    if study is None or not study.rows:
        return Card("Not tested", untested(findings))
    # A target's shortages have no price, so there the risk shows in service alone.
    by_service = any(
        findings.scenario.items[item].fill_rate is not None for item in findings.studied
    )
    row = max(study.rows, key=lambda row: -row.kept_fill_rate if by_service else row.kept_cost)
    label, clause = change_in_words(findings.scenario, row)
    rise = row.kept_cost - study.cost
    if rise <= 0 and row.kept_fill_rate >= study.fill_rate:
        return Card("None found", "No change that was tested raises the cost or lowers service.")
    effects = [f"the cost rises by {amount(rise)}"] if rise > 0 else []
    effects += [f"the fill rate is {row.kept_fill_rate:.1%}"]
    detail = f"If {clause}, {' and '.join(effects)}"
    some = len(findings.studied) < len(findings.items)
    detail += f", for the {len(findings.studied)} costliest items." if some else "."
    if row.regret and row.regret > 0.02 * rise > 0:
        detail += f" Planning for it would win back {amount(row.regret)}."
    return Card(label[0].upper() + label[1:], detail)


def untested(findings: Findings) -> str:
    if unpriced_shortage(findings.scenario):
        are_all_lost = shortage_name(findings.scenario) == "lost sales"
        field = "lost_sale_cost" if are_all_lost else "backlog_cost"
        return f"Give each item a {field} to see what late deliveries would cost."
    return "The run stopped before the sensitivity study; give it more time."


def erp_in_words(findings: Findings) -> str:
    """What the ERP settings are for, and what they cost beside the plan."""
    scenario, extra = findings.scenario, findings.erp_result.cost - findings.result.cost
    cost = f"{amount(abs(extra))} {'less' if extra < 0 else 'more'}"
    service = (
        f"and meets {findings.erp_result.fill_rate:.1%} of demand on time against the plan's "
        f"{findings.result.fill_rate:.1%}."
    )
    if not scenario.plans_from_today:
        return (
            "One lead time for each item and source, for this plan's lots. That costs "
            f"{cost} than releasing each order as planned above, {service}"
        )
    words = (
        "The settings with which MRP costs least in the long run. From today's stock to the "
        f"horizon's end, following them costs {cost} than the plan above, {service}"
    )
    if scenario.has_uncertain_demand:
        words += " That favours MRP, which reacts to demand while the plan is priced as it stands."
    return words


def demand_in_words(scenario: Scenario) -> str:
    """What the plan assumes of demand."""
    items, unit = scenario.items.values(), period_name(scenario)
    sentences = []
    scatter = [field for field in PERIOD_ERRORS if any(getattr(item, field) for item in items)]
    if scatter:
        sentences.append(
            f"Each {unit}'s demand scatters around its forecast by the item's "
            f"{' and '.join(scatter)}."
        )
    if any(item.level_cv for item in items):
        sentences.append(
            f"An item's forecast may be too high or too low in all {unit}s alike, by its level_cv."
        )
    if not sentences:
        sentences.append("Demand equals its forecast.")
    if any(item.customer_orders for item in items):
        sentences.append(f"Customer orders are certain, and count towards their {unit}'s forecast.")
    return " ".join(sentences)


def proof_in_words(result: Result) -> str:
    rivals = "plan" if result.details.get("live_planner") else "timing of its lots"
    if result.optimal:
        return f"proven the best {rivals}"
    if result.lower_bound is not None and result.cost:
        return f"proven within {1 - result.lower_bound / result.cost:.2%} of the best {rivals}"
    return "the best found, with no proof that none is better"


def backtest_hint(findings: Findings, scenario_name: str) -> str | None:
    """The command, with the real deliveries and sales where the scenario came from those."""
    if findings.scenario.retailers:
        return None
    command = f"simlot backtest {scenario_name}"
    if findings.scorecards:
        command += " --history HISTORY"
    if findings.past_sales:
        command += " --sales SALES"
    exports = ", on your own exports" if findings.scorecards or findings.past_sales else ""
    unit = period_name(findings.scenario)
    return f"To see what replanning each {unit} saves against MRP{exports}: {command}"


def _check(findings: Findings) -> str:
    runs, replayed = findings.confirmation.runs, findings.confirmation.plans[0]
    low, high = replayed.interval
    found = f"{runs:,} SimPy replays cost {amount(replayed.mean)} on average"
    found += f" (95% interval {amount(low)} to {amount(high)})" if low < high else ""
    if replayed.expected_cost is None:
        error = f"{findings.result.standard_error or 0:,.2f}"
        return f"{found}. The plan's own cost is simulated too, with a standard error of {error}."
    scenario = findings.scenario
    is_random = scenario.has_random_lead_times or scenario.needs_simulation
    agreed = "confirms" if runs >= 100 or not is_random else "is too few to confirm, but fits,"
    verdicts = {True: agreed, False: "does NOT confirm", None: "met too few delays to test"}
    verdict = verdicts[replayed.agrees]
    return f"{found}, which {verdict} the exact cost of {amount(findings.result.cost)}."


def change_in_words(scenario: Scenario, row: Row) -> tuple[str, str]:
    """A sensitivity level as a short label, and as a clause to follow 'If'."""
    level = row.level
    match row.factor:
        case "mean":
            span = counted(abs(level), period_name(scenario))
            way = "longer" if level > 0 else "shorter"
            return f"lead times {span} {way}", f"every delivery takes {span} {way} than modelled"
        case "shape":
            return f"{level} lead times", f"lead times are {level}, with the same mean and variance"
        case "correlation":
            clause = f"one late delivery makes the next likelier (correlation {level:g})"
            return f"delays come in runs ({level:g})", clause
        case "overtaking":
            verb = "can" if level else "cannot"
            return f"orders {verb} overtake", f"an order {verb} arrive before one released earlier"
        case "demand_cv" if any(i.dispersion or i.level_cv for i in scenario.items.values()):
            clause = f"demand misses its forecast by about {level:.0%} beside its usual errors"
            return f"an added forecast error of {level:.0%}", clause
        case "level_cv":
            clause = f"demand stays about {level:.0%} above or below its forecast"
            return f"forecast off by {level:.0%} throughout", clause
        case "demand_cv":
            return (
                f"forecast error of {level:.0%}",
                f"demand misses its forecast by about {level:.0%}",
            )
        case _:
            way = f"{abs(level):.0%} {'more' if level > 0 else 'less'}"
            return f"lead times vary {way}", f"lead times have {way} variance"
