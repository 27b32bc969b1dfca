"""Sizes past which input is refused at once, so that no file can exhaust time or memory."""

FORMAT = 1
MAX_PERIODS = 5_000
MAX_LEAD_TIME = 1_000
MAX_ITEMS = 100_000
MAX_FILE_BYTES = 200_000_000
# Offers times periods: a short file can name many suppliers that each sell every item.
MAX_CELLS = 50_000_000
# Whole numbers above this lose digits as floats.
MAX_NUMBER = 1e15
