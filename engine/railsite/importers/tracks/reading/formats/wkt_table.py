"""A CSV file with a line in each row, as WKT or as GeoJSON."""

from __future__ import annotations

import csv
import io
import re
from typing import Any

import numpy as np
import shapely

from railsite.case.reading.files import File
from railsite.importers.tracks.reading.formats.features import DEGREES, Features, arc, line_through
from railsite.importers.tracks.reading.formats.json_layers import json_shape
from railsite.importers.tracks.reading.formats.text import TEXT_BYTES, whole_text

_WKT = r"(?:LINESTRING|CIRCULARSTRING|COMPOUNDCURVE|MULTICURVE)\s*(?:[ZM]{1,2}\s*)?\("
LINE = re.compile(rf'(?i){_WKT}|LineString"+\s*[,}}]')
_OPEN = re.compile(rf"(?i)\w*{_WKT}[^),]*")
_CLOSE = re.compile(r"[-\d.]+ [-\d. ]+\)+\s*")
_SRID = re.compile(r"(?i)\s*SRID=(\d+);")
_PART = re.compile(r"(?i)(CIRCULARSTRING[ZM\s]*)?\(([^()]*)\)")


def read_table(file: File, crs: str) -> Features:
    """`crs` is that of a .prj file beside it."""
    header, *rows = table_rows(whole_text(file))
    column = max(range(len(header)), key=lambda place: sum(bool(LINE.search(row[place])) for row in rows))
    shapes = [_shape(row[column]) for row in rows]
    names = {name.strip() or f"column {place + 1}": place for place, name in enumerate(header)}
    columns = {name: [row[place] for row in rows] for name, place in names.items() if place != column}
    notes = []
    crs = next((f"EPSG:{stated[1]}" for row in rows if (stated := _SRID.match(row[column]))), crs)
    if not crs and (np.abs(shapely.get_coordinates(shapes)) <= 360).all():
        crs = DEGREES
        notes.append("The table states no coordinate system, and was taken as longitude and latitude.")
    return Features(shapes, columns, crs, notes, has_loose_axes=True)


def table_rows(text: str) -> list[list[str]]:
    """The header and the rows under it, all equally wide."""
    before = csv.field_size_limit(TEXT_BYTES)  # a line can be far longer than a usual cell
    try:
        delimiter = max(";\t|,", key=lambda one: _fit(_split(text[: 2**20], one)))
        rows = _split(text, delimiter)
    finally:
        csv.field_size_limit(before)
    first = next((n for n, row in enumerate(rows) if any(map(LINE.search, row))), 0)
    # Titles may stand above the header, which is the fullest row before the first line.
    above = [row for row in rows[:first] if not any(cell.endswith(" EMPTY") for cell in row)]
    header = max(above, key=lambda row: (len(row) >= len(rows[first]), sum(map(bool, row))), default=[])
    rows = rows[rows.index(header) + 1 :] if header else rows
    header = header + [""] * (len(rows[0]) - len(header))
    return [header, *((row + [""] * len(header))[: len(header)] for row in rows if row != header)]


def _split(text: str, delimiter: str) -> list[list[str]]:
    rows = csv.reader(io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=True)
    return [_rejoined(row) if delimiter == "," else row for row in rows if any(map(str.strip, row))]


def _rejoined(row: list[str]) -> list[str]:
    """Without quotes around it, WKT falls apart at its own commas."""
    start = next((n for n, cell in enumerate(row) if _OPEN.fullmatch(cell)), len(row))
    end = next((n + 1 for n in range(len(row) - 1, start, -1) if _CLOSE.fullmatch(row[n])), None)
    return [*row[:start], ",".join(row[start:end]), *row[end:]] if end else row


def _fit(rows: list[list[str]]) -> tuple[int, int]:
    """Under the right delimiter, a line is a cell of its own."""
    cells = [cell.strip() for row in rows[:50] for cell in row]
    whole = rf"(?is)(SRID=\d+;)?\w*{_WKT}[^\"]*\)|\{{.*LineString.*\}}"
    return sum(bool(re.fullmatch(whole, cell)) for cell in cells), len(cells)


def _shape(cell: str) -> Any:
    if cell.lstrip().startswith("{"):
        return json_shape(cell)
    if not LINE.search(cell):
        return None
    if cell.count("(") != cell.count(")"):  # a spreadsheet has cut it off
        return None
    return line_through([_points(text, bool(is_curved)) for is_curved, text in _PART.findall(cell)])


def _points(text: str, is_curved: bool) -> list[Any]:
    points = [point.split() for point in text.split(",")]
    if not is_curved:
        return points
    return [points[0], *(one for n in range(0, len(points) - 2, 2) for one in arc(*points[n : n + 3]))]
