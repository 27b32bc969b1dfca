"""A finished forecast: its figures as frames, a plot and JSON."""

from dataclasses import asdict, dataclass
from itertools import islice
from typing import TYPE_CHECKING, Any

import numpy as np

from simlot.estimation.demand.results import HeldOutError
from simlot.model.errors import check_known
from simlot.model.limits import FORMAT
from simlot.report.forecast import words
from simlot.report.forecast.outcome import ItemOutcome, Outcome
from simlot.report.forecast.view import forecast_view

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

# Files keep this many decimals, which still tells one sale in ten years of days from none.
_DECIMALS = 4


@dataclass(frozen=True, repr=False)
class Forecast(Outcome):
    """Each item's forecast and its range, as `forecast` returns them; see docs/forecast.md.

    Attributes
    ----------
    dates : list of date
        The first day of each period.
    notes : list
        What was set aside or assumed, each with its `item`, `kind`, `first`, `last` and `text`.
    warnings : list of str
    """

    def __repr__(self) -> str:
        parts = words.headline, words.patterns_in_words, words.held_out_in_words
        return "\n".join(part(self) for part in parts)

    def _repr_html_(self) -> str:
        return forecast_view(self)

    def plot(self, item: str | None = None) -> "Figure":
        """Past sales, the forecast and its range, for that item or the twelve largest."""
        from simlot.report.forecast.plot import MOST_PANELS, plot_forecasts
        from simlot.report.views.figures import displayable

        if item is None:
            return displayable(plot_forecasts(self, list(islice(self.items, MOST_PANELS))))
        check_known("item", "item", item, self.items)
        return displayable(plot_forecasts(self, [item]))

    def to_frame(self) -> "pd.DataFrame":
        """A row for each item and period."""
        import pandas as pd

        by_item = [_by_period(item) for item in self.items.values()]
        columns: dict[str, Any] = {
            "item": [name for name in self.items for _ in range(self.periods)],
            "date": self.dates * len(self.items),
        }
        columns |= {key: np.concatenate([lists[key] for lists in by_item]) for key in by_item[0]}
        return pd.DataFrame(columns)

    def summary(self) -> "pd.DataFrame":
        """A row for each item: its pattern, its total with the range, its error and its notes."""
        import pandas as pd

        rows = []
        for name, item in self.items.items():
            error = item.learnt.held_out
            rows.append(
                {"item": name, "description": item.description, "pattern": item.learnt.pattern}
                | _totals(item)
                | {
                    "customer_orders": float(item.demand.customer_orders.sum()),
                    "error": error and round(error.error, _DECIMALS),
                    "bias": error and round(error.bias, _DECIMALS),
                    "notes": " ".join(note.text for note in item.learnt.notes) or None,
                }
            )
        return pd.DataFrame(rows)

    def to_dict(self) -> dict[str, Any]:
        return {
            "format": FORMAT,
            "period": self.calendar.period,
            "today": str(self.calendar.start),
            "dates": list(map(str, self.dates)),
            "past_periods": self.past_periods,
            "held_out": _error(self.held_out),
            "items": {name: _document(item) for name, item in self.items.items()},
            "warnings": self.warnings,
        }


def _by_period(item: ItemOutcome) -> dict[str, np.ndarray]:
    demand = item.demand
    lists = {"forecast": demand.mean, "low": demand.low, "high": demand.high}
    lists["customer_orders"] = demand.customer_orders
    return {key: values.round(_DECIMALS) for key, values in lists.items()}


def _totals(item: ItemOutcome) -> dict[str, float]:
    keys = "total", "total_low", "total_high"
    return {key: round(getattr(item.demand, key), _DECIMALS) for key in keys}


def _error(error: HeldOutError | None) -> dict[str, Any] | None:
    return None if error is None else asdict(error)


def _document(item: ItemOutcome) -> dict[str, Any]:
    learnt = item.learnt
    return {
        "description": item.description,
        "pattern": learnt.pattern,
        **{key: values.tolist() for key, values in _by_period(item).items()},
        **_totals(item),
        "dispersion": learnt.dispersion,
        "demand_cv": learnt.demand_cv,
        "level_cv": learnt.level_cv,
        "held_out": _error(learnt.held_out),
        "notes": [
            {"kind": note.kind, "first": str(note.first), "last": str(note.last), "text": note.text}
            for note in learnt.notes
        ],
    }
