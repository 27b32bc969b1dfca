"""A backtest's findings in a planner's words."""

from simlot.report.words import amount, counted, day, period_name
from simlot.studies.backtest.outcome import Outcome

_RIVALS = {
    "settings": "your ERP's settings",
    "spreadsheet": "a spreadsheet's reorder rule",
    "tuned": "well-tuned MRP",
    "textbook": "MRP with the textbook's safety stock",
    "mrp": "MRP with no safety stock",
}
# A backtest on draws speaks in the present tense, and one on real events in these words.
_TENSES = {
    "saves": "would have saved",
    "costs": "would have cost",
    "meets": "would have met",
}
# Fill rates further apart than this are not the same service.
_SAME_SERVICE = 0.005
# A cost that is this many times smaller than a difference is next to nothing, or only rounding.
_LARGEST_SHARE = 10


def unit_of(outcome: Outcome) -> str:
    return outcome.real.period if outcome.real else period_name(outcome.scenario)


def verdict(outcome: Outcome) -> str:
    """What following simlot saves or costs against the rules in use and the best-set MRP."""
    policies = outcome.policies
    rivals = [name for name in _RIVALS if name in policies and "simlot" in policies]
    rivals = rivals[: 1 + ("settings" in rivals) + ("spreadsheet" in rivals)]
    cheapest = min(policies, key=lambda name: policies[name]["cost"])
    sentences = [_against(outcome, rival) for rival in rivals] or [_alone(outcome, cheapest)]
    targets = any(item.fill_rate is not None for item in outcome.scenario.items.values())
    rates = [policies[name]["fill_rate"] for name in (["simlot", *rivals] if rivals else policies)]
    if targets and max(rates) - min(rates) > _SAME_SERVICE:
        sentences.append("Shortages of items with a fill_rate are not in the costs.")
    if outcome.history:
        sentences.append(_prediction(outcome, "simlot" if rivals else cheapest))
    if outcome.too_short and outcome.real:
        sentences.insert(0, "This history is too short to tell, so take what follows as a hint.")
    elif outcome.too_short:
        sentences.insert(0, "This backtest is too short to tell, so take what follows as a hint.")
        sentences.append(f"For a finding, use --periods {outcome.periods_to_tell} or more.")
    return " ".join(sentences)


def _has_share(difference: float, cost: float) -> bool:
    """Whether a difference says anything as a percentage of this cost."""
    return abs(difference) < _LARGEST_SHARE * cost


def _verb(outcome: Outcome, verb: str) -> str:
    return _TENSES[verb] if outcome.real else verb


def _alone(outcome: Outcome, name: str) -> str:
    figures, most = outcome.policies[name], " least:" * (len(outcome.series) > 1)
    cost = f"{amount(figures['cost'])} a {unit_of(outcome)}"
    return (
        f"Policy {name} {_verb(outcome, 'costs')}{most} {cost}, "
        f"meeting {figures['fill_rate']:.1%} of demand on time."
    )


def _against(outcome: Outcome, rival: str) -> str:
    ours, theirs = outcome.policies["simlot"], outcome.policies[rival]
    saving = outcome.difference(rival, "simlot")
    saves, costs = _verb(outcome, "saves"), _verb(outcome, "costs")
    size = f"{amount(abs(saving.mean))} a {unit_of(outcome)}"
    if _has_share(saving.mean, theirs["cost"]):
        size += f" ({abs(saving.mean) / theirs['cost']:.1%})"
    claim = f"{saves} {size} against" if saving.mean > 0 else f"{costs} {size} more than"
    words = f"Following simlot {claim} {_RIVALS[rival]}"
    words += f", give or take {amount(saving.half_width)}." if saving.half_width >= 0.005 else "."
    if abs(saving.mean) <= 1e-9 * (1 + theirs["cost"]):
        words = f"Following simlot {costs} the same as {_RIVALS[rival]}."
    elif abs(saving.mean) <= saving.half_width:
        longer = "history" if outcome.real else "backtest"
        words += f" That is within the noise: a longer {longer} may tell them apart."
    met = f"{ours['fill_rate']:.1%} of demand on time, against {theirs['fill_rate']:.1%}"
    return f"{words} It {_verb(outcome, 'meets')} {met}."


def _prediction(outcome: Outcome, name: str) -> str:
    figures, surprise = outcome.policies[name], outcome.surprise(name)
    low, high = figures["predicted_interval"]
    words = f"For {name}, the laws known at the time predicted {amount(figures['predicted_cost'])}"
    words += f" a {unit_of(outcome)}"
    if amount(low) != amount(high):
        words += f" (from {amount(low)} to {amount(high)})"
    words += f" and {figures['predicted_fill_rate']:.1%} on time"
    if abs(surprise.mean) <= 0.005 * figures["predicted_cost"] + 1e-9:
        return f"{words}, and that cost came true."
    size = amount(abs(surprise.mean))
    if _has_share(surprise.mean, figures["predicted_cost"]):
        size = f"{abs(surprise.mean) / figures['predicted_cost']:.0%}"
    chance = "within the noise" if low <= figures["cost"] <= high else "past the noise"
    way = "more" if surprise.mean > 0 else "less"
    return f"{words}; real deliveries cost {size} {way}, which is {chance}."


def basis(outcome: Outcome) -> str:
    unit = unit_of(outcome)
    runs = f"{counted(outcome.runs, 'run')} of {counted(outcome.periods, unit)}"
    costs = f"Costs are for a {unit}, without purchases at the lowest price; intervals are 95%."
    if outcome.real is None:
        return f"{runs}, after a warm-up of {outcome.warm_up:,}. {costs}"
    happened, assumed = [], "Demand and costs are the scenario's, not those of the time."
    if outcome.sales:
        happened.append(f"the real sales of {counted(outcome.sales.items, 'item')}")
        assumed = "Each forecast was made from the sales before it. Costs are the scenario's."
    if outcome.history:
        orders = counted(sum(outcome.history.deliveries.values()), "real order")
        happened.append(f"the lead times of {orders}")
    return (
        f"{runs} from {day(outcome.real.dates[0])}, on {' and '.join(happened)}. {assumed} {costs}"
    )
