"""What a scenario's terms must say of each other."""

from collections.abc import Mapping

import numpy as np

from simlot.model.calendar import Calendar
from simlot.model.errors import InputError, gathering
from simlot.model.limits import MAX_LEAD_TIME, MAX_PERIODS
from simlot.model.parties import Supplier
from simlot.model.terms.days import Spells
from simlot.model.terms.working_time import periods_of

# Closed time further than this many periods from the first is a mistyped year.
_REACH = 4 * MAX_PERIODS


def check_currencies(
    own: str | None, rates: Mapping[str, float], suppliers: Mapping[str, Supplier]
) -> None:
    if rates and own is None:
        raise InputError("currency: is missing; give the code that exchange_rates convert to")
    if rates.get(own or "", 1) != 1:
        raise InputError(f"exchange_rates.{own}: is the scenario's own currency; remove it")
    with gathering() as faults:
        for name, supplier in suppliers.items():
            code, place = supplier.currency, f"suppliers.{name}.currency"
            if code is None or code == own or code in rates:
                continue
            fix = f"add to exchange_rates what one {code} costs in {own}"
            if own is None:
                fix = f"give the scenario's own currency and, unless it is {code}, exchange_rates"
            faults.add(f"{place}: there is no rate for {code}; {fix}", code)


def check_order_values(suppliers: Mapping[str, Supplier]) -> None:
    for name, supplier in suppliers.items():
        if supplier.min_order_value and not any(np.any(e.price) for e in supplier.offers.values()):
            raise InputError(
                f"suppliers.{name}.min_order_value: no order can reach it, as nothing from this "
                "supplier has a price; give its offers their prices"
            )


def check_closed_time(
    calendar: Calendar | None, first: int, holidays: Spells, suppliers: Mapping[str, Supplier]
) -> None:
    _check_spells("holidays", holidays, calendar, first)
    for name, supplier in suppliers.items():
        _check_spells(f"suppliers.{name}.closed", supplier.closed, calendar, first)
        if (days := supplier.order_days) is None:
            continue
        place = f"suppliers.{name}.order_days"
        if calendar is None:
            raise InputError(f"{place}: weekdays need a calendar; add calendar = {{start, period}}")
        if calendar.period == "workday" and min(days.days) >= 5:
            raise InputError(f"{place}: none is a workday; name one from Monday to Friday")


def _check_spells(place: str, closed: Spells, calendar: Calendar | None, first: int) -> None:
    periods: set[int] = set()
    for spell in closed.spells:
        if spell.is_dated and calendar is None:
            raise InputError(
                f"{place}: {spell.first} is a date, but the scenario has no calendar; "
                "add calendar = {start, period}, or give periods' numbers"
            )
        own = periods_of(spell, calendar, first)
        if len(own) > MAX_LEAD_TIME or max(first - own.start, own.stop - first) > _REACH:
            raise InputError(
                f"{place}: {spell.first} to {spell.last} is too long or too far off; the limit is "
                f"{MAX_LEAD_TIME:,} periods, within {_REACH:,} of the first; check the years"
            )
        periods.update(own)
    if len(periods) > MAX_PERIODS:
        raise InputError(f"{place}: is past the limit of {MAX_PERIODS:,} periods; list fewer")
