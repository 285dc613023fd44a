"""Reads the sheets of a workbook: .xlsx, .xlsb, .ods or .xls."""

from __future__ import annotations

import io
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from railsite.case.reading import limits, marked_cells
from railsite.case.reading.raw import HEADER_SEARCH_ROWS, Unreadable, is_blank, quoted
from railsite.errors import InputError, InputProblem, RailsiteError

OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_NOT_CALCULATED = Unreadable(
    "The cell has a formula that was never calculated.", "Open the workbook in a spreadsheet and save it."
)
_PLAIN = {"": None, marked_cells.NOT_CALCULATED: _NOT_CALCULATED}
Rows = list[list[Any]]
Chooser = Callable[[Sequence[str]], dict[str, int]]


def read_sheets(name: str, data: bytes, choose: Chooser) -> dict[str, Rows]:
    """The rows of each table. `choose` says, given the sheets' titles, which sheet is which table."""
    try:
        return _old_excel(data, choose) if data.startswith(OLD_EXCEL) else _zipped(name, data, choose)
    except (RailsiteError, MemoryError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a damaged file can fail in any way, and a Rust panic is no Exception
        message = f"{quoted(name)} cannot be read as an Excel workbook or an OpenDocument spreadsheet."
        remedy = "Save it as an .xlsx workbook without a password."
        raise InputError(InputProblem(message, remedy)) from error


def _zipped(name: str, data: bytes, choose: Chooser) -> dict[str, Rows]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum

    tables = {}
    with CalamineWorkbook.from_filelike(io.BytesIO(marked_cells.with_marks(name, data))) as book:
        titles = [sheet.name for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        for table, place in choose(titles).items():
            sheet = book.get_sheet_by_name(titles[place])
            last_row, last_column = sheet.end or (0, 0)
            is_vast = (last_row + 1) * (last_column + 1) > limits.SHEET_CELLS
            cells = [] if is_vast else sheet.to_python(skip_empty_area=False)
            if is_vast or cells == [[marked_cells.TOO_LARGE]]:
                message = f"The sheet spreads over more than the limit of {limits.SHEET_CELLS:,} cells."
                raise InputError(
                    InputProblem(message, "Delete what lies far beside or below the table.", table)
                )
            merged = [
                (top, end, left)
                for (top, left), (end, right) in sheet.merged_cell_ranges or ()
                if left == right
            ]
            tables[table] = _rows(table, cells, merged)
    return tables


def _old_excel(data: bytes, choose: Chooser) -> dict[str, Rows]:
    import xlrd  # calamine would read an error such as #REF! as a blank

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code.get(cell.value, "#N/A")
        if cell.ctype == xlrd.XL_CELL_DATE and 0 <= cell.value < 2_000_000:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    tables = {}
    with xlrd.open_workbook(
        file_contents=data, logfile=io.StringIO(), formatting_info=True, on_demand=True, ragged_rows=True
    ) as book:
        for table, place in choose(book.sheet_names()).items():
            sheet = book.sheet_by_index(place)
            merged = [
                (top, end - 1, left) for top, end, left, right in sheet.merged_cells if right == left + 1
            ]
            tables[table] = _rows(table, (list(map(value, row)) for row in sheet.get_rows()), merged)
    return tables


def _rows(table: str, cells: Iterable[Sequence[Any]], merged: Iterable[tuple[int, int, int]]) -> Rows:
    """Cells that are `merged` downwards (first row, last row, column) repeat their value."""
    rows: Rows = []
    filled = 0
    tops: dict[tuple[int, int], int] = {}  # for a cell marked as merged, the row that has its value
    for values in cells:
        row = [
            str(v).upper() if isinstance(v, bool) else _PLAIN.get(v, v) for v in values[: limits.COLUMNS + 1]
        ]
        covered = [column for column, v in enumerate(row) if v == marked_cells.AS_ABOVE]
        for column in covered:
            row[column] = None
        while row and row[-1] is None:
            row.pop()
        rows.append(row)
        for column in covered:
            first = tops.get((len(rows) - 2, column), len(rows) - 2)
            tops[len(rows) - 1, column] = first
        filled += bool(row)
        limits.check_rows(table, max(filled - HEADER_SEARCH_ROWS, len(rows) - limits.SHEET_ROWS))
    for top, last, column in [
        *merged,
        *((top, row, column) for (row, column), top in tops.items() if (row + 1, column) not in tops),
    ]:
        _fill_down(rows, top, last, column)
    return rows


def _fill_down(rows: Rows, top: int, last: int, column: int) -> None:
    if 0 <= top < len(rows) and column < len(rows[top]):
        for row in rows[top + 1 : last + 1]:
            if not all(map(is_blank, row)):
                row.extend([None] * (column + 1 - len(row)))
                row[column] = rows[top][column]
