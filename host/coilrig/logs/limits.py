"""How large a file may be. Past a limit it is refused, before memory runs out."""

from coilrig.errors import CoilrigError

TEXT_BYTES = 2_000_000_000
LINE_CHARACTERS = 100_000
COLUMNS = 2_000
CELLS = 100_000_000
TABLES = 200  # different headers in one file
PREAMBLE_ROWS = 2_000

SHEET_ROWS = 1_048_576  # Excel's own
UNPACKED_BYTES = 500_000_000
UNPACKED_BESIDE_SHEETS = 100_000_000  # shared text and styles, which are held whole
PACKING = 200  # real sheets pack 5 to 30 times; only a large workbook is held to this
LARGE_UNPACKED = 50_000_000
WORKBOOK_PARTS = 5_000
HELD_WORKBOOK_BYTES = 200_000_000  # .xls and .ods, which are held whole
HELD_CELLS = 10_000_000


def check(amount: int, limit: int, what: str, cure: str = "split it into smaller files") -> None:
    if amount > limit:
        raise CoilrigError(f"it has more than {limit:,} {what}, the most coilrig reads; {cure}")


def check_columns(count: int) -> None:
    check(count, COLUMNS, "columns", "it needs a row for each scan and a column for each channel")
