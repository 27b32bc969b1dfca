"""Purchase lines put in stock units: their quantities, and their prices."""

import numpy as np

from simlot.files.erp.history.prices import net_prices
from simlot.files.erp.history.purchases import Purchases
from simlot.files.erp.units import ItemUnits, ratio, unit_named

_IN_LINE_UNITS = ("quantity", "open_quantity", "received_quantity")
_OF_UNITS = {"unit", "stock_unit", "factor", "base_quantity", "price_unit"}


def in_stock_units(
    purchases: Purchases, lines_by_item: dict[str, np.ndarray], units: ItemUnits
) -> dict[str, np.ndarray]:
    """The arrays, with the net `price` of one stock unit, and the `size` of each line's unit.

    Where a size is not known it is NaN, as are the line's quantities and price. `units` learns
    what the history says. Each item's lines are by date.
    """
    arrays = dict(purchases.arrays)
    sizes, price_sizes = np.ones(len(arrays["row"])), np.ones(len(arrays["row"]))
    if arrays.keys() & _OF_UNITS:
        stated = _stated_sizes(purchases)
        for item, lines in lines_by_item.items():
            sizes[lines] = _line_sizes(purchases, item, lines, stated[lines], units)
            price_sizes[lines] = _price_sizes(purchases, item, lines, sizes[lines], units)
    if "price" in arrays:
        arrays["price"] = net_prices(arrays) / price_sizes
    for role in arrays.keys() & _IN_LINE_UNITS:
        arrays[role] = (arrays[role] * sizes).round(9)
    if "open_base_quantity" in arrays:
        arrays["open_quantity"] = arrays["open_base_quantity"]
    return arrays | {"size": sizes}


def _stated_sizes(purchases: Purchases) -> np.ndarray:
    """What the lines' own figures say, or NaN."""
    arrays = purchases.arrays
    sizes = np.full(len(arrays["row"]), np.nan)
    if "pack_contents" in arrays:
        is_pack = [unit_named(str(name)).is_container for name in purchases.names["unit"]]
        # A blank unit has the code -1.
        in_packs = np.array([*is_pack, False])[arrays["unit"]]
        sizes = np.where(in_packs, arrays["pack_contents"], np.nan)
    if "factor" in arrays:
        divisor = arrays.get("divisor", 1)
        sizes = arrays["factor"] / np.where(divisor > 0, divisor, 1)
    if "base_quantity" in arrays:
        by_quantities = arrays["base_quantity"] / arrays["quantity"]
        # A base quantity is rounded, so a factor that agrees with it is the more exact.
        is_better = (by_quantities > 0) & ~np.isclose(sizes, by_quantities, rtol=1e-3)
        sizes = np.where(is_better, by_quantities.round(9), sizes)
    return np.where(sizes > 0, sizes, np.nan)


def _line_sizes(
    purchases: Purchases, item: str, lines: np.ndarray, stated: np.ndarray, units: ItemUnits
) -> np.ndarray:
    names = purchases.texts("unit", lines)
    base_unit = next(filter(None, reversed(purchases.texts("stock_unit", lines))), None)
    if base_unit and not units.is_counted(item):
        units.set_stock_unit(item, base_unit)
    stock_unit = units.stock_unit(item)
    if base_unit and stock_unit:
        # The factors lead to the history's base unit, and the stock may be counted in another.
        stated = stated * (ratio(base_unit, stock_unit) or np.nan)
    latest = {name: size for name, size in zip(names, stated.tolist(), strict=True) if size > 0}
    for name in filter(None, latest):
        units.set_size(item, name, latest[name])
    names = [name or base_unit or "" for name in names]
    units.assume_stock_unit(item, list(dict.fromkeys(reversed(names)))[::-1])
    by_name = {name: units.size(item, name) or np.nan for name in set(names)}
    is_stock_unit = [bool(name and stock_unit and ratio(name, stock_unit) == 1) for name in names]
    by_figures = (stated > 0) & ~np.array(is_stock_unit)
    if "unit" not in purchases.arrays:
        by_figures = stated > 0
    return np.where(by_figures, stated, [by_name[name] for name in names])


def _price_sizes(
    purchases: Purchases, item: str, lines: np.ndarray, sizes: np.ndarray, units: ItemUnits
) -> np.ndarray:
    """The stock units that each line's price is for."""
    if "price_unit" not in purchases.arrays:
        return sizes
    pairs = zip(purchases.texts("price_unit", lines), purchases.texts("unit", lines), strict=True)
    price_sizes = sizes.copy()
    for line, (price_unit, unit) in enumerate(pairs):
        if price_unit and unit and (in_line_units := ratio(price_unit, unit)):
            price_sizes[line] *= in_line_units
        elif price_unit:
            units.assume_stock_unit(item, [price_unit])
            price_sizes[line] = units.size(item, price_unit) or np.nan
    return price_sizes
