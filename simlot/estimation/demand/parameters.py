"""Tuning constants of the forecaster. One set serves every kind of sales."""

from typing import NamedTuple


class PeriodParameters(NamedTuple):
    """What depends on a period's length. All are in periods, but for the last two."""

    # Older sales are not read: they say little, and cost time and memory.
    longest_history: int
    # What today's order must cover, where the caller does not say.
    usual_lead_time: int
    # The error that a buyer is shown is over this many, or a quarter of a shorter history.
    held_out: int
    # Periods count as the same time of year when they are within this many days of it: for the
    # season's peaks, and for its broad shape.
    peak_days: float
    shape_days: float
    # Smoothing weights are multiplied by this, so that short periods forget more slowly.
    pace: float


BY_PERIOD = {
    "day": PeriodParameters(1120, 21, 28, 4.0, 35.0, 0.3),
    "workday": PeriodParameters(800, 15, 20, 4.0, 35.0, 0.35),
    "week": PeriodParameters(265, 5, 13, 5.5, 35.0, 1.0),
    "month": PeriodParameters(120, 3, 6, 15.0, 75.0, 1.0),
}


class CleaningParameters(NamedTuple):
    # No real period sells more, and the squares of such a figure would swamp every other.
    largest_quantity: float = 1e15
    # An item is new if chance would put all its sales so late less often than this.
    new_item_chance: float = 1e-3
    # A larger chance will do, as long as no more than this share of the new items are mistakes.
    # The catalogue counts as having so many more old items, so that a small one proves little.
    false_launch_share: float = 0.2
    old_items_assumed: int = 10
    # A run of zeros is a stock-out if chance would give it less often than this. The evidence
    # must be far stronger where nothing says that the item had no stock.
    stock_out_chance: float = 0.02
    gap_chance: float = 1e-5
    # A run is judged by this many periods before it, and needs the second figure.
    periods_before_run: int = 26
    fewest_before_run: int = 4
    # A steady seller sells in this share of its periods.
    steady_share: float = 0.6
    # An item that has not sold for longer is taken to have stopped, with stock or without.
    longest_stock_out_years: float = 0.35
    # A spike is this many times its neighbours and the item's ninth decile, and lies above that
    # decile by this many times the decile's distance from the median.
    spike_ratio: float = 2.0
    spike_distance: float = 6.0
    # A slow item's is this many times any other sale. Both need so many sales around them.
    slow_spike_ratio: float = 8.0
    fewest_around_spike: int = 6
    # An item with more spikes than this in a year is lumpy, and keeps them.
    most_spikes_a_year: int = 2
    # What this share of the other items did too is the season's doing, given enough of them.
    shared_by: float = 0.3
    fewest_sharing: int = 3
    # An item shares a spike if it sold this many times its usual quantity.
    shared_ratio: float = 1.5


class SeasonParameters(NamedTuple):
    # Fewer items cannot tell a shared season from their own noise.
    fewest_items: int = 3
    # No item counts as less noisy than this, as a squared cv, so that none rules a pool.
    least_noise: float = 0.05
    # An earlier year counts for this share of the year after it.
    year_discount: float = 0.8
    # The usual difference between years is worth this many periods that can be compared.
    usual_yearly_worth: float = 4.0
    # A peak stands this many standard errors from the usual level.
    peak_errors: float = 2.5
    # How far an item's share of a pooled season may be from the whole of it, as a deviation.
    loading_deviation: float = 0.3
    # The weights of an item's own earlier years (as they were, their broad shape, their peaks)
    # before any evidence; how far a catalogue may be from them; and an item from its catalogue.
    item_weights: tuple[float, ...] = (0.0, 0.1, 0.7)
    catalogue_deviation: float = 0.2
    item_deviations: tuple[float, ...] = (0.1, 0.15, 0.3)
    # This share of items is taken to have a season all of their own, with weights like these.
    seasonal_share: float = 0.05
    seasonal_weights: tuple[float, ...] = (0.7, 0.1, 0.1)
    seasonal_deviations: tuple[float, ...] = (0.3, 0.3, 0.2)
    # An index stays above this, so that a sale out of season does not imply a huge level.
    least_index: float = 0.03


class LevelParameters(NamedTuple):
    # The smoothers that are averaged: each one's weight for the level, and for the trend.
    smoothers: tuple[tuple[float, float], ...] = (
        (0.01, 0.0),
        (0.04, 0.0),
        (0.1, 0.0),
        (0.2, 0.0),
        (0.4, 0.0),
        (0.7, 0.0),
        (0.1, 0.1),
        (0.3, 0.12),
    )
    # Their shares before any evidence, and how many lead times' errors that is worth.
    usual_shares: tuple[float, ...] = (0.15, 0.2, 0.2, 0.2, 0.15, 0.03, 0.05, 0.02)
    usual_shares_worth: float = 20.0
    # Every smoother keeps this share, so that strong evidence from one item can still call on it.
    least_share: float = 0.01
    # An item's errors count for this share of their log-likelihood up to the second figure, which
    # chance often reaches, and wholly beyond it. They fade by the third each period.
    evidence_weight: float = 0.2
    doubtful_evidence: float = 4.0
    evidence_fading: float = 0.03
    # What is left of a trend after a period: in a forecast, and while it is being measured, where
    # damping as strong would hide most of a lasting trend.
    damping: float = 0.92
    trend_memory: float = 0.98
    # The share of periods with sales, which slows a slow item's smoothers, fades by this,
    # and counts as at least the second figure.
    selling_fading: float = 0.02
    least_selling_share: float = 0.01


class SlowItemParameters(NamedTuple):
    # How often an item sells, and how much at a time, fade by this each period.
    fading: float = 0.05
    # An item with fewer sales is no evidence: it is often in a file only because more followed.
    fewest_sales: int = 4
    # Beyond these, an item counts as if it were at them, so that no single one sets an effect.
    most_periods_a_sale: float = 10.0
    largest_sale: float = 5.0
    most_sales_a_period: float = 1.5
    # An effect's deviation before any evidence, and the most that it may be.
    effect_deviation: float = 0.2
    largest_effect: float = 0.7


class SpreadParameters(NamedTuple):
    # An item's squared errors fade by this each period.
    fading: float = 0.04
    # The catalogue's noise at an item's level is worth this many of the item's periods with sales.
    pooled_noise_worth: float = 15.0
    # A pull toward it is at most this, as a logarithm, so that an item unlike the others keeps its
    # own noise. It needs this many items, and has half its worth with the last figure.
    largest_pull: float = 1.5
    fewest_items: int = 5
    half_worth_items: int = 10
    # The share of the noise that grows with the square of the season's index.
    proportional_share: float = 0.5
    # The least noise of whole units, as a dispersion. That of an item with no error to show yet
    # is the second figure, as a squared cv.
    least_count_noise: float = 0.7
    first_noise: float = 0.1
    # The quantiles whose loss is minimised, and the weight of each.
    quantiles: tuple[float, ...] = (0.05, 0.95)
    quantile_weights: tuple[float, ...] = (0.5, 1.0)
    # Before any evidence: the scale of the noise, the level's variance as a share of one period's
    # noise, and its drift as a cv. They are worth this many lead times' errors.
    usual_scales: tuple[float, ...] = (1.0, 0.15, 0.05)
    usual_scales_worth: float = 3.0
    # The last two are less certain beforehand, and are held to their usual values less firmly.
    usual_scales_firmness: tuple[float, ...] = (1.0, 0.1, 0.1)
    # The catalogue's error over a lead time is worth this many of an item's own.
    pooled_error_worth: float = 50.0
    # An item's squared errors count for at most this many times their forecast variance.
    largest_error_ratio: float = 6.0
    # The cv of the level after one period of sales, and how many more periods halve it.
    new_item_cv: float = 0.55
    new_item_halving: float = 1.5
    # The cv of a peak's height or a trough's depth, after one year of it.
    peak_cv: float = 0.25
    # The share of the gap between a given forecast and the sales' own that counts as its error.
    given_gap_share: float = 0.5
    # A lognormal level with a larger cv is nearly always nothing, so a count's further error goes
    # to its dispersion. The level keeps the second share of its error, however steady the sales.
    largest_count_level_cv: float = 1.0
    least_level_share: float = 0.25
    # The most that a scenario accepts.
    largest_cv: float = 10.0
    largest_dispersion: float = 1e9


class PatternParameters(NamedTuple):
    # An item is new for this many periods, and a history of no more gets a warning.
    new_periods: int = 8
    # A slow or lumpy item sells in less than this share of periods (Syntetos and Boylan's 1.32
    # periods between sales). It is lumpy from this dispersion.
    intermittent_share: float = 0.76
    lumpy_dispersion: float = 3.0
    # An item has stopped when this many sales in a row have failed to come. After this long
    # without a sale, its forecast is nothing at all.
    missed_sales: float = 6.0
    dead_years: float = 1.0
    # A rising or falling item has changed by this share within the last year, along a line whose
    # slope is this many standard errors.
    trend_change: float = 0.15
    trend_errors: float = 3.0
    # The least deviation of a seasonal item's index.
    seasonal_deviation: float = 0.12
    # With a season this strong, an item is called seasonal however seldom it sells.
    ruling_season_deviation: float = 1.0


class ForecastParameters(NamedTuple):
    cleaning: CleaningParameters = CleaningParameters()
    season: SeasonParameters = SeasonParameters()
    level: LevelParameters = LevelParameters()
    slow_items: SlowItemParameters = SlowItemParameters()
    spread: SpreadParameters = SpreadParameters()
    pattern: PatternParameters = PatternParameters()
    # Settings are chosen on at most this many items, and this many items are smoothed at a time.
    sample_items: int = 400
    # Settings are chosen on the forecasts made in this many years, or the second figure's periods.
    origin_years: float = 1.0
    fewest_origins: int = 30
    # A forecast from fewer periods than this is no evidence about the settings.
    warm_up: int = 4
    # A past forecast counts this much less for each period since it was made.
    origin_fading: float = 0.05


PARAMETERS = ForecastParameters()
