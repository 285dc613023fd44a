"""What every format's reader gives."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import shapely

DEGREES = "EPSG:4326"
_MOST_COLUMNS = 200  # tags are free, and most occur a few times


@dataclass(frozen=True, eq=False)
class Features:
    shapes: Sequence[Any]  # shapely's, or None where there is none
    columns: Mapping[str, Sequence[Any]]  # a cell per shape
    crs: str  # empty if the file states none
    notes: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)


def as_columns(rows: Sequence[Mapping[str, Any]], always: Sequence[str] = ()) -> dict[str, list[Any]]:
    """The commonest keys of the rows, and those named in `always` however rare."""
    counts = Counter(key for row in rows for key in row)
    kept = {key for key, _ in counts.most_common(_MOST_COLUMNS)}.union(always)
    return {key: [row.get(key) for row in rows] for key in counts if key in kept}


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
