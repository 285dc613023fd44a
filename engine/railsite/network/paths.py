"""Shortest paths over the tracks."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra

from railsite.arrays import Bools, Floats, Ints

if TYPE_CHECKING:
    from railsite.case import Case


class Network:
    """The tracks as a graph. Stations and tracks are positions in the case's tables.

    `length` replaces the tracks' km (by minutes, say), and tracks marked in `closed` are left out.
    """

    def __init__(self, case: Case, length: Floats | None = None, closed: Bools | None = None) -> None:
        self.start, self.end = case.tracks.start, case.tracks.end
        self.length = case.tracks.km if length is None else length
        usable = np.arange(len(self.length)) if closed is None else np.flatnonzero(~closed)
        # Longest first, so that the shortest of two parallel tracks is the one that stays.
        usable = usable[np.argsort(-self.length[usable], kind="stable")]
        low, high = np.minimum(self.start, self.end)[usable], np.maximum(self.start, self.end)[usable]
        self._track = dict(zip(zip(low.tolist(), high.tolist(), strict=True), usable.tolist(), strict=True))
        kept = np.array(list(self._track.values()), dtype=np.int64)
        size = len(case.stations.ids)
        ends = self.start[kept].astype(np.int32), self.end[kept].astype(np.int32)
        self._graph = csr_array((self.length[kept], ends), shape=(size, size))
        self._previous: dict[int, list[int]] = {}

    def distances(self, sources: ArrayLike) -> Floats:
        """One row per source, one column per station; infinite where there is no way."""
        indices = np.asarray(sources, dtype=np.int64).reshape(-1)
        if not len(indices):
            return np.empty((0, self._graph.shape[0]))
        return np.asarray(dijkstra(self._graph, directed=False, indices=indices))

    def midpoint_distances(self, sources: ArrayLike) -> Floats:
        """One row per source, one column per track: the distance to the middle of that track."""
        distance = self.distances(sources)
        return np.minimum(distance[:, self.start], distance[:, self.end]) + self.length / 2

    def components(self) -> Ints:
        """A label per station; stations with the same label are connected."""
        return np.asarray(connected_components(self._graph, directed=False)[1], dtype=np.int64)

    def path(self, stops: Sequence[int]) -> list[int]:
        """The stations of the shortest way through `stops`, in order; empty if there is none."""
        stations = [int(stops[0])]
        for here, there in pairwise(map(int, stops)):
            if there not in self._previous:
                tree = dijkstra(self._graph, directed=False, indices=there, return_predecessors=True)[1]
                self._previous[there] = tree.tolist()
            while here != there:
                here = self._previous[there][here]
                if here < 0:
                    return []
                stations.append(here)
        return stations

    def tracks_along(self, stations: Sequence[int]) -> list[int]:
        """The tracks between consecutive stations of a path."""
        return [self._track[(a, b) if a < b else (b, a)] for a, b in pairwise(stations)]
