"""Prices by quantity, and currency codes."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, NamedTuple

from pydantic import PlainValidator

from simlot.model.errors import shown
from simlot.model.fields import number

Discount = Literal["all-units", "incremental"]
_MOST_BREAKS = 20
# A sum such as 33.3 + 66.7 still reaches the break at 100.
REACHES = 1 - 1e-9


class Tier(NamedTuple):
    """From `least` units up to the next tier, goods cost `fixed` + `price` * quantity."""

    least: float
    fixed: float
    price: float


def price_tiers(price: float, breaks: Mapping[float, float], discount: Discount) -> list[Tier]:
    """In a period whose own price is below a break's, that break changes nothing."""
    tiers = [Tier(0.0, 0.0, price)]
    for least, reduced in breaks.items():
        _, fixed, before = tiers[-1]
        reduced = min(reduced, before)
        if discount == "incremental":
            fixed += (before - reduced) * least
        tiers.append(Tier(least, fixed, reduced))
    return tiers


def _read_breaks(table: Any) -> dict[float, float]:
    if not isinstance(table, Mapping):
        raise ValueError(f"{shown(table)} is not a table; write quantity = price, as {{100 = 8}}")
    if len(table) > _MOST_BREAKS:
        raise ValueError(f"{len(table)} breaks is past the limit of {_MOST_BREAKS}; keep fewer")
    breaks: dict[float, float] = {}
    for key, price in table.items():
        if isinstance(price, Mapping):
            raise ValueError(
                f"the quantity that starts with {key} has a point; write it with no thousands "
                'separator, or a fraction in quotes, as {"2.5" = 8}'
            )
        try:
            quantity = float(key) if isinstance(key, str) else key
        except ValueError:
            raise ValueError(
                f"{shown(key)} is not a quantity; write quantity = price, as {{100 = 8}}"
            ) from None
        if number(quantity, 0) in breaks:
            raise ValueError(f"the quantity {quantity:g} is listed twice; give it one price")
        breaks[float(quantity)] = number(price, 0)
    breaks = dict(sorted(breaks.items()))
    for before, quantity in zip(breaks, list(breaks)[1:], strict=False):
        if breaks[quantity] > breaks[before]:
            raise ValueError(
                f"the price rises from {breaks[before]:g} to {breaks[quantity]:g} at {quantity:g} "
                "units; write quantity = price, with prices that fall"
            )
    return breaks


def _read_code(value: Any) -> str:
    if not (isinstance(value, str) and value.strip().isprintable() and value.strip()):
        raise ValueError(f'{shown(value)} is not a currency; give its code, such as "EUR"')
    return value.strip().upper()


def _read_rate(value: Any) -> float:
    if not number(value, 0):
        raise ValueError("0 is no rate; give what one unit of this currency costs in your own")
    return float(value)


PriceBreaks = Annotated[dict[float, float], PlainValidator(_read_breaks)]
Currency = Annotated[str, PlainValidator(_read_code)]
Rate = Annotated[float, PlainValidator(_read_rate)]
