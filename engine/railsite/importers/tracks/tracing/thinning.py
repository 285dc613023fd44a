"""Few stations on a dense layer have many ways that cross. Drops those that save least."""

from __future__ import annotations

import heapq
from collections.abc import Sequence

import numpy as np
from scipy.sparse.csgraph import dijkstra

from railsite.arrays import Floats
from railsite.importers.tracks.tracing.arcs import Arcs, both_ways
from railsite.importers.tracks.tracing.collapse import absorb_short
from railsite.importers.tracks.tracing.railway import Railway, Words

NODES_PER_STATION = 3
_WITNESSES = 12  # the stations nearest to a track, which would feel its loss most


def thin_out(railway: Railway, trains: Sequence[Words]) -> float:
    """Returns the largest share by which a distance between two stations grew, for any of the `trains`."""

    def excess() -> int:
        return len(railway.junctions()) - (NODES_PER_STATION - 1) * railway.stations

    if excess() <= 0:
        return 0.0
    before, reach = _Losses(railway, trains).distances(), 500.0
    while excess() > 0:
        # Each track that goes frees about two junctions.
        if not _Losses(railway, trains).drop_least(before, excess() // 2 + 1):
            absorb_short(railway, reach := 1.2 * reach)  # only changes of power and gauge are left
        absorb_short(railway)
    return _growth(_Losses(railway, trains).distances(), before)


def _growth(now: Floats, before: Floats) -> float:
    joined = np.isfinite(before) & (before > 0)
    return float(np.max(now[joined] / before[joined], initial=1) - 1)


class _Losses:
    def __init__(self, railway: Railway, trains: Sequence[Words]) -> None:
        self._railway, self._tracks = railway, list(railway.tracks)
        nodes = [*range(railway.stations), *railway.junctions()]
        self._ends = np.searchsorted(nodes, [(track.start, track.end) for track in self._tracks])
        self._metres = np.array([track.metres for track in self._tracks])
        usable = [np.array([track.takes(train) for track in self._tracks]) for train in trains]
        self._arcs = [Arcs(*both_ways(self._ends, edges), self._metres, len(nodes)) for edges in usable]

    def distances(self, sources: np.ndarray | None = None, metres: Floats | None = None) -> Floats:
        """By train, source and station."""
        stations, metres = self._railway.stations, self._metres if metres is None else metres
        indices = np.arange(stations) if sources is None else sources
        return np.array([dijkstra(arcs.matrix(metres), indices=indices)[:, :stations] for arcs in self._arcs])

    def drop_least(self, before: Floats, most: int) -> int:
        metres, stations = self._metres.copy(), self._railway.stations
        reach = dijkstra(self._arcs[-1].matrix(metres), indices=np.arange(stations))

        def loss(track: int) -> float:
            nearest = np.argsort(reach[:, self._ends[track]].min(axis=1), kind="stable")[:_WITNESSES]
            without = np.where(np.arange(len(metres)) == track, np.inf, metres)
            return _growth(self.distances(nearest, without), before[:, nearest])

        # A loss only grows as other tracks go, so only the least needs working out again.
        queue = [(0.0, track) for track in np.flatnonzero(self._ends.max(axis=1) >= stations).tolist()]
        dropped = 0
        while queue and dropped < most:
            known, track = heapq.heappop(queue)
            now = loss(track)
            if now <= known + 1e-9:
                metres[track] = np.inf
                self._railway.remove(self._tracks[track])
                dropped += 1
            elif np.isfinite(now):
                heapq.heappush(queue, (now, track))
        return dropped
