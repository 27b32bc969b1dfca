"""The live planner's tuning constants."""

from typing import NamedTuple

from simlot.planning.evolve import Breeding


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
    # Leftovers are credited, so without a charge the last orders would grow for any trifle. This
    # many periods' holding makes the least surplus win a near tie.
    surplus_periods: float = 0.05
    # A minimum or pack below this share of a period's demand is left to rounding.
    small_minimum: float = 0.3
    # Rounded quantities get a local search where a step is more than this share of net stock's
    # spread, or where a law spans so few periods that a unit past a kink shows in the cost.
    fine_step: float = 0.2
    narrow_law: int = 3
    rounding_depth: int = 3
    # The suppliers tried for an item: the cheapest and the fastest, this many of each.
    most_offers: int = 4
    # The search's effort for each line, in seconds: for a whole plan, and for today's part.
    seconds_a_line: float = 2e-3
    most_seconds: float = 8.0
    seconds_a_line_today: float = 5e-4
    most_seconds_today: float = 0.5
    breeding: Breeding = Breeding(size=6, elite=6, crossover_rate=0.4, patience=6)
    # Runs on which quantities are set where lead times depend on each other.
    runs: int = 600
    # Unmet demand is kept this share below a target's, where it is estimated, or will be simulated.
    margin: float = 0.015
    simulated_margin: float = 0.05
    # A problem this small is solved to optimality, if its group has the effort to spend.
    small_periods: int = 10
    small_lines: int = 64
    least_seconds_to_prove: float = 0.2
    # One item gets a bound if its lines are in flight for at most this many periods in all. It
    # seldom improves the plan, so the short searches of studies and catalogues go without.
    least_seconds_to_bound: float = 2.0
    most_flights: int = 20_000
    bound_gap: float = 0.005
    proof_rounds: int = 40
    proof_nodes: int = 300
    # The lattice for a cut: fine enough to be tight at whole quantities, or only for a bound.
    exact_points: int = 20_000
    bound_points: int = 1_000


PARAMETERS = LiveParameters()
