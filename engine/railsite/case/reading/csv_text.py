"""Reads one table from CSV text, whatever separates its values."""

import csv
import io
from collections.abc import Sequence
from itertools import repeat
from typing import Any

from railsite.case.reading import limits
from railsite.case.reading.raw import (
    HEADER_SEARCH_ROWS,
    Findings,
    RawTable,
    find_header,
    known_columns,
    table_from_rows,
)
from railsite.case.schema import column_named
from railsite.errors import InputError, InputProblem

_DELIMITERS = ",;\t|"


def table_from_csv(name: str, text: str, findings: Findings) -> RawTable:
    text = text.rstrip("\x1a\x00").replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if not text.strip():
        remedy = "Export it again, or remove the file if the table is not needed."
        raise InputError(InputProblem("The file is empty.", remedy, name))
    # Blank rows do not count towards the limit, but an absurd number of them is refused unread.
    limits.check_rows(name, text.count("\n") - limits.SHEET_ROWS)
    delimiter = find_delimiter(name, text)[0]
    return _plain_table(name, text, delimiter, findings) or table_from_rows(
        name, _rows(name, text, delimiter), findings, delimiter
    )


def find_delimiter(table: str, text: str) -> tuple[str, int]:
    """The delimiter under which the header has most of the table's columns, and how many that is."""
    lines = text[:100_000].splitlines()[:HEADER_SEARCH_ROWS]
    scores = {
        delimiter: find_header(table, [line.split(delimiter) for line in lines if delimiter in line])[1]
        for delimiter in _DELIMITERS
    }
    return max(scores.items(), key=lambda item: item[1])


def _plain_table(name: str, text: str, delimiter: str, findings: Findings) -> RawTable | None:
    """The quick way, for a full rectangle without quotes whose first row is the header."""
    if '"' in text or "#" in text:
        return None
    lines = text.rstrip("\n").split("\n")
    header = lines[0].split(delimiter)
    width = len(header)
    if width < 2 or not all(column_named(name, cell) for cell in header) or lines.count(lines[0]) > 1:
        return None
    if set(map(str.count, lines, repeat(delimiter))) != {width - 1}:
        return None
    if not all(map(str.strip, lines, repeat(f"{delimiter} \t\xa0"))):
        return None
    limits.check_rows(name, len(lines) - 1)
    cells = delimiter.join(lines).split(delimiter)
    places = known_columns(name, header, 1, findings)
    columns: dict[str, Sequence[Any]] = {c: cells[width + place :: width] for c, place in places.items()}
    return RawTable(name, columns, range(2, len(lines) + 1), 1, delimiter)


def _rows(name: str, text: str, delimiter: str) -> list[list[str]]:
    rows: list[list[str]] = []
    ending = "\n\x1e"  # a last row of our own, which a quote that is left open swallows
    reader = csv.reader(io.StringIO(text + ending), delimiter=delimiter, skipinitialspace=True)
    try:
        rows.extend(reader)
        if rows.pop() == [ending[1:]]:
            return rows
    except csv.Error:
        pass
    message = "A quotation mark opens here and is never closed, or a value is far too long."
    raise InputError(InputProblem(message, "Close the quotation mark or remove it.", name, len(rows) + 1))
