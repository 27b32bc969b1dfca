"""What a user chooses about a fit, and its tuning constants."""

import math
from typing import Literal, NamedTuple

HalfLife = float | Literal["auto"] | None


class FitSettings(NamedTuple):
    """`period` is the unit of the distributions, and `half_life` is in days.

    With `smooth`, a distribution that rests on few receipts is smoothed or pooled. With
    `caps_stuck_orders`, an open order that is stuck does not lengthen it.
    """

    period: str
    half_life: HalfLife = None
    smooth: bool = True
    caps_stuck_orders: bool = False


class FitParameters(NamedTuple):
    # A law from n < `thin` orders keeps the weight n / (n + prior); a smoother one gets the rest.
    thin: int = 30
    prior: int = 10
    # How many observations the other suppliers' spread counts for, against a supplier's own.
    pooled: int = 4
    # A smooth law's tail past this joins its last period, so that plans are not sized for it.
    tail: float = 0.002
    # A trend needs this many order dates, and this many standard errors to get a warning: with
    # dozens of suppliers, two would flag some by chance.
    fewest_dates: int = 10
    clear: int = 3
    # The half-lives that `auto` tries, in days; the one it starts from; and on how many dates.
    half_lives: tuple[float, ...] = math.inf, 730, 365, 180, 90
    usual_half_life: float = 365
    trials: int = 24
    # The standard errors by which a longer half-life must gain, and a shorter one.
    evidence: tuple[float, float] = 1.0, 2.0
    # However many orders a fit has, drift leaves the spread of the coming ones this uncertain.
    spread_drift: float = 0.15
    # About this many orders in a row share a level, and so tell as much of the next level as one.
    # The level's error goes by the standard deviation over the mean, up to the second figure.
    orders_a_level: float = 6
    most_scatter: float = 0.7
    # Promised dates follow a rule if this share of them do, over at least this many order dates.
    rule_share: float = 0.9
    rule_dates: int = 5
    # An order can be called stuck once this many have been received. Where this many order dates
    # are as old and no later order has come, the supplier has slowed down instead.
    receipts_to_judge: int = 5
    slowed_dates: int = 3
    # A scorecard keeps this many of the latest orders, for its plot.
    plotted: int = 400


FIT = FitParameters()
