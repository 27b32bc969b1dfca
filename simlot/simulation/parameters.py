"""The replays' tuning constants."""

from typing import NamedTuple


class ReplayParameters(NamedTuple):
    # Rough speeds, in `Layout.cells`. They size the work, so that no result depends on the clock.
    simpy_cells_a_second: float = 3e5
    fast_cells_a_second: float = 1.2e8
    # A task is long enough to spare the messages, and short enough to stop promptly.
    task_seconds: float = 0.25
    # Even past a time limit it takes this long, or its stock bands would say nothing.
    least_task_seconds: float = 0.05
    tasks_a_core: int = 4
    # A block of runs fits the processor's cache, unless that leaves too few to vectorise.
    block_cells: int = 60_000
    vector_runs: int = 32
    most_block_cells: int = 4_000_000
    # The runs that tell how many a `precision` needs, and the least for any mean.
    pilot_runs: int = 400
    least_runs: int = 20
    # Seconds and most runs: for `simulate` by default, for a plan's cost, and for its items' costs.
    default: tuple[float, int] = 10, 10_000
    estimate: tuple[float, int] = 0.3, 50_000
    item_estimate: tuple[float, int] = 0.1, 20_000
    # Stock bands come from the first runs: this many, or as many as fit in this many numbers.
    band_runs: int = 2_000
    band_cells: int = 5_000_000
    # A right cost falls outside the 95% interval one time in twenty: too often for an alarm.
    standard_errors_to_disagree: float = 3.3
    unusual_runs_to_tell: int = 20
    # More batch means than this narrow an interval little, and longer ones are more independent.
    batches: int = 20
    # With this many runs, the runs themselves are batches enough.
    enough_runs: int = 10
    # A spell is as long as a delay or two order cycles. By the rule of three, runs that have met no
    # spell out of stock may be three short of their due. Such spells come about once in so many.
    unseen_shortages: float = 3.0
    spells_between_shortages: float = 100.0
    # Runs can tell something with this many spells each and in all, and if the seasons that they
    # miss could move the cost by less than this share.
    telling_spells_a_run: int = 3
    telling_spells: int = 40
    telling_season: float = 0.05
    # A warm-up waits for this share of deliveries; the rest hardly move an average.
    arrived_in_warm_up: float = 0.999
    least_warm_up: int = 10


REPLAY = ReplayParameters()
