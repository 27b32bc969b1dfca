"""What becomes of demand that stock cannot meet, and what that costs."""

from typing import NamedTuple, Protocol

from simlot.model.parties import Item, RetailerItem


class Shortage(Protocol):
    """An item has a `cost` of shortage or a `fill_rate` to meet. With neither, none is allowed."""

    @property
    def cost(self) -> float | None: ...

    @property
    def fill_rate(self) -> float | None: ...

    def settle(self, net_stock: float) -> tuple[float, float]:
        """From the stock after a period's demand: the stock carried on, and the period's charge."""

    def service_level(self, holding_cost: float) -> float:
        """The chance of no shortage that is worth its stock."""


class Backlog(NamedTuple):
    """Unmet demand waits for the next delivery, and each unit costs `cost` a period until then."""

    cost: float | None
    fill_rate: float | None

    def settle(self, net_stock: float) -> tuple[float, float]:
        return net_stock, max(-net_stock, 0.0) * (self.cost or 0.0)

    def service_level(self, holding_cost: float) -> float:
        if self.cost is None:
            return 1.0 if self.fill_rate is None else self.fill_rate
        both = self.cost + holding_cost
        return self.cost / both if both else 0.0


def shortage_of(point: Item | RetailerItem) -> Shortage:
    return Backlog(point.backlog_cost, point.fill_rate if isinstance(point, Item) else None)
