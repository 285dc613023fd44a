"""A track's course, between the text that a case holds and its points."""

import numpy as np
from numpy.typing import ArrayLike

from railsite.arrays import Floats


def line_points(text: str) -> Floats:
    """Rows of longitude and latitude, from a case's `geometry`. No rows for a straight track."""
    numbers = text.partition("(")[2].rstrip(")").replace(",", " ").split()
    return np.array(numbers, dtype=float).reshape(-1, 2)


def line_text(points: ArrayLike) -> str:
    """A WKT line through rows of longitude and latitude, to a tenth of a metre."""
    rows = (np.round(np.asarray(points, dtype=float), 6) + 0.0).tolist()
    return f"LINESTRING ({', '.join(f'{lon:.10g} {lat:.10g}' for lon, lat in rows)})"
