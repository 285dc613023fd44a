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
from railsite.importers.tracks.tracing.collapse import NODES_PER_STATION, collapse, thin_out
from railsite.importers.tracks.tracing.drawing import Drawing
from railsite.importers.tracks.tracing.graph import Graph, build_graph
from railsite.importers.tracks.tracing.joins import find_joins
from railsite.importers.tracks.tracing.plane import Plane, lengths
from railsite.importers.tracks.tracing.railway import Railway, Track, Words, suits
from railsite.importers.tracks.tracing.ways import STRETCH, needed_edges

_MARGIN_M = 500_000  # beyond the furthest station, where no way between two of them leads
_FITS = ((STRETCH, 2000), (1.02, 5000), (1.05, np.inf))  # a detour, and metres between merged junctions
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
    usable = _usable(graph, words, case)
    # Few stations on a dense layer have many ways that cross; a looser fit lets more of them share.
    for stretch, furthest in _FITS:
        railway = Railway(len(stations), graph.places)
        for edge in np.flatnonzero(needed_edges(graph, usable, own_km, stretch)).tolist():
            start, end = graph.ends[edge].tolist()
            railway.add(Track(start, end, float(graph.metres[edge]), graph.course(edge), *words[edge]))
        collapse(railway)
        if (merged := thin_out(railway, furthest)) is not None:
            break
    if merged or stretch > STRETCH:
        joined = f", and junctions up to {merged / 1000:.1f} km apart are one" if merged else ""
        doubts.append(
            f"To stay within {NODES_PER_STATION} nodes per station, trains share tracks at a detour of up to "
            f"{100 * (stretch - 1):.2g}%{joined}. Some distances are off by that, or a few times that. "
            "A case with more stations gets a closer fit."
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


def _usable(graph: Graph, words: list[Words], case: Case) -> list[Bools]:
    """The edges open to each kind of train. One that can go anywhere is last, and takes the others' ways."""
    kinds = {kind: number for number, kind in enumerate(dict.fromkeys(words))}
    kind_of_edge = np.array([kinds[kind] for kind in words], dtype=np.int64)
    extent = Counter[Words]()
    for (power, gauge), metres in zip(kinds, np.bincount(kind_of_edge, graph.metres), strict=True):
        wires = [word for word in power.split() if word != NO_WIRES]
        extent.update(dict.fromkeys(product([*wires, ""], gauge.split() or [""]), metres))
    fleets = list(zip(case.fleets.power, case.fleets.gauge, strict=True)) if case.fleets else []
    trains = [*fleets, *(train for train, _ in extent.most_common(_KINDS_OF_TRAIN))]
    choices = dict.fromkeys(tuple(suits(train, kind) for kind in kinds) for train in trains)
    limited = sorted((choice for choice in choices if not all(choice)), key=sum)
    return [*(np.array(choice)[kind_of_edge] for choice in limited), np.ones(len(words), dtype=bool)]
