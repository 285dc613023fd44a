"""Reads the sheets of an Excel workbook."""

from __future__ import annotations

import io
import re
import warnings
import zipfile
from collections.abc import Callable, Sequence
from contextlib import closing
from typing import Any

from railsite.case.reading import limits
from railsite.case.reading.raw import HEADER_SEARCH_ROWS, Unreadable, is_blank, quoted
from railsite.errors import InputError, InputProblem, RailsiteError

_MERGED_DOWN = re.compile(rb'mergeCell ref="([A-Z]{1,3})(\d+):\1(\d+)"')
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >]")
_NOT_CALCULATED = Unreadable(
    "The cell has a formula that was never calculated.", "Open the workbook in a spreadsheet and save it."
)
Rows = list[list[Any]]


def read_sheets(name: str, data: bytes, choose: Callable[[Sequence[str]], dict[str, int]]) -> dict[str, Rows]:
    """The rows of each table. `choose` says, given the sheets' titles, which sheet is which table."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive, warnings.catch_warnings():
            unpacked = sum(member.file_size for member in archive.infolist())
            limits.check_bytes(unpacked, limits.WORKBOOK_UNPACKED_BYTES, f"Unpacked, {quoted(name)}")
            warnings.simplefilter("ignore")  # about styles and extensions, which do not matter here
            with closing(_load(data, values=True)) as book:
                chosen = choose([sheet.title for sheet in book.worksheets])
                return {table: _rows(table, book, place, archive, data) for table, place in chosen.items()}
    except (RailsiteError, MemoryError):
        raise
    except Exception as error:  # a damaged file can fail anywhere inside openpyxl, with any exception
        message = f"{quoted(name)} cannot be read as an Excel workbook."
        raise InputError(InputProblem(message, "Open it in a spreadsheet and save it as .xlsx.")) from error


def _load(data: bytes, values: bool) -> Any:
    from openpyxl import load_workbook

    return load_workbook(io.BytesIO(data), read_only=True, data_only=values, keep_links=False)


def _rows(table: str, book: Any, place: int, archive: zipfile.ZipFile, data: bytes) -> Rows:
    from openpyxl.utils import column_index_from_string

    sheet = book.worksheets[place]
    sheet.reset_dimensions()  # some programs state a wrong size
    xml = archive.read(sheet._worksheet_path)
    rows: Rows = []
    filled = 0
    for values in sheet.iter_rows(values_only=True):
        row = [str(v).upper() if isinstance(v, bool) else v for v in values[: limits.COLUMNS + 1]]
        while row and row[-1] is None:
            row.pop()
        rows.append(row)
        filled += bool(row)
        limits.check_rows(table, max(filled - HEADER_SEARCH_ROWS, len(rows) - limits.SHEET_ROWS))

    def put(row: int, column: int, value: Any) -> None:
        rows[row].extend([None] * (column + 1 - len(rows[row])))
        rows[row][column] = value

    if _FORMULA.search(xml):
        with closing(_load(data, values=False)) as with_formulas:
            formulas = with_formulas.worksheets[place]
            formulas.reset_dimensions()
            for number, pair in enumerate(zip(sheet.iter_rows(), formulas.iter_rows(), strict=True)):
                for column, (result, formula) in enumerate(zip(*pair, strict=True)):
                    if formula.data_type == "f" and result.value is None and result.data_type != "str":
                        put(number, column, _NOT_CALCULATED)
    for letters, first, last in _MERGED_DOWN.findall(xml):
        column, top = column_index_from_string(letters.decode()) - 1, int(first) - 1
        if top < len(rows) and column < len(rows[top]):
            for number in range(top + 1, min(int(last), len(rows))):
                if not all(map(is_blank, rows[number])):
                    put(number, column, rows[top][column])
    return rows
