"""A flat map in metres around the stations, on which lines can be compared."""

import numpy as np
import pyproj

from railsite.arrays import Floats

_EARTH_DIAMETER_M = 12_742_000


class Plane:
    """Stereographic, so that the scale at a point is the same in all directions, and easily undone."""

    def __init__(self, places: Floats) -> None:
        lon = np.degrees(np.angle(np.exp(1j * np.radians(places[:, 0])).mean()))
        self._projection = pyproj.Proj(proj="sterea", lon_0=lon, lat_0=places[:, 1].mean(), ellps="WGS84")

    def flat(self, places: Floats) -> Floats:
        """From rows of longitude and latitude."""
        return np.column_stack(self._projection(places[:, 0], places[:, 1]))

    def degrees(self, points: Floats) -> Floats:
        return np.column_stack(self._projection(points[:, 0], points[:, 1], inverse=True))


def lengths(offsets: Floats) -> Floats:
    return np.hypot(offsets[..., 0], offsets[..., 1])


def ground_steps(points: Floats) -> Floats:
    """The metres on the ground from each point to the next."""
    scale = 1 + (lengths(points[1:] + points[:-1]) / 2 / _EARTH_DIAMETER_M) ** 2
    return lengths(np.diff(points, axis=0)) / scale
