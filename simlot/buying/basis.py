"""What a plan rested on, kept in its file so that the next plan can say why it differs."""

from typing import Any

from simlot.buying.requests import particulars
from simlot.model.fields import plain
from simlot.model.parties import ERROR_FIELDS
from simlot.model.scenario import Scenario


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
        }
        for name, item in scenario.items.items()
    }
    return {
        "first_period": scenario.first_period,
        "today": scenario.today,
        "calendar": calendar,
        "items": items,
    }
