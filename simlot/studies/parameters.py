"""The studies' tuning constants. Seconds are those of counted work on a typical core."""

from typing import NamedTuple

from simlot.problem.cautions import LIKELY_SHORTAGE


class StudyParameters(NamedTuple):
    # Shares of what is left of a time limit, in the order in which `run` spends it.
    plan_share: float = 0.7
    # The plan leaves this long for each item and period to finish and replay it, but keeps a share.
    seconds_to_examine: float = 2.6e-4
    least_plan_share: float = 0.15
    actions_share: float = 0.3
    erp_share: float = 0.3
    replay_share: float = 0.25
    sensitivity_share: float = 0.7
    # Each of a run's two replays takes about this long, with at most this many runs.
    replay_seconds: float = 0.4
    fast_runs: int = 20_000
    simpy_runs: int = 2_000
    least_simpy_runs: int = 5
    # Sensitivity replans at every level, so a run looks only at the items that matter most.
    studied_items: int = 8
    # On a long horizon it takes fewer, to keep within this many periods of all items together.
    studied_periods: int = 100
    replan_seconds: float = 0.3
    live_replan_seconds: float = 0.05
    # A level that has no exact cost is priced on at most this many runs.
    brief_runs: int = 5_000
    # `sensitivity` by itself: the first plan's share of a time limit, and each level's effort.
    kept_plan_share: float = 0.2
    full_replan_seconds: float = 1.0
    # Unreliability is priced on a supplier's main items; the seconds are for all suppliers.
    # Of many, only those with the most at stake are priced.
    priced_suppliers: int = 25
    main_items: int = 3
    reliability_seconds: float = 2.0
    reliability_periods: int = 5_000
    # A simulated safety-stock curve uses common random numbers, so few runs make it smooth.
    curve_points: int = 31
    curve_runs: int = 2_000


class WeekParameters(NamedTuple):
    """For a buyer's actions, shortages and changes."""

    # A late arrival is one that nine orders in ten beat.
    late_level: float = 0.9
    shortage_chance: float = LIKELY_SHORTAGE
    # A plan is priced as never replanned, so the forecast's error piles up in its later periods.
    # A shortage there is the plan's choice only from this chance on.
    planned_shortage_chance: float = 0.6
    most_spells: int = 2
    # An order is deferred only by this many days or more.
    long_before_days: int = 14
    # A saving is a trifle below these shares of the item's stock cost, and of the goods' value.
    trifle_of_cost: float = 0.02
    trifle_of_value: float = 0.0025
    # An expedite is left out only where its saving would be shown as 0.00.
    least_saving: float = 0.005
    # Planning an item again takes this effort; past so many, its orders are priced as they stand.
    replan_seconds: float = 0.25
    most_replans: int = 40
    # A later order's quantity counts as changed by this share, and a cause by this of a period's
    # demand. The forecast is compared for so many periods past the lead time.
    later_change: float = 0.25
    noticeable: float = 0.1
    # Where an order of today has changed for no such cause, one of this size will do.
    slight: float = 0.001
    forecast_periods: int = 4


class BacktestParameters(NamedTuple):
    # One period of one group: a fixed part, and a part for each item, or each item and period.
    replan_seconds: tuple[float, float] = 0.008, 0.000135
    mrp_seconds: tuple[float, float] = 1e-4, 1e-5
    # The default length. With enough periods the interval is seldom wider than a few percent.
    seconds: float = 120.0
    enough_periods: int = 4_000
    least_periods: int = 12
    # Each run pays for a warm-up: numbers of runs, and how many warm-ups long each must then be.
    runs: tuple[tuple[int, int], ...] = (4, 10), (2, 1)
    # Of a time limit, the most that goes to tuning the MRP rules.
    tuning_share: float = 0.4
    # A stop loses the stage under way, so stages start short and double up to the second figure.
    stage_seconds: tuple[float, float] = 0.1, 3.0
    # Enough to even out the lengths of a stage's tasks.
    tasks_a_core: int = 4


class HistoryParameters(NamedTuple):
    """For a backtest on a purchase history."""

    # The delivered orders that a first law needs: a third of all, within these limits.
    enough: tuple[int, int] = 10, 20
    # An order takes after one of this many real order dates, but none of the last few used.
    nearest: int = 5
    not_again: int = 2
    # History is scarce, so the warm-up is shorter than on draws.
    arrived_in_warm_up: float = 0.95
    # The default runs. All share one history, so more would add little.
    seconds: float = 70.0
    # Choosing shipment periods makes a replan about this many times as slow.
    order_cost_slowness: float = 4.0
    runs: int = 40
    # The MRP rules' searches a year: the first over the number of offers, or at least the second.
    searches: tuple[int, int] = 24, 4
    # Each has this share of a full search's work, and takes about this long.
    search_share: float = 0.2
    search_seconds: float = 0.1
    # A test can tell something with this many real orders, and this many spells as long as
    # deliveries scatter.
    telling_orders: int = 20
    telling_spells: int = 3
    # The fits' uncertainty changes slowly, so about this many periods stand for all.
    fits_sampled: int = 6


class SalesParameters(NamedTuple):
    """For a backtest on a sales history."""

    # A first forecast has at least this many periods before it, or half of a shorter history.
    first_periods: int = 12
    # By default this last part is replayed, so that the forecasts have most of the history.
    tested_share: float = 1 / 3
    # Lines from the scenario's first day on are customer orders, if a period has less than this
    # share of the lines that one had before.
    booked_share: float = 0.5
    # One item's test can tell something with this many periods, and a catalogue's with a third.
    telling_periods: int = 24


class ErpParameters(NamedTuple):
    # The periods on which settings are judged, shared among the offers. One offer's most brings
    # them within a few tenths of a percent of the best; in a catalogue, errors average out.
    all_periods: int = 300_000
    least_periods: int = 1_000
    most_periods: int = 30_000
    # One rule's search: for a scenario, and the least for an offer.
    seconds: float = 3.0
    seconds_an_offer: float = 0.004
    batch_seconds: float = 0.5
    # Of an item's suppliers, only those that look cheapest on paper are tried.
    suppliers_tried: int = 4
    # A cycle is judged on at least this many orders.
    least_orders: int = 10
    # A level past this many times a horizon's and a warm-up's demand is no safety stock: it is
    # standing in for capacity that is too small.
    most_cover: int = 5
    # With fewer strata than this, a law's whole tail lies within one, and little is gained.
    least_strata: int = 16
    # Where sales are lost, safety stocks are set again on this many periods, in so many steps.
    lost_sales_periods: int = 5_000
    lost_sales_bisections: int = 8
    # Where demand is random, settings are priced on about half a second of runs.
    pricing_cells: int = 5_000_000
    pricing_runs: tuple[int, int] = 20, 1_000


STUDIES, BACKTEST, ERP = StudyParameters(), BacktestParameters(), ErpParameters()
HISTORY, SALES, WEEK = HistoryParameters(), SalesParameters(), WeekParameters()
