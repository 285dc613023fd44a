"""How large an input may be. Each limit lies well above a national network."""

from railsite.errors import InputError, InputProblem

MB = 2**20
CASE_BYTES = 200 * MB  # the tables of a case together, packed or unpacked
WORKBOOK_UNPACKED_BYTES = 600 * MB
FEED_BYTES = 1024 * MB  # a GTFS zip
FEED_UNPACKED_BYTES = 8192 * MB
FEED_ROWS = 10_000_000  # of one GTFS file, counting only the rows of the chosen routes
FEED_STOP_TIMES = 40_000_000  # of the chosen routes on the chosen day
ARCHIVE_FILES = 10_000
SHEET_ROWS = 1_048_576  # blank rows that a spreadsheet may leave under a table
SHEET_CELLS = 30_000_000  # from A1 to the last row and column in use
ARCHIVE_DEPTH = 3  # zips inside a zip
COLUMNS = 1_000
TEXT_LENGTH = 500  # an id or a name
CELL_LENGTH = 32_767  # what Excel holds
DOUBTS = 1_000
PLANS = 40_000
ROWS = {
    "stations": 50_000,
    "tracks": 100_000,
    "lines": 1_000_000,  # fits one Excel sheet, so every case can be a workbook
    "plans": PLANS,
    "sites": 1_000,
    "sizes": 50_000,
    "scenarios": 32_768,
    "deadhead": 1_000_000,
    "disruptions": 1_000_000,
    "fleets": 1_000,
    "equipment": 1_000_000,
    "settings": 1_000,
    "notes": SHEET_ROWS,
}


def check_bytes(size: int, limit: int, what: str) -> None:
    if size > limit:
        raise InputError(
            InputProblem(
                f"{what} takes {size / MB:,.0f} MB; the limit is {limit / MB:,.0f} MB.",
                "Leave out what you do not need, or split the network into regions.",
            )
        )


def check_rows(table: str, rows: int) -> None:
    if rows > ROWS[table]:
        message = f"The table has more than the limit of {ROWS[table]:,} rows."
        raise InputError(InputProblem(message, "Remove rows, or split the case.", table))
