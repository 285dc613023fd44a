"""Every drawn track as a graph, and that graph with the stations tied in."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from railsite.arrays import Bools, Floats, Ints
from railsite.importers.tracks.tracing.drawing import Drawing, Hits
from railsite.importers.tracks.tracing.joins import TOUCH_M
from railsite.importers.tracks.tracing.plane import lengths

GAP, AT_STATION = -1, -2  # in place of the line of an edge that is not drawn
_MINOR_COST = 1.3
_GAP_COST_M = 200  # so that a way which is really drawn is preferred


@dataclass(frozen=True, eq=False)
class Graph:
    """The first nodes are the case's stations, tied or not. From `ends` on, fields have an entry per edge."""

    drawing: Drawing
    stations: int
    places: Floats  # by node; a tied station is on its nearest track
    ends: Ints
    metres: Floats
    cost: Floats
    line: Ints
    span: Floats  # the positions of its ends in the drawing

    def course(self, edge: int) -> Floats:
        start, end = self.places[self.ends[edge]]
        inner = self.drawing.vertices_between(*self.span[edge]) if self.line[edge] >= 0 else np.empty((0, 2))
        return np.vstack([start, inner, end])


def groups(size: int, pairs: Ints) -> Ints:
    """The connected component of each of `size` things."""
    links = coo_array((np.ones(len(pairs)), (pairs[:, 0], pairs[:, 1])), shape=(size, size))
    return np.asarray(connected_components(links, directed=False)[1], dtype=np.int64)


def drawn_graph(
    drawing: Drawing, joins: Floats, is_minor: Bools, stations: Floats, hits: Hits
) -> tuple[Graph, Ints]:
    """With no station tied yet; and the node at each of the `hits`."""
    line_ends = drawing.run[np.append(drawing.first, drawing.last)]
    cuts = np.unique(np.concatenate([line_ends, joins.ravel(), hits.position]).round(2))
    joined = np.searchsorted(cuts, joins.round(2))
    points, line = drawing.at(cuts), drawing.line_at(cuts)
    width = lengths(points[joined[:, 0]] - points[joined[:, 1]])
    node = len(stations) + groups(len(cuts), joined[width <= TOUCH_M])
    places = np.vstack([stations, np.zeros((node.max() + 1 - len(stations), 2))])
    places[node] = points

    before = np.flatnonzero(np.diff(line) == 0)
    stretches, gaps = np.column_stack([before, before + 1]), width[width > TOUCH_M]
    metres = np.maximum(np.diff(drawing.metres(cuts))[before], 0.01)
    graph = Graph(
        drawing,
        len(stations),
        places,
        ends=node[np.vstack([stretches, joined[width > TOUCH_M]])],
        metres=np.append(metres, gaps),
        cost=np.append(metres * np.where(is_minor[line[before]], _MINOR_COST, 1), gaps + _GAP_COST_M),
        line=np.append(line[before], np.full(len(gaps), GAP)),
        span=np.vstack([cuts[stretches], np.zeros((len(gaps), 2))]),
    )
    return graph, node[np.searchsorted(cuts, hits.position.round(2))]


def with_stations(graph: Graph, ties: Hits, nodes: Ints) -> Graph:
    """A station swallows the `nodes` of its `ties`, and their edges grow by the way along the track."""
    places, nearest = graph.places.copy(), ties.nearest_by(np.zeros_like(ties.point))
    places[nearest.point] = graph.drawing.at(nearest.position)
    along = np.abs(((places[nodes] - places[ties.point]) * graph.drawing.heading(ties.position)).sum(axis=1))
    nearest_first = np.argsort(ties.distance, kind="stable")
    won = nearest_first[np.unique(nodes[nearest_first], return_index=True)[1]]
    owner, extra = np.arange(len(places)), np.zeros(len(places))
    owner[nodes[won]], extra[nodes[won]] = ties.point[won], along[won]
    grown = extra[graph.ends].sum(axis=1)

    lost = owner[nodes] != ties.point  # to another station on the same spot
    neighbours = np.column_stack([ties.point[lost], owner[nodes[lost]]])
    between = np.maximum(lengths(places[neighbours[:, 0]] - places[neighbours[:, 1]]), 0.01)
    ends = np.vstack([owner[graph.ends], neighbours])
    kept = _on_through_ways(ends, graph.stations, len(places))
    used, ends = np.unique(np.append(np.arange(graph.stations), ends[kept]), return_inverse=True)
    return replace(
        graph,
        places=places[used],
        ends=ends[graph.stations :].reshape(-1, 2),
        metres=np.append(graph.metres + grown, between)[kept],
        cost=np.append(graph.cost + grown, between + _GAP_COST_M)[kept],
        line=np.append(graph.line, np.full(len(between), AT_STATION))[kept],
        span=np.vstack([graph.span, np.zeros((len(between), 2))])[kept],
    )


def _on_through_ways(ends: Ints, stations: int, nodes: int) -> Bools:
    """Leaves out loops and most dead ends, only to make the searches quicker."""
    kept = ends[:, 0] != ends[:, 1]
    for _ in range(20):
        leads_on = np.bincount(ends[kept].ravel(), minlength=nodes) > 1
        leads_on[:stations] = True
        kept &= leads_on[ends].all(axis=1)
    return np.asarray(kept)
