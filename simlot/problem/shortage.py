"""What becomes of demand that stock cannot meet, and what that costs."""

from typing import Any, NamedTuple, Protocol

from simlot.model.parties import Item, RetailerItem


class Shortage(Protocol):
    """An item has a `cost` of shortage or a `fill_rate` to meet. With neither, none is allowed."""

    @property
    def cost(self) -> float | None: ...

    @property
    def fill_rate(self) -> float | None: ...

    @property
    def is_lost(self) -> bool:
        """For the compiled engines, which cannot call `settle`."""

    def settle(self, stock: float, demand: float) -> tuple[float, float]:
        """After a period's demand: the stock that is carried on, and the period's charge."""

    def service_level(self, holding_cost: float) -> float:
        """The chance of no shortage in a period that is worth its stock."""

    def at_cost(self, cost: float) -> dict[str, Any]:
        """The fields that give an item this cost of shortage, in place of any other or a target."""


class Backlog(NamedTuple):
    """Unmet demand waits for the next delivery, and each unit costs `cost` a period until then."""

    cost: float | None
    fill_rate: float | None
    is_lost: bool = False

    def settle(self, stock: float, demand: float) -> tuple[float, float]:
        left = stock - demand
        return left, max(-left, 0.0) * (self.cost or 0.0)

    def service_level(self, holding_cost: float) -> float:
        return _critical_ratio(self, holding_cost)

    def at_cost(self, cost: float) -> dict[str, Any]:
        return {"backlog_cost": cost, "fill_rate": None}


class LostSale(NamedTuple):
    """Unmet demand goes away, and each unit costs `cost` once. An opening backlog is owed."""

    cost: float | None
    fill_rate: float | None
    is_lost: bool = True

    def settle(self, stock: float, demand: float) -> tuple[float, float]:
        sold = min(demand, max(stock, 0.0))
        return stock - sold, (demand - sold) * (self.cost or 0.0)

    def service_level(self, holding_cost: float) -> float:
        return _critical_ratio(self, holding_cost)

    def at_cost(self, cost: float) -> dict[str, Any]:
        return {"lost_sale_cost": cost, "fill_rate": None}


def _critical_ratio(shortage: Shortage, holding_cost: float) -> float:
    if shortage.cost is None:
        return 1.0 if shortage.fill_rate is None else shortage.fill_rate
    both = shortage.cost + holding_cost
    return shortage.cost / both if both else 0.0


def shortage_of(point: Item | RetailerItem) -> Shortage:
    if isinstance(point, RetailerItem):
        return Backlog(point.backlog_cost, None)
    kind = LostSale if point.lost_sales_field else Backlog
    return kind(point.shortage_cost, point.fill_rate)
