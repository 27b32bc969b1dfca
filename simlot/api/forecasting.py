"""Each item's demand, forecast from its past sales."""

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from simlot.api.arguments import PLOT_SUFFIXES, check_out, whole_number, write_plot
from simlot.files.disk.inputs import guarded
from simlot.files.disk.source import Location, as_path
from simlot.files.guard.write import write_frames
from simlot.files.tables.cells.names import Names
from simlot.files.tables.cells.spelling import Dialect
from simlot.model.calendar import DAYS
from simlot.model.errors import InputError, check_known
from simlot.model.limits import MAX_PERIODS

if TYPE_CHECKING:
    import datetime as dt

    import pandas as pd

    from simlot.report.forecast.result import Forecast

_USUAL_PERIODS = {"day": 28, "workday": 20, "week": 26, "month": 12}


@guarded()
def forecast(
    sales: "Location | pd.DataFrame",
    *,
    period: str | None = None,
    today: "dt.date | str | None" = None,
    periods: int | None = None,
    in_stock: "Location | pd.DataFrame | None" = None,
    only: Sequence[str] | None = None,
    encoding: str | None = None,
    date_order: str | None = None,
    plot: Location | None = None,
    out: Location | None = None,
    columns: Sequence[str] | Mapping[str, str] | None = None,
) -> "Forecast":
    """Each item's forecast with its range, its pattern and its error; see docs/forecast.md.

    Parameters
    ----------
    sales : path or DataFrame
        Quantities by item and date, week or month. Lines from today on are customer orders.
    period : str, optional
        day, workday, week or month; by default the sales' own.
    today : date or str, optional
        Where the forecast starts: by default the computer's date, or where old sales end.
    periods : int, optional
        How many to forecast: by default 26 weeks, 12 months, or four weeks of days.
    in_stock : path or DataFrame, optional
        Laid out as the sales, with false or 0 where the item was not available.
    only : list of str, optional
        The items to give. All are still learnt from.
    encoding, date_order : str, optional
        What the files leave in doubt: the code page, and dmy, mdy or ymd.
    plot : path, optional
        A .png, .svg or .pdf file for the plot of the twelve largest items.
    out : as in `help(simlot)`
    columns : list of str or dict, optional
        Any column whose heading is not a usual one, as `["sales.quantity=Shipped"]`.

    Returns
    -------
    Forecast
        With `to_frame()` by item and period, `summary()` by item, `plot()` and `to_dict()`.
    """
    from simlot.estimation.demand.forecast import forecast_demand
    from simlot.files.erp.demand.quantities import read_quantities
    from simlot.files.erp.demand.sales import sales_export
    from simlot.files.erp.demand.sales_calendar import sales_calendar
    from simlot.files.erp.export_table import Context
    from simlot.files.erp.history.checks import checked_options
    from simlot.files.scenarios.importing.opening import calendar_for
    from simlot.report.forecast.outcome import item_outcomes, orders_past_the_end
    from simlot.report.forecast.result import Forecast

    usual = calendar_for(None, today, "week" if period is None else period)
    periods = None if periods is None else _checked_periods(periods)
    check_out(out, sales, in_stock)
    check_out(plot, sales, in_stock, suffixes=PLOT_SUFFIXES)
    named = checked_options({"columns": columns}).columns
    context = Context.alone(Names(()), Dialect(encoding, None, date_order), named)
    quantities = read_quantities(sales, "sales", usual, context)
    wanted, to_end, warnings = sales_calendar(
        quantities, usual, has_period=period is not None, has_today=today is not None
    )
    history, later, descriptions, outline = sales_export(
        quantities, wanted, context, in_stock, to_end=to_end
    )
    warnings += [*outline.objections, *context.units.warnings(set(history.items))]
    calendar = history.calendar
    if calendar.period != wanted.period:
        warnings.append(
            f"the sales come by {calendar.period}, so the forecast is by {calendar.period} too, "
            f"and not by {wanted.period}"
        )
        periods = periods and math.ceil(periods * DAYS[wanted.period][0] / DAYS[calendar.period][0])
    periods = periods or _USUAL_PERIODS[calendar.period]

    forecasts = forecast_demand(history, periods)
    customer_orders = later.on(calendar)
    items = item_outcomes(history, forecasts, customer_orders, descriptions)
    if only:
        chosen = _chosen([only] if isinstance(only, str) else only, list(items))
        items = {name: items[name] for name in chosen}
    warnings += [*forecasts.warnings, *orders_past_the_end(customer_orders, periods)]
    result = Forecast(
        calendar,
        periods,
        history.periods,
        items,
        forecasts.held_out,
        in_stock is not None,
        warnings,
    )
    if out is not None:
        _write(out, result)
    if plot is not None:
        write_plot(plot, result.plot())
    return result


def _write(out: Location, result: "Forecast") -> None:
    # A large forecast takes seconds to put in either form, so only the one in use is made.
    if as_path(out).suffix.lower() == ".json":
        write_frames(out, result.to_dict(), {})
    else:
        write_frames(out, None, {"forecast": result.to_frame(), "items": result.summary()})


def _checked_periods(given: Any) -> int:
    periods = whole_number("periods", given)
    if not 1 <= periods <= MAX_PERIODS:
        raise InputError(f"periods: {periods:,} does not fit; give 1 to {MAX_PERIODS:,}")
    return periods


def _chosen(wanted: Sequence[str], items: list[str]) -> list[str]:
    """The items as the sales spell them."""
    names = Names(items)
    chosen = [names.find(str(name)) or name for name in wanted]
    for name in chosen:
        check_known("only", "item", name, items)
    return chosen
