"""Reads the tracks' geometry column, so that each course runs from `from` to `to` and fits a cell."""

from __future__ import annotations

from typing import Any

import numpy as np

from railsite.arrays import Floats, Ints
from railsite.case.checking.cells import Cells, clean_text
from railsite.case.geometry import line_text, straight_km
from railsite.case.model import Stations
from railsite.case.reading import limits
from railsite.case.reading.raw import BadCell, is_blank, quoted

_EXAMPLE = "Write it as LINESTRING (5.11 52.09, 5.37 52.15), or leave it blank for a straight line."
_NEAR_KM = 5


def read_courses(cells: Cells, stations: Stations, start: Ints, end: Ints) -> tuple[str, ...]:
    courses = [""] * cells.size
    places = np.column_stack([stations.lon, stations.lat])
    astray = []
    for index, points in enumerate(cells.convert("geometry", _points, None)):
        if points is None or min(start[index], end[index]) < 0:
            continue
        ends = places[[start[index], end[index]]]
        miss, points = _turned(points, ends)
        if miss > _NEAR_KM and _turned(points[:, ::-1], ends)[0] < min(miss / 10, _NEAR_KM):
            message = "The line has latitude before longitude."
            cells.report(index, "geometry", message, "Give each point as longitude, then latitude.")
        elif np.abs(points[:, 1]).max() > 90:
            cells.report(index, "geometry", "The line has a latitude beyond 90 degrees.", _EXAMPLE)
        elif miss > max(_NEAR_KM, float(_km(ends[0], ends[1])) / 4):
            astray.append((index, miss))
        courses[index] = line_text(points)
        if len(courses[index]) > limits.CELL_LENGTH:
            courses[index] = _shortened(points)
            cells.warn(index, "geometry", "The line was simplified, to fit a spreadsheet cell.")
    if astray:
        index, miss = astray[0]
        more = f" {len(astray) - 1:,} more are like it." if len(astray) > 1 else ""
        message = f"The line ends {miss:,.0f} km from the track's station.{more}"
        cells.warn(index, "geometry", message, "Correct it, or clear it for a straight line.")
    return tuple(courses)


def _points(cell: Any) -> Floats | None:
    if is_blank(cell):
        return None
    import shapely

    text = clean_text(cell).removeprefix("SRID=4326;")
    # Checked first, so that the parser meets no nested collection or curve.
    is_line = text.upper().startswith(("LINESTRING", "MULTILINESTRING"))
    with np.errstate(all="ignore"):
        line = shapely.from_wkt(text, on_invalid="ignore") if is_line else None
    if line is None:
        raise BadCell(f"{quoted(text)} is not a WKT line.", _EXAMPLE)
    if line.is_empty:
        return None
    if not (np.abs(shapely.get_coordinates(line)) <= 180).all():
        raise BadCell("The line is not in degrees.", "Export it in longitude and latitude (EPSG:4326).")
    if line.geom_type != "LineString" and (line := shapely.line_merge(line)).geom_type != "LineString":
        raise BadCell("The line is in pieces that do not join.", _EXAMPLE)
    return np.asarray(shapely.get_coordinates(line))


def _km(one: Floats, other: Floats) -> Floats:
    return straight_km(one[..., 1], one[..., 0], other[..., 1], other[..., 0])


def _turned(points: Floats, ends: Floats) -> tuple[float, Floats]:
    """By how many km the course misses a station, and the course in the direction that fits."""
    forward, backward = _km(points[[0, -1]], ends), _km(points[[-1, 0]], ends)
    if backward.sum() < forward.sum() - 1e-3:
        return float(backward.max()), points[::-1]
    return float(forward.max()), points


def _shortened(points: Floats) -> str:
    import shapely

    line, degrees = shapely.LineString(points), 1e-5
    while len(text := line_text(line.simplify(degrees, preserve_topology=False).coords)) > limits.CELL_LENGTH:
        degrees *= 2
    return text
