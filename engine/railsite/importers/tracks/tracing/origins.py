"""Which of the layer's lines the finished tracks were made of."""

from __future__ import annotations

from functools import cached_property

import numpy as np
import shapely
from scipy.spatial import KDTree

from railsite.arrays import Floats, Ints
from railsite.importers.tracks.tracing.plane import lengths
from railsite.importers.tracks.tracing.railway import Track

_ON_TRACK_M = 2


class Origins:
    """An entry per stretch that was picked: its course, its line in the layer and its length."""

    def __init__(self, courses: list[Floats], line: Ints, metres: Floats, gaps: Floats) -> None:
        self._courses, self.line, self.metres = courses, line, metres
        self._gaps = shapely.points(gaps)  # the middles of those that were closed

    @cached_property
    def _segments(self) -> tuple[KDTree, Ints]:
        """The middle of each, and its line."""
        lines = np.repeat(self.line, [len(course) - 1 for course in self._courses])
        return KDTree(np.vstack(list(map(_middles, self._courses)))), lines

    def along(self, track: Track) -> tuple[Ints, Floats]:
        """The layer's line under each of the track's segments, and their metres."""
        if not self._courses:
            return self.line, self.metres
        tree, lines = self._segments
        return lines[tree.query(_middles(track.points))[1]], lengths(np.diff(track.points, axis=0))

    def crosses_gap(self, track: Track) -> bool:
        return bool(shapely.dwithin(shapely.linestrings(track.points), self._gaps, _ON_TRACK_M).any())


def _middles(points: Floats) -> Floats:
    return (points[1:] + points[:-1]) / 2
