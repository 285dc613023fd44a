"""Picks the edges that trains between the stations need, bundled onto as few as distances allow."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from railsite.arrays import Bools, Floats, Ints
from railsite.importers.tracks.tracing.arcs import Arcs, both_ways
from railsite.importers.tracks.tracing.graph import Graph

Pair = tuple[int, int]  # two stations, the lower first
# A way over tracks that are already picked will do if it is no longer than this allows:
_STRETCH = 1.005
_SLACK_M = 150
_PULL = 0.85  # the cost of a picked edge, which draws later ways onto it
_OWN_LINE = (1.02, 1.3)  # over the shortest way: the bounds of a separate line between the same stations
_CELLS = 4_000_000  # of distances held at once


def needed_edges(graph: Graph, usable: Sequence[Bools], own_km: Mapping[Pair, float]) -> Bools:
    """`usable` has the edges open to each kind of train. `own_km` are the case's own tracks."""
    picked = np.zeros(len(graph.ends), dtype=bool)
    for edges in usable:
        if edges.any():
            _Search(graph, edges, picked).pick(own_km)
    return picked


class _Search:
    def __init__(self, graph: Graph, usable: Bools, picked: Bools) -> None:
        self._cost, self._picked = graph.cost, picked
        self._stations, self._nodes = graph.stations, len(graph.places)
        tail, head, edge = both_ways(graph.ends, usable)
        self._sources = np.unique(tail[tail < self._stations])
        self._through = Arcs(tail, head, edge, self._cost, self._nodes)
        # Here a station is entered by a second node that has no exit, so a search ends at the next stations.
        entry = np.where(head < self._stations, head + self._nodes, head)
        self._non_stop = Arcs(tail, entry, edge, self._cost, self._nodes + self._stations)

    def pick(self, own_km: Mapping[Pair, float]) -> None:
        needed, own_lines = {}, {}
        for pair, direct, shortest in self._neighbours():
            is_separate = _OWN_LINE[0] * shortest + _SLACK_M < direct <= _OWN_LINE[1] * shortest
            if direct <= shortest + 0.001:
                needed[pair] = direct
            elif is_separate and 1000 * own_km.get(pair, 0) > (direct + shortest) / 2:
                own_lines[pair] = direct
        self._connect(needed)
        for (a, b), direct in own_lines.items():
            self._picked[self._non_stop.way(self._pulled(_PULL), a, b + self._nodes, direct)] = True

    def _neighbours(self) -> Iterator[tuple[Pair, float, float]]:
        """Stations with a way between them past no other: its cost, and that of the shortest way of all."""
        if not len(self._sources):
            return
        matrix, found = self._non_stop.matrix(self._cost), []
        for sources in _batches(self._sources, matrix.shape[0]):
            cost = dijkstra(matrix, indices=sources)[:, self._nodes :]
            row, b = np.nonzero(np.isfinite(cost) & (sources[:, None] < np.arange(self._stations)))
            found.append((sources[row], b, cost[row, b]))
        a, b, direct = map(np.concatenate, zip(*found, strict=True))
        between = csr_array((direct, (a.astype(np.int32), b.astype(np.int32))), shape=(self._stations,) * 2)
        for sources in _batches(self._sources, self._stations):
            cost = dijkstra(between, directed=False, indices=sources, limit=direct.max(initial=0) + 1)
            for i in np.flatnonzero(np.isin(a, sources)):
                yield (int(a[i]), int(b[i])), direct[i], cost[np.searchsorted(sources, a[i]), b[i]]

    def _connect(self, needed: dict[Pair, float]) -> None:
        """The nearest stations first, so that the long ways find most of their tracks in place."""
        allowed = {pair: _STRETCH * cost + _SLACK_M for pair, cost in needed.items()}
        partners: dict[int, list[int]] = {}
        for a, b in needed:
            partners.setdefault(a, []).append(b)
        served: set[Pair] = set()
        for a, b in sorted(needed, key=needed.__getitem__):
            if (a, b) not in served:
                in_place = self._through.matrix(np.where(self._picked, self._cost, np.inf))
                cost = dijkstra(in_place, indices=a, limit=max(allowed[a, other] for other in partners[a]))
                served.update((a, other) for other in partners[a] if cost[other] <= allowed[a, other])
            if (a, b) not in served:
                for pull in (_PULL, 0.96, 1 / _STRETCH):
                    way = self._through.way(self._pulled(pull), a, b, needed[a, b])
                    if self._cost[way].sum() <= allowed[a, b]:
                        break
                self._picked[way] = True

    def _pulled(self, pull: float) -> Floats:
        return np.where(self._picked, pull * self._cost, self._cost)


def _batches(sources: Ints, width: int) -> list[Ints]:
    size = max(1, _CELLS // width)
    return [sources[start : start + size] for start in range(0, len(sources), size)]
