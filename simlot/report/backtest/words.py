"""A backtest's findings in a planner's words."""

from simlot.report.words import amount, counted, period_name
from simlot.studies.backtest.outcome import Outcome

_RIVALS = {
    "tuned": "well-tuned MRP",
    "textbook": "MRP with the textbook's safety stock",
    "mrp": "MRP with no safety stock",
}
# Fill rates further apart than this are not the same service.
_SAME_SERVICE = 0.005


def verdict(found: Outcome) -> str:
    """What following simlot saves or costs against the best-set MRP that was run."""
    policies, unit = found.policies, period_name(found.scenario)
    rival = next((name for name in _RIVALS if name in policies), None)
    if rival is None or "simlot" not in policies:
        name = min(policies, key=lambda each: policies[each]["cost"])
        most = "costs least:" if len(policies) > 1 else "costs"
        cost, filled = policies[name]["cost"], policies[name]["fill_rate"]
        return (
            f"Policy {name} {most} {amount(cost)} a {unit}, meeting {filled:.1%} of demand on time."
        )
    own, other = policies["simlot"], policies[rival]
    saving = found.difference(rival, "simlot")
    size = f"{amount(abs(saving.mean))} a {unit}"
    size += f" ({abs(saving.mean) / other['cost']:.1%})" if other["cost"] > 0 else ""
    claim = f"saves {size} against" if saving.mean > 0 else f"costs {size} more than"
    words = f"Following simlot {claim} {_RIVALS[rival]}"
    words += f", give or take {amount(saving.half_width)}." if saving.half_width >= 0.005 else "."
    if abs(saving.mean) <= 1e-9 * (1 + other["cost"]):
        words = f"Following simlot costs the same as {_RIVALS[rival]}."
    elif abs(saving.mean) <= saving.half_width:
        words += " That is within the noise: a longer backtest may tell them apart."
    words += (
        f" It meets {own['fill_rate']:.1%} of demand on time, against {other['fill_rate']:.1%}."
    )
    targets = any(item.fill_rate is not None for item in found.scenario.items.values())
    if targets and abs(own["fill_rate"] - other["fill_rate"]) > _SAME_SERVICE:
        words += " Shortages of items with a fill_rate are not in the costs."
    return words


def basis(found: Outcome) -> str:
    unit = period_name(found.scenario)
    return (
        f"{counted(found.runs, 'run')} of {counted(found.periods, unit)}, after a warm-up of "
        f"{found.warm_up:,}. Costs are for a {unit}, without purchases at the lowest price; "
        "intervals are 95%."
    )
