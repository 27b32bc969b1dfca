"""Tuning constants. Those of the live planner are in `live/parameters.py`.

A `_share` is of the counted work, and a `_time` is a share of what is left of a time limit.
"""

from typing import NamedTuple


class Breeding(NamedTuple):
    """A generation has `size` parents and as many children; `patience` of them may stall.

    Children are bred a `batch` at a time. A small one wastes little when the effort runs out.
    """

    size: int
    crossover_rate: float
    patience: int
    batch: int = 2


class PlanningParameters(NamedTuple):
    # A group's least effort, in seconds, and how much makes a batch worth a message to a worker.
    least_seconds: float = 0.016
    batch_seconds: float = 0.4
    # Each group gets more, for as long as all of them come to no more than the second figure.
    ample_seconds: float = 0.025
    catalogue_seconds: float = 16.0
    quick_groups_a_second: float = 200
    live_seconds_a_line: float = 0.005
    # A larger live group is planned by supplier. Its items with a second source then go this many
    # to a task, with this effort each, in this share of the time.
    most_items_together: int = 400
    second_source_items: int = 25
    second_source_seconds: float = 0.004
    second_source_time: float = 0.25
    # Shipments for a hundred items are worth this effort, however many such groups there are.
    least_seconds_an_item: float = 0.0025
    # The rest is for joining and pricing the groups' plans.
    groups_time: float = 0.93
    # Lots, and then their timing, get most of the time unless a later search will change them.
    sizing_time: float = 0.3
    timing_time: float = 0.4
    compared_time: float = 0.3
    last_stage_time: float = 0.9
    # `joint`'s work beyond `auto`'s. Its stage with the start's suppliers only has to show what
    # lot sizes alone can save. A stage sizes lots with the last share, and then times them.
    other_lots_share: float = 0.6
    first_lots_share: float = 0.25
    other_lots_sizing_share: float = 0.6
    # The live planner leaves some time where other plans follow. Those only compared get little.
    live_time: float = 0.7
    rules_time: float = 0.6
    rules_share: float = 0.1
    # A group with this effort gives lot sizing all of its own.
    compared_lots_seconds: float = 12.0
    # With this effort, a live plan with terms or targets is held against the `mean` rule's.
    least_seconds_for_rule: float = 0.2
    # Under forecast error, that plan is no rival past this multiple of today's spend,
    # unless it has found a way through the terms that saves this share of the cost.
    most_rule_spend: float = 1.25
    least_rule_gain: float = 0.01
    # Where capacity cannot meet the demand within the horizon: the further periods of orders tried.
    overtimes: tuple[int, ...] = (7, 30, 120)
    same_suppliers_share: float = 0.15
    # With terms: the share of lot sizing's full effort, for each second of the live planner's.
    start_lots_effort: float = 0.02
    # For moving releases that were fitted to a calendar.
    fitting_share: float = 0.2
    # HiGHS proves a bound to about this share.
    tolerance: float = 1e-6
    # What a result shows: warnings, and generations of each stage.
    most_warnings: int = 10
    most_generations: int = 30


class ReleaseParameters(NamedTuple):
    breeding: Breeding = Breeding(size=16, crossover_rate=0.6, patience=40)
    # The paper gives no settings. With no local search, only a large population finds its figures.
    papers_breeding: Breeding = Breeding(size=250, crossover_rate=0.9, patience=15, batch=50)
    papers_safety_levels: int = 5
    # How often a mutation swaps, scatters or shifts releases, or trades safety time for stock.
    mutation_weights: tuple[float, ...] = (0.4, 0.3, 0.15, 0.15)
    # Only shipments this close in the order of due periods are swapped or scattered together.
    neighbours: int = 6
    # Rules come first, but leave the search its least share. It ends on the fine objective.
    rule_share: float = 0.3
    rule_time: float = 0.5
    least_search_share: float = 0.5
    rough_share: float = 0.85
    least_fine_share: float = 0.1
    finalists: int = 4
    # A simulated search starts from the best plan for independent lead times.
    independent_share: float = 0.15
    # Within these multiples of the best cost, each objective may have the order of plans wrong.
    sampled_doubt: float = 1.3
    coarse_doubt: float = 1.05
    fine_doubt: float = 1.003
    # Lattice points for all that is in flight, to search and to finish; and the least an order.
    coarse_points: int = 500
    fine_points: int = 12_000
    points_an_order: int = 8
    # A sample's size in numbers, for each second of effort: to search on, and to choose a finalist.
    search_cells: int = 30_000
    choice_cells: int = 300_000
    most_sample_seconds: float = 12
    sample_runs: tuple[int, int] = (100, 40_000)
    # A target is met with room to spare, so that fresh draws, or the cost off the lattice, agree.
    spare_standard_errors: float = 3.5
    lattice_unmet_factor: float = 0.998
    # Whatever the time, this many of a group's items get their best safety stock.
    least_items_fitted: int = 20
    # The planned lead times that `uniform` scans before it steps.
    scan_points: int = 24
    # `exact` needs only a start from the search. `auto` proves where its effort buys enough passes.
    exact_start_share: float = 0.05
    exact_seconds: float = 50
    auto_proof_share: float = 0.4
    auto_passes: int = 100
    most_states: float = 4e6
    most_pass_seconds: float = 1.0
    # A box of safety stocks is bounded at its corners, which double with each item.
    most_exact_items: int = 4


PLANNING, RELEASES = PlanningParameters(), ReleaseParameters()
