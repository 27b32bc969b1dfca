"""A backtest's HTML view."""

from simlot.report.backtest.words import basis, unit_of, verdict
from simlot.report.views.markup import give_or_take, heading, note, percent, table, view, warnings
from simlot.studies.backtest.outcome import Outcome


def backtest_view(found: Outcome) -> str:
    policies = found.policies
    above = {
        each["policy"]: give_or_take(each["mean"], each["interval"], signed=True)
        for each in found.differences
    }
    rows = [
        {"policy": name, f"cost a {unit_of(found)}": give_or_take(own["cost"], own["interval"])}
        | {"predicted cost": own.get("predicted_cost")}
        | {f"above {next(iter(policies))}'s": above.get(name)}
        | {"fill rate": percent(own["fill_rate"])}
        | {"predicted fill rate": percent(own.get("predicted_fill_rate"))}
        | {"stock": own["stock"], "shipments": own["shipments"]}
        for name, own in policies.items()
    ]
    return view(
        heading("Backtest.", verdict(found)),
        table(rows, "to_frame()"),
        note(basis(found)),
        warnings(found.warnings),
    )
