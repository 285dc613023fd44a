"""The steps from a layer's lines to the railway between a case's stations."""

from __future__ import annotations

from collections import Counter
from itertools import product

import numpy as np
import shapely

from railsite.arrays import Bools, Floats, Ints
from railsite.case.model import Case
from railsite.case.words import NO_WIRES
from railsite.importers.tracks.options import TrackOptions
from railsite.importers.tracks.reading.attributes import Rails
from railsite.importers.tracks.tracing.collapse import collapse
from railsite.importers.tracks.tracing.drawing import Drawing
from railsite.importers.tracks.tracing.graph import Graph, build_graph
from railsite.importers.tracks.tracing.joins import find_joins
from railsite.importers.tracks.tracing.plane import Plane, lengths
from railsite.importers.tracks.tracing.railway import Railway, Track, Words, suits
from railsite.importers.tracks.tracing.thinning import NODES_PER_STATION, thin_out
from railsite.importers.tracks.tracing.ways import needed_edges

_MARGIN_M = 500_000  # beyond the furthest station, where no way between two of them leads
_NOTICEABLE = 0.01
_KINDS_OF_TRAIN = 8  # besides the case's own fleets


def trace(rails: Rails, case: Case, plane: Plane, options: TrackOptions, doubts: list[str]) -> Railway:
    stations = plane.flat(np.column_stack([case.stations.lon, case.stations.lat]))
    points, line, taken = _nearby(rails, plane, lengths(stations).max() + _MARGIN_M)
    if not len(taken):
        return Railway(len(stations), stations)
    drawing, is_minor = Drawing(points, line), rails.is_minor[taken]
    joins = find_joins(drawing, options.gap, ~is_minor)
    graph = build_graph(drawing, joins, is_minor, stations, options.station_reach)
    words = [
        (rails.power[taken[line]], rails.gauge[taken[line]]) if line >= 0 else ("", "") for line in graph.line
    ]
    ends = np.sort([case.tracks.start, case.tracks.end], axis=0).tolist()
    own_km = dict(zip(zip(*ends, strict=True), case.tracks.km.tolist(), strict=True))
    trains = _trains(graph, words, case)
    railway = Railway(len(stations), graph.places)
    for edge in np.flatnonzero(needed_edges(graph, list(trains.values()), own_km)).tolist():
        start, end = graph.ends[edge].tolist()
        railway.add(Track(start, end, float(graph.metres[edge]), graph.course(edge), *words[edge]))
    collapse(railway)
    if (growth := thin_out(railway, list(trains))) > _NOTICEABLE:
        doubts.append(
            f"To stay within {NODES_PER_STATION} nodes per station, the lines that save least were left out. "
            f"That makes some distances up to {growth:.0%} longer. More stations would keep more lines."
        )
    return railway


def _nearby(rails: Rails, plane: Plane, reach: float) -> tuple[Floats, Ints, Ints]:
    """The vertices of the lines that come within `reach`, the line of each, and those lines in the layer."""
    places, line = shapely.get_coordinates(rails.lines, return_index=True)
    points = plane.flat(places)
    is_placed = np.isfinite(points).all(axis=1)
    taken = np.setdiff1d(line[lengths(points) <= reach], line[~is_placed])
    kept = np.isin(line, taken)
    return points[kept], np.searchsorted(taken, line[kept]), taken


def _trains(graph: Graph, words: list[Words], case: Case) -> dict[Words, Bools]:
    """The edges open to each kind of train. One that can go anywhere is last, and takes the others' ways."""
    kinds = {kind: number for number, kind in enumerate(dict.fromkeys(words))}
    kind_of_edge = np.array([kinds[kind] for kind in words], dtype=np.int64)
    extent = Counter[Words]()
    for (power, gauge), metres in zip(kinds, np.bincount(kind_of_edge, graph.metres), strict=True):
        wires = [word for word in power.split() if word != NO_WIRES]
        extent.update(dict.fromkeys(product([*wires, ""], gauge.split() or [""]), metres))
    fleets = list(zip(case.fleets.power, case.fleets.gauge, strict=True)) if case.fleets else []
    trains = [*fleets, *(train for train, _ in extent.most_common(_KINDS_OF_TRAIN))]
    distinct = {tuple(suits(train, kind) for kind in kinds): train for train in [*trains, ("", "")]}
    return {distinct[takes]: np.array(takes, dtype=bool)[kind_of_edge] for takes in sorted(distinct, key=sum)}
