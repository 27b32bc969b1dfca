"""Annealing's compiled moves, on the set of open deliveries.

Each customer takes its cheapest open arc. For every delivery the kernels keep its `gain`: what
customers would save if it opened. So opening is priced at once, and one pass over an open
delivery's own customers prices closing it together with every swap for another (the bookkeeping
of Resende and Werneck, 2007).
"""

from typing import NamedTuple

import numpy as np

from simlot.runtime.compiled import compiled


class Facilities(NamedTuple):
    """Arcs by customer, cheapest first, and again by delivery.

    The last delivery is always open and free: each customer's last arc goes to it, and stands
    for an order all to itself.
    """

    first: np.ndarray
    delivery: np.ndarray
    cost: np.ndarray
    column: np.ndarray  # [delivery]: where its arcs start in the next two
    column_customer: np.ndarray
    column_arc: np.ndarray
    fee: np.ndarray


@compiled
def _reassign(
    network: Facilities, c: int, new: int, arc: np.ndarray, paying: np.ndarray, gain: np.ndarray
) -> None:
    old, cost, delivery = arc[c], network.cost, network.delivery
    before, after = cost[old], cost[new]
    for a in range(network.first[c], max(old, new)):
        gain[delivery[a]] += max(after - cost[a], 0.0) - max(before - cost[a], 0.0)
    arc[c], paying[c] = new, after


@compiled
def _flip(
    network: Facilities,
    f: int,
    opened: np.ndarray,
    arc: np.ndarray,
    paying: np.ndarray,
    gain: np.ndarray,
) -> None:
    opened[f] = not opened[f]
    for k in range(network.column[f], network.column[f + 1]):
        c, new = network.column_customer[k], network.column_arc[k] + 0  # + 0 widens to 64 bits
        if opened[f]:
            if new < arc[c]:
                _reassign(network, c, new, arc, paying, gain)
        elif new == arc[c]:
            while not opened[network.delivery[new]]:
                new += 1
            _reassign(network, c, new, arc, paying, gain)


@compiled
def assign(network: Facilities, opened: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each customer's arc and its cost, and each delivery's gain."""
    first, delivery, cost = network.first, network.delivery, network.cost
    arc, paying = np.empty(len(first) - 1, np.int64), np.empty(len(first) - 1)
    gain = np.zeros(len(opened))
    for c in range(len(arc)):
        best = first[c]
        while not opened[delivery[best]]:
            best += 1
        arc[c], paying[c] = best, cost[best]
        for a in range(first[c], best):
            gain[delivery[a]] += cost[best] - cost[a]
    return arc, paying, gain


@compiled
def sweep(
    network: Facilities,
    opened: np.ndarray,
    arc: np.ndarray,
    paying: np.ndarray,
    gain: np.ndarray,
    heats: np.ndarray,
    draws: np.ndarray,
) -> None:
    """Visit every delivery once for each heat, a temperature as a share of its order cost.

    A closed one may open. An open one stays, closes or gives way to another, each with its
    Boltzmann weight. `draws` [heat, delivery] are standard exponential.
    """
    first, delivery, cost, fee = network.first, network.delivery, network.cost, network.fee
    extra, rivals = np.zeros(len(fee)), np.empty(len(fee) + 1, np.int64)
    change = np.empty(len(fee) + 1)
    for turn in range(len(heats)):
        for g in range(len(fee) - 1):
            heat = heats[turn] * fee[g]
            if not opened[g]:
                if fee[g] - gain[g] < heat * draws[turn, g]:
                    _flip(network, g, opened, arc, paying, gain)
                continue
            if fee[g] == 0:
                continue
            closing, count = -fee[g], 0
            for k in range(network.column[g], network.column[g + 1]):
                c = network.column_customer[k]
                if arc[c] == network.column_arc[k]:
                    second = arc[c] + 1
                    while not opened[delivery[second]]:
                        second += 1
                    closing += cost[second] - paying[c]
                    for a in range(first[c], second):
                        f, saved = delivery[a], cost[second] - max(cost[a], paying[c])
                        rivals[count] = f
                        count += extra[f] == 0 and saved > 0
                        extra[f] += saved
            # The choices worth weighing: each rival (g itself means staying), then closing.
            extra[g], kept, least = 0.0, 0, min(closing, 0.0)
            for k in range(count):
                f = rivals[k]
                swap = closing + fee[f] - gain[f] - extra[f]
                extra[f] = 0.0
                if f != g and swap < least + 10 * heat:
                    rivals[kept], change[kept], least = f, swap, min(least, swap)
                    kept += 1
            total = np.exp(least / heat) + np.exp((least - closing) / heat)
            for k in range(kept):
                change[k] = np.exp((least - change[k]) / heat)
                total += change[k]
            pick = total * np.exp(-draws[turn, g]) - np.exp(least / heat)
            if pick > 0:
                for k in range(kept):
                    pick -= change[k]
                    if pick <= 0:
                        _flip(network, rivals[k], opened, arc, paying, gain)
                        break
                _flip(network, g, opened, arc, paying, gain)


@compiled
def crossed(network: Facilities, best: np.ndarray, other: np.ndarray) -> np.ndarray:
    """The best of two sets of open deliveries, part by part.

    Deliveries on which they differ form one part when a customer goes from one to the other, so
    each part's saving is its own (partition crossover; Whitley, Hains and Howe, 2009).
    """
    own, theirs = assign(network, best)[0], assign(network, other)[0]
    part, saving = np.arange(len(best)), np.zeros(len(best))
    for c in range(len(own)):
        f, g = network.delivery[own[c]], network.delivery[theirs[c]]
        if not other[f] and not best[g]:
            part[_root(part, f + 0)] = _root(part, g + 0)
        saving[g if other[f] else f] += network.cost[own[c]] - network.cost[theirs[c]]
    total, mixed = np.zeros(len(best)), best.copy()
    for f in range(len(best)):
        if best[f] != other[f]:
            total[_root(part, f)] += saving[f] + (network.fee[f] if best[f] else -network.fee[f])
    for f in range(len(best)):
        if total[_root(part, f)] > 0:
            mixed[f] = other[f]
    return mixed


@compiled
def _root(part: np.ndarray, f: int) -> int:
    while part[f] != f:
        part[f] = part[part[f]]
        f = part[f]
    return f
