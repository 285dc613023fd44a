"""A track's course, as the text that a case holds."""

import numpy as np
from numpy.typing import ArrayLike


def line_text(points: ArrayLike) -> str:
    """A WKT line through rows of longitude and latitude, to a tenth of a metre."""
    rows = (np.round(np.asarray(points, dtype=float), 6) + 0.0).tolist()
    return f"LINESTRING ({', '.join(f'{lon:.10g} {lat:.10g}' for lon, lat in rows)})"
