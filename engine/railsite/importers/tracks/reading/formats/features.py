"""What every format's reader gives."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import shapely

DEGREES = "EPSG:4326"
_ARC_STEP = math.radians(4)
_MOST_COLUMNS = 200  # tags are free, and most occur a few times


@dataclass(frozen=True, eq=False)
class Features:
    shapes: Sequence[Any]  # shapely's, or None where there is none
    columns: Mapping[str, Sequence[Any]]  # a cell per shape
    crs: str  # empty if the file states none
    notes: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    has_loose_axes: bool = False  # GML and WKT are written with either first, and seldom say which


def as_columns(rows: Sequence[Mapping[str, Any]], always: Sequence[str] = ()) -> dict[str, list[Any]]:
    """The commonest keys of the rows, and those named in `always` however rare."""
    counts = Counter(key for row in rows for key in row)
    kept = {key for key, _ in counts.most_common(_MOST_COLUMNS)}.union(always)
    return {key: [row.get(key) for row in rows] for key in counts if key in kept}


def arc(start: Any, on_the_way: Any, end: Any) -> list[Any]:
    """Points after `start` along the circle through the three."""
    a, b, c = (complex(float(point[0]), float(point[1])) for point in (start, on_the_way, end))
    if a == c or abs((ratio := (b - a) / (c - a)).imag) < 1e-6:
        return [on_the_way, end]
    centre = a + (c - a) * (ratio - abs(ratio) ** 2) / (2j * ratio.imag)
    angle = np.angle((c - centre) / (a - centre)) % math.copysign(math.tau, -ratio.imag)
    points = centre + (a - centre) * np.exp(1j * np.linspace(0, angle, 2 + int(abs(angle) / _ARC_STEP)))
    return [*([point.real, point.imag] for point in points[1:-1]), end]


def line_through(parts: Any) -> Any:
    """From lists of points. A part that is no line is left out, and does not spoil the others."""
    lines = []
    for part in parts if isinstance(parts, list) else ():
        try:
            points = np.array([point[:2] for point in part], dtype=float)
        except (TypeError, ValueError, LookupError, OverflowError):
            continue
        if len(points) > 1 and points.shape[1:] == (2,) and np.isfinite(points).all():
            lines.append(shapely.linestrings(points))
    return shapely.multilinestrings(lines) if len(lines) > 1 else next(iter(lines), None)
