"""Where the tracks run on the ground, for maps and GIS exports."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np
import shapely

from railsite.arrays import Floats

if TYPE_CHECKING:
    from railsite.case import Case


class Courses:
    """Rows of (longitude, latitude), from station to station. Stations and tracks are positions in the case.

    A track without `geometry` is a straight line.
    """

    def __init__(self, case: Case) -> None:
        self._places = np.column_stack([case.stations.lon, case.stations.lat])
        self._tracks = tracks = case.tracks
        # Longest first, so that the shortest of two parallel tracks is the one that stays.
        self._between = {
            frozenset((int(tracks.start[track]), int(tracks.end[track]))): track
            for track in np.argsort(-tracks.km, kind="stable").tolist()
        }
        self._courses: dict[int, Floats] = {}

    def of_track(self, track: int) -> Floats:
        """From the track's `from` station to its `to` station, whichever way its geometry was drawn."""
        if track not in self._courses:
            ends = self._places[[self._tracks.start[track], self._tracks.end[track]]]
            text = self._tracks.geometry[track]
            drawn = shapely.get_coordinates(shapely.from_wkt(text or None, on_invalid="ignore"))
            if len(drawn) and _steps(drawn[[-1, 0]] - ends).sum() < _steps(drawn[[0, -1]] - ends).sum():
                drawn = drawn[::-1]
            # A point that is the station but for rounding gives way to the station itself.
            if len(drawn) and np.allclose(drawn[0], ends[0], rtol=0, atol=1e-5):
                drawn = drawn[1:]
            if len(drawn) and np.allclose(drawn[-1], ends[1], rtol=0, atol=1e-5):
                drawn = drawn[:-1]
            self._courses[track] = np.vstack([ends[0], drawn, ends[1]])
            self._courses[track].flags.writeable = False
        return self._courses[track]

    def along(self, stations: Sequence[int]) -> Floats:
        """Through `stations` in order, by the shortest track between each two; straight where none is."""
        parts = [self._places[list(stations[:1])]]
        for here, there in pairwise(map(int, stations)):
            track = self._between.get(frozenset((here, there)))
            if track is None:
                parts.append(self._places[[there]])
            else:
                course = self.of_track(track)
                parts.append((course if self._tracks.start[track] == here else course[::-1])[1:])
        return np.vstack(parts)


def _steps(offsets: Floats) -> Floats:
    return np.hypot(offsets[:, 0], offsets[:, 1])
