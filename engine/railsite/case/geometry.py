"""Distances on the globe, and a track's course as the text that a case holds."""

import numpy as np
from numpy.typing import ArrayLike

from railsite.arrays import Floats

EARTH_RADIUS_KM = 6371.0088
KM_PER_DEGREE = EARTH_RADIUS_KM * np.pi / 180


def straight_km(lat: ArrayLike, lon: ArrayLike, other_lat: ArrayLike, other_lon: ArrayLike) -> Floats:
    """Great-circle distance."""
    a, b, across = np.radians(lat), np.radians(other_lat), np.radians(np.subtract(other_lon, lon))
    chord = np.sin((b - a) / 2) ** 2 + np.cos(a) * np.cos(b) * np.sin(across / 2) ** 2
    return np.asarray(2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.clip(chord, 0, 1))))


def line_text(points: ArrayLike) -> str:
    """A WKT line through rows of longitude and latitude, to a tenth of a metre."""
    rows = (np.round(np.asarray(points, dtype=float), 6) + 0.0).tolist()
    return f"LINESTRING ({', '.join(f'{lon:.10g} {lat:.10g}' for lon, lat in rows)})"
