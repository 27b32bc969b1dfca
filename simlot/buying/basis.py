"""What a plan rested on, kept in its file so that the next plan can say why it differs."""

import zlib
from functools import lru_cache
from typing import Any

from simlot.buying.requests import particulars
from simlot.model.fields import plain
from simlot.model.parties import ERROR_FIELDS
from simlot.model.scenario import Scenario
from simlot.model.terms.days import Spells

_ITEM_SETTINGS = ("fill_rate", "backlog_cost", "lost_sale_cost", "min_stock", "max_stock")
_OFFER_TERMS = ("order_cost", "min_quantity", "multiple", "price_breaks")
_SUPPLIER_TERMS = ("order_cost", "capacity", "min_order_value", "order_days", "closed")


def settings_of(scenario: Scenario, name: str) -> dict[str, Any]:
    """An item's costs, targets and terms as they are today, by what a buyer would call each.

    Those that are not set are left out.
    """

    def today(record: Any, field: str) -> Any:
        value = getattr(record, field)
        if isinstance(value, tuple):
            value = scenario.at(value, scenario.today)
        return _checksum(value) if isinstance(value, Spells) else plain(value)

    item = scenario.items[name]
    settings = {field: today(item, field) for field in ("holding_cost", *_ITEM_SETTINGS)}
    settings |= {"lost_sales": item.lost_sales, "list of holidays": _checksum(scenario.holidays)}
    for supplier, offer in scenario.offers(name).items():
        for field in _OFFER_TERMS:
            settings[f"{field} of {supplier}'s offer"] = today(offer, field)
        for field in _SUPPLIER_TERMS:
            settings[f"{field} of {supplier}"] = today(scenario.suppliers[supplier], field)
    return {key: value for key, value in settings.items() if value}


@lru_cache(maxsize=1024)
def _checksum(days: Spells) -> int:
    """Closed days are kept for every item, and in full they would swell a catalogue's plan."""
    return zlib.crc32(str(plain(days)).encode()) if days else 0


def basis_of(scenario: Scenario) -> dict[str, Any]:
    """Periods are the scenario's own; `calendar` gives their dates."""
    placed = scenario.open_orders_by_item()
    calendar = plain(scenario.calendar)
    items = {
        name: {
            "stock": item.opening_stock,
            "demand": list(item.demand or ()),
            "open_orders": [particulars(scenario, order) for order in placed[name]],
            "suppliers": {
                supplier: [
                    scenario.law(supplier, name, scenario.today).mean,
                    scenario.at(offer.price, scenario.today),
                ]
                for supplier, offer in scenario.offers(name).items()
            },
            "customer_orders": list(item.customer_orders or ()),
            "errors": {field: getattr(item, field) for field in ERROR_FIELDS},
            "stocked": item.stocked,
            "replaced_by": item.replaced_by,
            "settings": settings_of(scenario, name),
        }
        for name, item in scenario.items.items()
    }
    return {
        "first_period": scenario.first_period,
        "today": scenario.today,
        "calendar": calendar,
        "items": items,
    }
