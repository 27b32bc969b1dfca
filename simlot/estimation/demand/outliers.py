"""Periods that a steady seller's demand cannot explain: runs of zeros, and brief spikes."""

import numpy as np
from scipy.special import ndtr

from simlot.estimation.demand.arrays import gather, ratio, runs, window_sums
from simlot.estimation.demand.parameters import CleaningParameters


def stock_outs(
    demand: np.ndarray, without_stock: np.ndarray, year: int, parameters: CleaningParameters
) -> tuple[np.ndarray, np.ndarray]:
    """Flags by item and period: the stock-outs that last until today, and those that ended.

    One that ended must be found too, or the forecast would collapse on the day that stock is back.
    """
    periods = demand.shape[1]
    rows, starts, ends = runs(demand == 0)
    lengths = ends - starts
    chance = _chance_of_zero(demand, rows, starts, parameters) ** lengths
    current = (ends == periods) & without_stock[rows] & (chance < parameters.stock_out_chance)
    ended = (ends < periods) & (chance < parameters.gap_chance)
    short = lengths <= parameters.longest_stock_out_years * year

    has_sold = np.logical_or.accumulate(demand > 0, axis=1)
    steady = ratio((demand > 0).sum(axis=1), (has_sold & (demand >= 0)).sum(axis=1))
    steady_demand = demand[steady >= parameters.steady_share]
    closed = _shared(steady_demand == 0, steady_demand >= 0, parameters)

    flags = np.zeros((2, *demand.shape), dtype=bool)
    for run in np.flatnonzero((current | ended) & short):
        row, columns = rows[run], np.arange(starts[run], ends[run])
        other_years = gather(
            demand, np.array([row, row]), np.array([columns - year, columns + year])
        )
        off_season = ((other_years == 0).mean(axis=1) > 0.5).any()
        if off_season or (ended[run] and closed[columns].all()):
            continue
        flags[int(ended[run]), row, columns] = True
    return flags[0], flags[1]


def stopped_suddenly(demand: np.ndarray, year: int, parameters: CleaningParameters) -> np.ndarray:
    """By item: whether its last zeros would count as a stock-out if its sales came back."""
    every_item = np.ones(len(demand), dtype=bool)
    beyond_doubt = parameters._replace(stock_out_chance=parameters.gap_chance)
    until_today, _ = stock_outs(demand, every_item, year, beyond_doubt)
    return np.asarray(until_today.any(axis=1))


def _chance_of_zero(
    demand: np.ndarray, rows: np.ndarray, starts: np.ndarray, parameters: CleaningParameters
) -> np.ndarray:
    """The chance of a period without sales, by those before each start; 1 if they are unsteady."""
    length = parameters.periods_before_run
    windows = np.arange(demand.shape[1]) - length
    sold = np.nan_to_num(demand)
    count, selling, total, squares = (
        window_sums(values, windows, length)[rows, starts]
        for values in (demand >= 0, sold > 0, sold, sold**2)
    )
    mean = ratio(total, count)
    deviation = np.sqrt(np.maximum(ratio(squares, count) - mean**2, 0))
    selling_share = ratio(selling, count)
    # A normal tail is too thin to be trusted further than the periods seen can vouch for.
    unseen = np.maximum(ndtr(-ratio(mean, deviation, np.inf)), 1 / (count + 1) ** 2)
    steady = (count >= parameters.fewest_before_run) & (selling_share >= parameters.steady_share)
    return np.where(steady, np.maximum(1 - selling_share, unseen), 1.0)


def _shared(flags: np.ndarray, known: np.ndarray, parameters: CleaningParameters) -> np.ndarray:
    """By period: whether so many items are flagged that the cause is the calendar."""
    flagged = flags.sum(axis=0)
    needed = np.maximum(parameters.shared_by * known.sum(axis=0), parameters.fewest_sharing)
    return flagged >= needed


def _neighbours(sold: np.ndarray) -> np.ndarray:
    """By item and period: what was sold on either side of it, or of a pair that it is part of.

    The last two periods are no such pair, since they may be the start of a higher level.
    """
    padded = np.pad(sold, ((0, 0), (2, 2)))
    padded[:, -2:] = np.inf
    before, after = padded[:, 1:-3], padded[:, 3:-1]
    alone = np.maximum(before, np.where(np.isinf(after), 0, after))
    first_of_pair = np.maximum(before, padded[:, 4:])
    second_of_pair = np.maximum(padded[:, :-4], after)
    return np.minimum(alone, np.minimum(first_of_pair, second_of_pair))


def one_off_spikes(
    demand: np.ndarray, whole_units: np.ndarray, year: int, parameters: CleaningParameters
) -> tuple[np.ndarray, np.ndarray]:
    """The rows and periods of the spikes that are neither seasonal nor usual for their item."""
    reach = max(year // 2, 12)
    windows = np.arange(demand.shape[1]) - reach
    sold = np.nan_to_num(demand)
    others = window_sums(demand >= 0, windows, 2 * reach + 1) - 1
    other_sales = window_sums(sold > 0, windows, 2 * reach + 1) - 1
    usual = ratio(window_sums(sold, windows, 2 * reach + 1) - sold, others)
    steady = ratio(other_sales, others) >= parameters.steady_share
    high = steady & (sold > parameters.shared_ratio * usual)
    shared = _shared(high, steady & (demand >= 0), parameters)
    stands_out = sold > parameters.spike_ratio * np.maximum(_neighbours(sold), usual)
    stands_out &= steady | (sold > parameters.slow_spike_ratio * ratio(usual * others, other_sales))
    rows, periods = np.nonzero(
        stands_out & ~shared & (other_sales >= parameters.fewest_around_spike)
    )
    if not len(rows):
        return rows, periods

    offsets = np.delete(np.arange(-reach, reach + 1), reach)
    around = np.sort(gather(demand, rows, periods[:, None] + offsets), axis=1)
    last = others[rows, periods] - 1
    median, decile = (around[np.arange(len(rows)), (q * last).astype(int)] for q in (0.5, 0.9))
    # Counts vary by their square root, however alike the periods seen so far have been.
    step = np.maximum(decile - median, whole_units[rows] * np.sqrt(decile))
    limit = np.maximum(parameters.spike_ratio * decile, decile + parameters.spike_distance * step)
    # A slow item's deciles say little, so its spike must dwarf every other sale.
    largest = around[np.arange(len(rows)), last.astype(int)]
    limit = np.where(steady[rows, periods], limit, parameters.slow_spike_ratio * largest)
    height = sold[rows, periods]

    # A feast moves by a week or so from one year to the next.
    slack = np.arange(-(year // 50), year // 50 + 1)
    other_years = gather(demand, rows, periods[:, None] + np.append(slack - year, slack + year))
    halfway = np.maximum(np.sqrt(height * median), 1.25 * decile)
    seasonal = (other_years > halfway[:, None]).any(axis=1)
    lumpy = (around > limit[:, None]).sum(axis=1) >= parameters.most_spikes_a_year
    one_off = (height > limit) & ~seasonal & ~lumpy
    return rows[one_off], periods[one_off]
