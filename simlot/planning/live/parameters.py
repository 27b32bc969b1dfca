"""The live planner's tuning constants."""

from typing import NamedTuple

from simlot.planning.parameters import Breeding


class Precision(NamedTuple):
    """How a solve sees the cost: the lines enumerated in each period, the kinks' rounding as a
    share of a period's demand, and the share of the cost at which it stops.
    """

    depth: int
    smoothing: float
    tolerance: float


class LiveParameters(NamedTuple):
    # A first solve only has to come near; a search compares schedules; the last sets quantities.
    start: Precision = Precision(0, 0.2, 1e-3)
    search: Precision = Precision(2, 0.05, 2e-4)
    finish: Precision = Precision(5, 0.015, 2e-5)
    kinks: Precision = Precision(6, 0.002, 5e-5)
    # Newton's method is cubic in the lines that it moves, so long horizons go window by window.
    most_lines: int = 120
    # Leftovers are credited, so without a charge the last orders could grow without end. This
    # many periods' holding makes the least surplus win a near tie.
    surplus_periods: float = 0.05
    # A minimum or pack below this share of a period's demand is left to rounding.
    small_minimum: float = 0.3
    # Rounded quantities get a local search where a step is more than this share of net stock's
    # spread, or where a law spans so few periods that a unit past a kink shows in the cost.
    fine_step: float = 0.2
    narrow_law: int = 3
    rounding_depth: int = 3
    # Counted demand is slow if a lead time and a cycle have at most this many units. Today's order
    # is then chosen over every stock position, if that takes at most so many.
    slow_units: float = 15.0
    most_positions: int = 400
    # Where sales are lost: the futures on which today's order is set, and those for rougher work;
    # the later orders in them; and the caps tried on those, in standard deviations of their demand.
    lost_sales_runs: int = 2_048
    lost_sales_rough_runs: int = 256
    lost_sales_later_orders: int = 6
    lost_sales_caps: tuple[float, ...] = (0.0, 0.3, 0.8, 3.0)
    # The runs on which a fill rate becomes the cost of a lost sale; with order cycles, the least
    # such cost, as a multiple of what serving a unit takes in orders and stock; and the least error
    # that a period's demand is taken to have, for the same reason as `blur`.
    lost_sales_steady_runs: int = 512
    lost_sales_least_price: float = 1.25
    lost_sales_blur: float = 0.25
    # No buyer would run short for longer than this to stay under `max_stock`.
    most_periods_crowded_out: int = 2
    # The suppliers tried for an item: the cheapest and the fastest, this many of each.
    most_offers: int = 4
    # The search's effort for each line, in seconds: for a whole plan, and for today's part.
    seconds_a_line: float = 2e-3
    most_seconds: float = 8.0
    seconds_a_line_today: float = 5e-4
    most_seconds_today: float = 0.5
    # A larger group's shipments are searched on this many items and seconds for each supplier, or
    # for this share of the effort if that is more.
    # An item that has a choice among them then gets at least this long for it.
    most_searched_items: int = 120
    sampled_items: int = 12
    sample_seconds: float = 0.4
    sample_share: float = 0.25
    seconds_a_lane: float = 0.004
    breeding: Breeding = Breeding(size=6, crossover_rate=0.4, patience=6)
    mutation_moves: int = 3
    # Shares of that effort by which the starts are made, and improved; and a further share for each
    # answer to "order today or wait", and for fitting the later orders. Then of a time limit.
    starts_share: float = 0.25
    seeds_share: float = 0.6
    today_share: float = 0.25
    fitting_share: float = 0.2
    search_time: float = 0.75
    fitting_time: float = 0.5
    # Random lead times favour smaller lots than Wagner and Whitin's, and forecast error larger.
    order_cost_weights: tuple[float, ...] = (1.0, 0.5, 2.0)
    # Lots that were sized for mean lead times are also tried with this quantile's safety time.
    early_level: float = 0.8
    # Flows below this share of the usual are not worth a shipment of their own.
    small_flow: float = 0.1
    # A gain must pass this share of an item's cost, which is about how well a search knows it.
    least_gain: float = 1e-4
    # Sharing out a capacity: the most rounds, and how much each stiffens the penalty.
    sharing_rounds: int = 30
    stiffening: float = 1.2
    # With an exact forecast, net stock takes few values and the fill rate jumps as the price rises.
    # Blurring it by this share of a period's demand makes every rate in between reachable.
    blur: float = 0.3
    # The steady state is that of an order-up-to rule. Replanning also goes by the open orders'
    # ages, and at the same price leaves about this share more unmet where several are in flight.
    crossing_margin: float = 0.07
    # In periods' holding: a price that no saving outweighs, for items that may not run short.
    prohibitive_periods: float = 1e5
    # A missed target's price is raised by these factors, then its orders are bisected back.
    price_factors: tuple[float, ...] = (1.5, 3, 8, 30)
    bisections: int = 9
    # If its shipments are not enough, others are sought at these, of which the last outweighs any
    # fee. A group with ample effort gives that at least this long.
    search_price_factors: tuple[float, ...] = (5, 50, 1e3, 1e5)
    target_seconds: float = 0.05
    # Where a target is out of reach, the plan stays this share of demand from the best service.
    # The last of it would take the longest lead time's stock, or under forecast error no end of it.
    near_best: float = 0.002
    # Today's orders are then left alone, unless that would keep it further than this from the best.
    # Half as much raises them by a third for every item that is out of stock, over 26 periods.
    near_best_today: float = 0.01
    # Where sales are lost, a unit is added for a target only if it has this chance of saving one.
    least_chance_of_use: float = 0.02
    # Raising orders for a target may leave this many horizons' demand over, and no more.
    most_left_for_a_target: float = 1.0
    # Runs on which quantities are set where lead times depend on each other, and the shipments
    # sampled for a queue's steady state.
    runs: int = 600
    queue_shipments: int = 100_000
    # Unmet demand is kept this share below a target's, where it is estimated, or will be simulated.
    margin: float = 0.015
    simulated_margin: float = 0.05
    # The last plan is kept if it costs at most this share of one period's stock and orders more.
    trifle: float = 0.05
    # Where an item's cost is simulated, its alternatives share these runs.
    item_runs: int = 4_000
    # A problem this small is solved to optimality, if its group has the effort to spend.
    small_periods: int = 10
    small_lines: int = 64
    # With terms and certain lead times: this many lines and tiers for each second of the effort.
    termed_lines: int = 60
    least_seconds_to_prove: float = 0.2
    # One item gets a bound if its lines are in flight for at most this many periods in all. It
    # seldom improves the plan, so the short searches of studies and catalogues go without.
    least_seconds_to_bound: float = 2.0
    most_flights: int = 20_000
    bound_gap: float = 0.005
    proof_rounds: int = 40
    proof_nodes: int = 300
    # A small problem's proof that needs more than this share of the effort seldom ends at all.
    # A round of its MIP takes about 0.1 ms for each entry.
    proof_share: float = 0.5
    proof_entry_work: float = 400_000
    # The lattice for a cut: fine enough to be tight at whole quantities, or only for a bound.
    exact_points: int = 20_000
    bound_points: int = 1_000


PARAMETERS = LiveParameters()
