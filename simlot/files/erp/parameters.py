"""What an import assumes where the exports are silent."""

from typing import NamedTuple


class ImportParameters(NamedTuple):
    # Usual figures, for a buyer who gives none.
    carrying_rate: float = 0.25
    fill_rate: float = 0.95
    # A supplier that lost an item this many days before its latest order is no longer a source.
    stale_offer_days: int = 730
    # One that lost it this long before, and looks cheapest, may only have an old price.
    old_price_days: int = 180
    # A pack size is sought in this many of the latest orders, and needs at least this many. One in
    # so many may be an exception, and chance must be at most this likely to explain the rest.
    pack_orders: tuple[int, int] = 40, 4
    pack_exceptions: int = 8
    pack_chance: float = 0.02
    # A promised date this many days off the ERP's usual one was typed by somebody.
    confirmed_days: int = 3
    # The rest of a line is still to come if its age is within this many of the longest lead time.
    remainder_lead_times: float = 1.5
    # A later history with less than this share of a supplier's orders is only an excerpt.
    least_history_share: float = 0.5
    # With no forecast, the horizon is this many days, or this many long lead times.
    sales_horizon: tuple[int, int] = 182, 3
    # A forecast from sales is remembered this far past the horizon, for updates with no new sales.
    spare_forecast_years: float = 0.5
    # The record keeps this many years of each item's sales, in at most this many periods.
    kept_sales_years: int = 2
    most_kept_sales: int = 366
    # Sales of fewer days than this are an excerpt, if the earlier ones were much longer.
    sales_excerpt_days: int = 182
    # The most that a scenario accepts.
    largest_dispersion: float = 1e9
    # Exports this many days older than today are probably not meant.
    stale_days: int = 45
    # Sales that end this many days before the period of today miss enough to change a forecast.
    stale_sales_days: int = 21
    # A ledger has no line on a day without a sale. A pause at either end is such a time if it is
    # within this quantile of the ledger's other pauses, which passes over a yearly shutdown.
    ledger_pause_quantile: float = 0.95
    # A period says little about demand if the item was out of stock for more than this share of it.
    out_of_stock_share: float = 0.25
    # A date this many days after today and after all other dates probably has a mistyped year.
    stray_date_days: int = 400
    # In a ledger with no types, more than this share coming in cannot all be customers' returns.
    most_returned_share: float = 0.3
    # A forecast with this many past dates for each later one may be sales with some orders ahead.
    past_dates_for_each_ahead: int = 4
    # A lead time of over this many days, and so many times the ninth decile, may be a wrong year.
    mistyped_lead_time: tuple[int, int] = 300, 3
    # With fewer items than this, an export can be the same as an earlier one by chance.
    fewest_items_to_tell: int = 3
    # So many earlier files of each export are remembered, to know one that is given again.
    remembered_exports: int = 26
    # A file beside the last one, and saved this many seconds before it, is an older export.
    older_file_seconds: int = 3600
    # Today may follow a history's end by this many times its longest pause in the last year.
    quiet_pauses: int = 2
    # A stock export is cut short if it lacks over half of the items in stock, and at least so many.
    fewest_lost_items: int = 5
    # Sales may be this many times their forecast, and a count may be off by this share of the
    # stock or by this many units, before a change in stock wants explaining.
    most_sales_over_forecast: float = 3
    stock_tolerance: tuple[float, float] = 0.25, 5


IMPORT = ImportParameters()
