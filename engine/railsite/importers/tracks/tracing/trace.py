"""The steps from a layer's lines to the railway between a case's stations."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from itertools import product

import numpy as np
import shapely

from railsite.arrays import Bools, Floats, Ints
from railsite.case.model import Case
from railsite.case.words import NO_WIRES
from railsite.importers.tracks.options import RANGES, TrackOptions
from railsite.importers.tracks.reading.attributes import Rails
from railsite.importers.tracks.tracing.collapse import collapse
from railsite.importers.tracks.tracing.corridors import find_corridors
from railsite.importers.tracks.tracing.drawing import Drawing
from railsite.importers.tracks.tracing.graph import GAP, Graph, drawn_graph, with_stations
from railsite.importers.tracks.tracing.joins import find_joins
from railsite.importers.tracks.tracing.origins import Origins
from railsite.importers.tracks.tracing.plane import Plane, lengths
from railsite.importers.tracks.tracing.railway import Railway, Track, Words, suits
from railsite.importers.tracks.tracing.thinning import thin_out
from railsite.importers.tracks.tracing.ties import Ties
from railsite.importers.tracks.tracing.ways import needed_edges

_MARGIN_M = 500_000  # beyond the furthest station, where no way between two of them leads
_KINDS_OF_TRAIN = 8  # besides the case's own fleets


@dataclass(frozen=True, eq=False)
class Tracing:
    railway: Railway
    origins: Origins
    guesses: list[int]  # the stations that join lines between which the layer draws no way
    out_of_reach: dict[int, float]  # by station, the metres to a line that a longer reach would tie it to
    growth: float  # the largest share by which thinning out lengthened a distance


def trace(rails: Rails, case: Case, plane: Plane, options: TrackOptions) -> Tracing | None:
    """None if the layer lies far from every station."""
    stations = plane.flat(np.column_stack([case.stations.lon, case.stations.lat]))
    points, line, taken = _nearby(rails, plane, lengths(stations).max() + _MARGIN_M)
    if not len(taken):
        return None
    drawing, is_minor = Drawing(points, line), rails.is_minor[taken]
    words = _LineWords([(rails.power[line], rails.gauge[line]) for line in taken])
    ends = np.sort([case.tracks.start, case.tracks.end], axis=0)
    own_km = dict(zip(zip(*ends.tolist(), strict=True), case.tracks.km.tolist(), strict=True))

    joins = find_joins(drawing, options.gap, ~is_minor, stations[np.unique(ends)])
    hits, corridors = find_corridors(drawing, joins, stations, options.station_reach, set(own_km))
    drawn, nodes = drawn_graph(drawing, joins, is_minor, stations, hits)
    ties = Ties(drawn, nodes, corridors, lambda gauge: words.open_to(("", gauge), drawn))
    tied, guesses = ties.choose(case, options.longest_detour)
    graph = with_stations(drawn, hits[tied], nodes[tied])

    trains = words.trains(graph, case)
    picked = np.flatnonzero(needed_edges(graph, [words.open_to(train, graph) for train in trains], own_km))
    railway, courses = (
        Railway(len(stations), graph.places),
        {edge: graph.course(edge) for edge in picked.tolist()},
    )
    for edge, course in courses.items():
        start, end = graph.ends[edge].tolist()
        railway.add(Track(start, end, float(graph.metres[edge]), course, *words.of(graph.line[edge])))
    collapse(railway)
    growth = thin_out(railway, trains)

    edges, gaps = picked[graph.line[picked] >= 0], picked[graph.line[picked] == GAP]
    middles = graph.places[graph.ends[gaps]].mean(axis=1)
    origins = Origins(
        [courses[edge] for edge in edges], taken[graph.line[edges]], graph.metres[edges], middles
    )
    untied = np.setdiff1d(np.arange(len(stations)), list(corridors))
    away = zip(untied.tolist(), drawing.distance(stations[untied]).tolist(), strict=True)
    in_range = {key: one for key, one in away if options.station_reach < one <= RANGES["station_reach"][1]}
    return Tracing(railway, origins, guesses, in_range, growth)


def _nearby(rails: Rails, plane: Plane, reach: float) -> tuple[Floats, Ints, Ints]:
    """The vertices of the lines that come within `reach`, the line of each, and those lines in the layer."""
    places, line = shapely.get_coordinates(rails.lines, return_index=True)
    points = plane.flat(places)
    is_placed = np.isfinite(points).all(axis=1)
    taken = np.setdiff1d(line[lengths(points) <= reach], line[~is_placed])
    kept = np.isin(line, taken)
    return points[kept], np.searchsorted(taken, line[kept]), taken


class _LineWords:
    """The power and gauge of the drawing's lines. An edge that is not drawn suits every train."""

    def __init__(self, words: list[Words]) -> None:
        numbers = {kind: number for number, kind in enumerate(dict.fromkeys([("", ""), *words]))}
        self._kinds = list(numbers)
        self._kind_of_line = np.array([numbers[kind] for kind in words] + [0, 0])  # and of lines -2 and -1

    def of(self, line: int) -> Words:
        return self._kinds[int(self._kind_of_line[line])]

    def open_to(self, train: Words, graph: Graph) -> Bools:
        return np.array([suits(train, kind) for kind in self._kinds])[self._kind_of_line[graph.line]]

    def trains(self, graph: Graph, case: Case) -> list[Words]:
        """Those that differ in their tracks. One that can go anywhere is last, to take others' ways."""
        extent = Counter[Words]()
        metres = np.bincount(self._kind_of_line[graph.line], graph.metres, len(self._kinds))
        drawn = [self._kinds[kind] for kind in np.flatnonzero(metres)]
        for (power, gauge), total in zip(drawn, metres[metres > 0], strict=True):
            wires = [word for word in power.split() if word != NO_WIRES]
            extent.update(dict.fromkeys(product([*wires, ""], gauge.split() or [""]), total))
        fleets = list(zip(case.fleets.power, case.fleets.gauge, strict=True)) if case.fleets else []
        trains = [*fleets, *(train for train, _ in extent.most_common(_KINDS_OF_TRAIN)), ("", "")]
        distinct = {tuple(suits(train, kind) for kind in drawn): train for train in trains}
        return [distinct[takes] for takes in sorted(distinct, key=sum)]
