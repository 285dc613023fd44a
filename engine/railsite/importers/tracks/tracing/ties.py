"""Which of the corridors that pass a station it stands on, and so joins."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from itertools import pairwise

import numpy as np
import shapely
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from railsite.arrays import Bools, Ints
from railsite.case.model import Case
from railsite.importers.tracks.tracing.arcs import Arcs, both_ways
from railsite.importers.tracks.tracing.corridors import Corridor
from railsite.importers.tracks.tracing.graph import Graph
from railsite.importers.tracks.tracing.plane import lengths

# A corridor other than the nearest must save one of the case's tracks this much, and this share:
_SAVING_M, _SAVING = 500, 0.03
_SHORTEST = 0.85  # of the case's own km, which may be an estimate; a still shorter way is no better
_SHUNT_M = 4000  # a train that gets from one corridor to another within this has not left the station
_LONGEST_LOOP_M = 12_000
_REVERSAL = np.cos(np.radians(120))
_AS_NEAR_M = 50
_TERMINUS_M = 500


class Ties:
    """`nodes` has the graph's node for each hit of the `corridors`. `usable` gives a gauge's edges."""

    def __init__(
        self, graph: Graph, nodes: Ints, corridors: dict[int, list[Corridor]], usable: Callable[[str], Bools]
    ) -> None:
        self._graph, self._nodes, self._corridors = graph, nodes, corridors
        self._arcs = cache(
            lambda gauge: Arcs(*both_ways(graph.ends, usable(gauge)), graph.cost, len(graph.places))
        )
        self._matrix: Callable[[str], csr_array] = cache(lambda gauge: self._arcs(gauge).matrix(graph.metres))
        self._is_dead_end = np.bincount(graph.ends.ravel(), minlength=len(graph.places)) == 1

    def choose(self, case: Case, longest_detour: float) -> tuple[Ints, list[int]]:
        """The hits to tie, and the stations that join corridors between which no way is drawn nearby."""
        used = self._used_by_tracks(case, longest_detour)
        has_tracks = {*case.tracks.start.tolist(), *case.tracks.end.tolist()}
        tied, guesses = [np.empty(0, dtype=np.int64)], []
        for station, corridors in self._corridors.items():
            if station in has_tracks:
                first, *others = [one for one in corridors if one in used] or corridors[:1]
            else:
                first, *others = corridors[0], *filter(self._may_call, corridors[1:])
            hits = first.hits
            for other in others:
                way = self._way(self._nodes[hits], self._nodes[other.hits])
                if len(way) and self._is_loop(way):
                    continue
                hits = np.append(hits, other.hits)
                if not len(way) or self._metres(way) > _SHUNT_M:
                    guesses.append(station)
            tied.append(hits)
        return np.concatenate(tied), list(dict.fromkeys(guesses))

    def _used_by_tracks(self, case: Case, longest_detour: float) -> set[Corridor]:
        """The case's own tracks show which railways call at a station."""
        used: set[Corridor] = set()
        tracks = case.tracks
        for start, end, km, gauge in zip(tracks.start, tracks.end, tracks.km, tracks.gauge, strict=True):
            here, there = sorted((self._corridors.get(start, []), self._corridors.get(end, [])), key=len)
            if len(there) == 1 or not here:
                used.update(here and here + there)
                continue
            penalty, limit = _SAVING_M + _SAVING * 1000 * km, 1000 * (longest_detour * km + 2)
            best, pair = np.inf, list[Corridor]()
            for one in here:
                if best < _SHORTEST * 1000 * km + penalty:
                    break
                metres = dijkstra(
                    self._matrix(gauge), indices=self._nodes[one.hits], min_only=True, limit=limit
                )
                for other in there:
                    cost = max(metres[self._nodes[other.hits]].min(), _SHORTEST * 1000 * km)
                    cost += (
                        one.beyond + other.beyond + penalty * ((one is not here[0]) + (other is not there[0]))
                    )
                    if cost < best:
                        best, pair = cost, [one, other]
            used.update(pair)
        return used

    def _may_call(self, corridor: Corridor) -> bool:
        """With no track of the case to go by: a line that passes about as near, or that ends here."""
        if corridor.is_foreign or corridor.beyond <= _AS_NEAR_M:
            return not corridor.is_foreign
        metres = dijkstra(
            self._matrix(""), indices=self._nodes[corridor.hits], min_only=True, limit=_TERMINUS_M
        )
        return bool(self._is_dead_end[np.isfinite(metres)].any())

    def _way(self, sources: Ints, targets: Ints) -> Ints:
        """The nodes of the shortest way; none if it is longer than any spiral."""
        metres, previous, _ = dijkstra(
            self._matrix(""), indices=sources, min_only=True, limit=_LONGEST_LOOP_M, return_predecessors=True
        )
        way = [targets[metres[targets].argmin()]]
        while previous[way[-1]] >= 0:
            way.append(previous[way[-1]])
        return np.array(way if np.isfinite(metres[way[0]]) else [], dtype=np.int64)

    def _metres(self, way: Ints) -> float:
        return float(self._graph.metres[self._arcs("").edges_along(way)].sum())

    def _is_loop(self, way: Ints) -> bool:
        """Whether a train gets there by running on, round a spiral or a horseshoe, and not by reversing."""
        if self._metres(way) < _TERMINUS_M:
            return False
        graph, edges = self._graph, self._arcs("").edges_along(way)
        courses = [
            graph.course(edge)[:: 1 if graph.ends[edge, 0] == node else -1]
            for edge, (node, _) in zip(edges, pairwise(way), strict=True)
        ]
        line = shapely.simplify(shapely.linestrings(np.vstack(courses)), 2, preserve_topology=False)
        steps = np.diff(shapely.get_coordinates(line), axis=0)
        steps /= np.maximum(lengths(steps), 1e-9)[:, None]
        # Over a crossover or a gap, a train turns back in two steps.
        turns = [(steps[apart:] * steps[:-apart]).sum(axis=1) for apart in (1, 2)]
        is_short = lengths(np.diff(shapely.get_coordinates(line), axis=0))[1:-1] < 100
        return not ((turns[0] < _REVERSAL).any() or (turns[1][is_short] < _REVERSAL).any())
