"""Lot sizing's tuning constants. Work is in the units of `runtime.effort`."""

from typing import NamedTuple


class SearchParameters(NamedTuple):
    """`auto` at one stock point."""

    # Each stage's allowance, and the work of its unit: an arc, a state, an item in a period.
    stage_seconds: float = 12.0
    bound_arc_work: float = 16
    annealing_arc_work: float = 32
    state_work: float = 48
    window_cell_work: float = 6e6
    shipment_cell_work: float = 960
    shipment_trial_cells: int = 4_000
    # Shares of the time left. The (plain, limited) pairs leave most for fitting a plan to limits.
    bound_time: tuple[float, float] = 0.6, 0.25
    annealing_share: tuple[float, float] = 0.4, 0.05
    capacity_bound_time: float = 0.3
    reallocation_time: float = 0.6
    sharing_time: float = 0.4
    # With shipments: order costs shared out, paid in full, the local search, and fitting to limits.
    shipment_shares: tuple[float, float, float, float] = 0.3, 0.4, 0.2, 0.3
    # Building and pricing the result, for each item and period with demand.
    seconds_to_finish: float = 2.5e-5
    # Steps of the echelon programme that beat the search: about a third of a second.
    quick_echelon_steps: float = 3e8
    # Arcs kept for each customer at first, and in all; memory is about 100 bytes an arc.
    first_width: int = 32
    capacity_width: int = 64
    few_arcs: int = 300_000
    most_arcs: int = 8_000_000
    # More arcs are taken while the cut holds down this share of the prices.
    capped_prices: float = 0.002
    # A stage that cannot be interrupted is skipped unless there is this much time for each arc.
    seconds_an_arc: float = 1e-7
    # The ascent's steps between one rounded plan and the next; with capacity, the least and most.
    rounds: tuple[int, ...] = 100, 100, 150, 250, 400
    capacity_rounds: tuple[int, int] = 50, 1_000
    # A step aims at this share of the bound: at first, at most, and when the ascent has settled.
    steps: tuple[float, float, float] = 0.005, 0.1, 1e-7
    # It grows after a gain, and shrinks after `step_patience` steps without one.
    step_factors: tuple[float, float] = 1.05, 0.66
    step_patience: int = 10
    # A delivery is rounded to open from this mean, and annealed if its reduced cost is below this
    # share of its order cost.
    open_from: float = 0.4
    promising: float = 0.2
    # Annealing's first and last temperature, as shares of a delivery's order cost.
    temperatures: tuple[float, float] = 0.08, 0.01
    # Sweeps double from the first round to the longest, until so many rounds gain nothing.
    sweeps: tuple[int, int] = 25, 3_200
    annealing_patience: int = 5
    arcs_between_quenches: int = 5_000_000
    # With this few possible orders, HiGHS is done before annealing could be compiled.
    small_group: int = 300
    # Grid points for one item: in the descent, in the sharing bound, and for all items as one.
    descent_states: int = 500_000
    sharing_states: int = 2_000_000
    merged_states: int = 5_000_000
    sharing_rounds: int = 40
    # A descent plans every item a few times, unless they are very many.
    descent_passes: int = 4
    descent_visits: int = 1_500
    reallocated_orders: int = 100_000
    # A window's first item-periods, offers for an item and steps of HiGHS: a fraction of a second.
    window_size: int = 30
    window_offers: int = 3
    window_steps: int = 30


class MipParameters(NamedTuple):
    """What HiGHS is given, and for how long."""

    # HiGHS looks at the clock too seldom on a model with more entries, so that is solved apart.
    entries_in_process: int = 60_000
    flow_arcs: int = 300_000
    # Building a model cannot be interrupted, so it is not begun without time to finish.
    seconds_an_arc: float = 1.5e-6
    # Without any plan there is nothing to return, so the time limit gives way for this long.
    first_plan_seconds: float = 30.0
    # `auto` starts HiGHS on this many entries for each second that it has.
    entries_a_second: int = 4_500
    # A step takes time as the entries to the power 1.5; this is some fifteen seconds.
    work: float = 3.5e8
    least_steps: int = 30
    # Minimums make a programme of the same size about this much slower, and any limits this much.
    minimums_slowdown: int = 8
    limits_slowdown: int = 3


class TermsParameters(NamedTuple):
    """With price breaks, minimum order values, closed time or stock bounds."""

    # The search's allowance, its share of a time limit, and about what an item takes in all.
    seconds: float = 10.0
    search_time: float = 0.7
    seconds_an_item: float = 0.05
    # A move must save this share of the largest fee.
    least_gain: float = 1e-4
    # The fine for each unit of value that a shipment lacks starts below any holding cost. It ends
    # above what a stock bound weighs, since a supplier would refuse the order.
    first_fine: float = 2e-4
    last_fine: float = 1e15
    fine_factor: float = 2.5
    # HiGHS always gets a problem with this few lines and tiers, and with the full effort this many.
    small_lines: int = 30
    most_lines: int = 1_000
    # Its steps are this over that number, or these where the search has found no plan.
    mip_work: float = 60_000
    first_plan_steps: int = 2_000
    # Wagner and Whitin's inequalities span up to this many periods.
    cover_periods: int = 8


class WarehouseParameters(NamedTuple):
    """The search over a warehouse's deliveries."""

    # `auto`'s allowance, and that of the bound beside a partition's plan.
    seconds: float = 32.0
    partition_bound_seconds: float = 3.2
    # The work of a step of the chains' programme, and a call from Python in such steps.
    step_work: int = 64
    call_steps: int = 10_000
    # The bound may take most of the effort, but must leave some for improving the plan.
    bound_share: float = 0.7
    # Steps that close less than `progress` of the gap, before the step halves. A node starts near
    # its parent's optimum, so it needs fewer. The ascent ends at `least_pace` of Polyak's step.
    root_patience: int = 20
    node_patience: int = 5
    partition_patience: int = 10
    progress: float = 0.02
    least_pace: float = 0.01
    steps_between_plans: int = 10
    # The local search leaves closed the deliveries that the bound wants less than this.
    doubtful_from: float = 0.02
    # Bisections for the surcharge that rations stock.
    halvings: int = 7
    # Past this many stored multipliers, a node starts from the root's.
    stored_multipliers: int = 25_000_000
    # HiGHS finishes a programme of at most these columns, in `highs_work` / columns steps. It
    # seldom gets through its first linear programme faster than `columns_a_second`.
    highs_columns: int = 50_000
    highs_work: int = 2_000_000
    columns_a_second: int = 25_000
    # Building and pricing the result, for each demand.
    seconds_to_finish: float = 2e-5


class Limits(NamedTuple):
    """The sizes past which a method refuses a problem, or hands it on."""

    # One item: about half a second of shortest path; a tenth of a second and 100 MB of grid.
    path_steps: int = 400_000
    grid_states: int = 20_000_000
    # HiGHS needs a kilobyte or two for each arc or column, and several for each possible order.
    arcs: int = 4_000_000
    orders: int = 600_000
    warehouse_columns: int = 1_200_000
    # The published methods: entries in a table, and minutes of the echelon programme.
    table: int = 30_000_000
    echelon_steps: float = 3e11
    # The echelon heuristic cuts a problem into groups past a fraction of a second.
    group_steps: float = 2e8
    group_sets: int = 200_000
    # Enumeration is slow well before these.
    branches: int = 50_000
    supplier_sets: int = 2_000
    periods: int = 500
    items: int = 16


SEARCH = SearchParameters()
MIP = MipParameters()
TERMS = TermsParameters()
WAREHOUSE = WarehouseParameters()
LIMITS = Limits()
