"""A track's course as the text of its `geometry` cell."""

import numpy as np
import shapely
from numpy.typing import ArrayLike

from railsite.case.geometry import KM_PER_DEGREE

TOLERANCE_M = 25.0  # about a pixel on a map of one city
MOST_POINTS = 200  # under 5,000 characters, where a spreadsheet cell takes 32,767


def simplified_wkt(points: ArrayLike) -> str:
    """A WKT line through (longitude, latitude) points, without those that a map would not show.

    Empty text if they do not make a line. A long, winding line is simplified more, until it fits.
    """
    course = np.asarray(points, dtype=float).reshape(-1, 2)
    course = course[np.isfinite(course).all(axis=1)]
    if len(course) < 2 or not np.ptp(course, axis=0).any():
        return ""
    east = np.unwrap(course[:, 0], period=360) * np.cos(np.radians(course[:, 1].mean()))
    # The third coordinate is ignored when simplifying, and tells which points were kept.
    line = shapely.linestrings(east, course[:, 1], np.arange(len(course)))
    tolerance = TOLERANCE_M / 1000 / KM_PER_DEGREE
    while len((simple := shapely.simplify(line, tolerance, preserve_topology=False)).coords) > MOST_POINTS:
        tolerance *= 1.5
    kept = course[shapely.get_coordinates(simple, include_z=True)[:, 2].astype(int)].round(5)
    if len(kept) < 2 or not np.ptp(kept, axis=0).any():
        return ""
    return str(shapely.to_wkt(shapely.linestrings(kept), rounding_precision=5))
