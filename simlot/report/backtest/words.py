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
# On draws, and on a history.
_TENSES = {
    "saves": "would have saved",
    "costs": "would have cost",
    "meets": "would have met",
}
# Fill rates further apart than this are not the same service.
_SAME_SERVICE = 0.005
# A cost that is this many times smaller than a difference is next to nothing, or only rounding.
_LARGEST_SHARE = 10


def unit_of(found: Outcome) -> str:
    return found.real.period if found.real else period_name(found.scenario)


def verdict(found: Outcome) -> str:
    """What following simlot saves or costs against the rules in use and the best-set MRP."""
    policies = found.policies
    rivals = [name for name in _RIVALS if name in policies and "simlot" in policies]
    rivals = rivals[: 1 + ("settings" in rivals) + ("spreadsheet" in rivals)]
    cheapest = min(policies, key=lambda each: policies[each]["cost"])
    sentences = [_against(found, rival) for rival in rivals] or [_alone(found, cheapest)]
    targets = any(item.fill_rate is not None for item in found.scenario.items.values())
    rates = [policies[name]["fill_rate"] for name in (["simlot", *rivals] if rivals else policies)]
    if targets and max(rates) - min(rates) > _SAME_SERVICE:
        sentences.append("Shortages of items with a fill_rate are not in the costs.")
    if found.history:
        sentences.append(_prediction(found, "simlot" if rivals else cheapest))
    if found.too_short and found.real:
        sentences.insert(0, "This history is too short to tell, so take what follows as a hint.")
    elif found.too_short:
        sentences.insert(0, "This backtest is too short to tell, so take what follows as a hint.")
        sentences.append(f"For a finding, use --periods {found.periods_to_tell} or more.")
    return " ".join(sentences)


def _has_share(difference: float, cost: float) -> bool:
    """Whether a difference says anything as a percentage of this cost."""
    return abs(difference) < _LARGEST_SHARE * cost


def _verb(found: Outcome, verb: str) -> str:
    return _TENSES[verb] if found.real else verb


def _alone(found: Outcome, name: str) -> str:
    own, most = found.policies[name], " least:" * (len(found.series) > 1)
    return (
        f"Policy {name} {_verb(found, 'costs')}{most} {amount(own['cost'])} a {unit_of(found)}, "
        f"meeting {own['fill_rate']:.1%} of demand on time."
    )


def _against(found: Outcome, rival: str) -> str:
    own, other = found.policies["simlot"], found.policies[rival]
    saving, saves, costs = (
        found.difference(rival, "simlot"),
        *(_verb(found, e) for e in ("saves", "costs")),
    )
    size = f"{amount(abs(saving.mean))} a {unit_of(found)}"
    if _has_share(saving.mean, other["cost"]):
        size += f" ({abs(saving.mean) / other['cost']:.1%})"
    claim = f"{saves} {size} against" if saving.mean > 0 else f"{costs} {size} more than"
    words = f"Following simlot {claim} {_RIVALS[rival]}"
    words += f", give or take {amount(saving.half_width)}." if saving.half_width >= 0.005 else "."
    if abs(saving.mean) <= 1e-9 * (1 + other["cost"]):
        words = f"Following simlot {costs} the same as {_RIVALS[rival]}."
    elif abs(saving.mean) <= saving.half_width:
        longer = "history" if found.real else "backtest"
        words += f" That is within the noise: a longer {longer} may tell them apart."
    met = f"{own['fill_rate']:.1%} of demand on time, against {other['fill_rate']:.1%}"
    return f"{words} It {_verb(found, 'meets')} {met}."


def _prediction(found: Outcome, name: str) -> str:
    own, surprise = found.policies[name], found.surprise(name)
    low, high = own["predicted_interval"]
    words = f"For {name}, the laws known at the time predicted {amount(own['predicted_cost'])}"
    words += f" a {unit_of(found)}"
    if amount(low) != amount(high):
        words += f" (from {amount(low)} to {amount(high)})"
    words += f" and {own['predicted_fill_rate']:.1%} on time"
    if abs(surprise.mean) <= 0.005 * own["predicted_cost"] + 1e-9:
        return f"{words}, and that cost came true."
    size = amount(abs(surprise.mean))
    if _has_share(surprise.mean, own["predicted_cost"]):
        size = f"{abs(surprise.mean) / own['predicted_cost']:.0%}"
    chance = "within the noise" if low <= own["cost"] <= high else "past the noise"
    way = "more" if surprise.mean > 0 else "less"
    return f"{words}; real deliveries cost {size} {way}, which is {chance}."


def basis(found: Outcome) -> str:
    unit = unit_of(found)
    runs = f"{counted(found.runs, 'run')} of {counted(found.periods, unit)}"
    costs = f"Costs are for a {unit}, without purchases at the lowest price; intervals are 95%."
    if found.real is None:
        return f"{runs}, after a warm-up of {found.warm_up:,}. {costs}"
    happened, assumed = [], "Demand and costs are the scenario's, not those of the time."
    if found.sales:
        happened.append(f"the real sales of {counted(found.sales.items, 'item')}")
        assumed = "Each forecast was made from the sales before it. Costs are the scenario's."
    if found.history:
        orders = counted(sum(found.history.deliveries.values()), "real order")
        happened.append(f"the lead times of {orders}")
    return f"{runs} from {day(found.real.dates[0])}, on {' and '.join(happened)}. {assumed} {costs}"
