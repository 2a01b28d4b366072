"""The sizes past which a file is refused. docs/files.md lists them."""

MAX_BYTES = 250_000_000  # also for what a workbook unpacks to
MAX_PACKING = 100  # how many times its own size an archive may unpack to, beyond MAX_BYTES
MAX_ROWS = 2_000_000
MAX_COLUMNS = 1000
MAX_NAME_LENGTH = 200
MAX_TITLE_ROWS = 100
MAX_SLOTS = 2_000_000
LONGEST_SLOT_S = 6 * 3600
FIRST_YEAR, LAST_YEAR = 1990, 2099
