"""Every drawn track as a graph, with the stations tied in."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from railsite.arrays import Bools, Floats, Ints
from railsite.importers.tracks.tracing.drawing import Drawing, Hits
from railsite.importers.tracks.tracing.joins import TOUCH_M
from railsite.importers.tracks.tracing.plane import lengths

STATION_WIDTH_M = 120  # a station takes every track this much further away than its nearest
_MINOR_COST = 1.3
_GAP_COST_M = 200  # so that a way which is really drawn is preferred


@dataclass(frozen=True, eq=False)
class Graph:
    """The first nodes are the case's stations, tied or not. The other fields have an entry per edge."""

    drawing: Drawing
    places: Floats  # by node; a tied station is on its nearest track
    is_tied: Bools  # by station
    ends: Ints
    metres: Floats
    cost: Floats
    line: Ints  # -1 across a gap
    span: Floats  # the positions of its ends in the drawing

    def course(self, edge: int) -> Floats:
        start, end = self.places[self.ends[edge]]
        inner = self.drawing.vertices_between(*self.span[edge]) if self.line[edge] >= 0 else np.empty((0, 2))
        return np.vstack([start, inner, end])


def build_graph(drawing: Drawing, joins: Floats, is_minor: Bools, stations: Floats, reach: float) -> Graph:
    ties, anchors = _ties(drawing, joins, stations, reach)
    line_ends = drawing.run[np.append(drawing.first, drawing.last)]
    cuts = np.unique(np.concatenate([line_ends, joins.ravel(), ties.position]).round(2))
    joined, tied = np.searchsorted(cuts, joins.round(2)), np.searchsorted(cuts, ties.position.round(2))
    points, line = drawing.at(cuts), drawing.line_at(cuts)
    width = lengths(points[joined[:, 0]] - points[joined[:, 1]])
    node = len(stations) + _groups(len(cuts), joined[width <= TOUCH_M])
    places = np.vstack([anchors, np.zeros((len(cuts), 2))])
    places[node] = points

    # A station swallows the points that it is tied to, and their edges grow by the way along the track.
    owner, extra = np.arange(len(places)), np.zeros(len(places))
    along = np.abs(((points[tied] - anchors[ties.point]) * drawing.heading(ties.position)).sum(axis=1))
    nearest_first = np.argsort(ties.distance, kind="stable")
    won = nearest_first[np.unique(node[tied][nearest_first], return_index=True)[1]]
    owner[node[tied[won]]], extra[node[tied[won]]] = ties.point[won], along[won]
    lost = owner[node[tied]] != ties.point
    neighbours = np.column_stack([ties.point[lost], owner[node[tied[lost]]]])

    before = np.flatnonzero(np.diff(line) == 0)
    stretches, gaps = np.column_stack([before, before + 1]), joined[width > TOUCH_M]
    ends = np.vstack([node[stretches], node[gaps], neighbours])
    metres = np.concatenate(
        [
            np.diff(drawing.metres(cuts))[before],
            width[width > TOUCH_M],
            lengths(anchors[neighbours[:, 0]] - anchors[neighbours[:, 1]]),
        ]
    )
    metres = np.maximum(metres + extra[ends].sum(axis=1), 0.01)
    undrawn = len(ends) - len(before)
    edge_line = np.append(line[before], np.full(undrawn, -1))
    cost = np.where(
        edge_line < 0, metres + _GAP_COST_M, metres * np.where(is_minor[edge_line], _MINOR_COST, 1)
    )
    span = np.vstack([cuts[stretches], np.zeros((undrawn, 2))])
    ends = owner[ends]
    kept = _on_through_ways(ends, len(stations), len(places))
    used, ends = np.unique(np.append(np.arange(len(stations)), ends[kept]), return_inverse=True)
    return Graph(
        drawing,
        places[used],
        np.isin(np.arange(len(stations)), ties.point),
        ends[len(stations) :].reshape(-1, 2),
        *(column[kept] for column in (metres, cost, edge_line, span)),
    )


def _groups(size: int, pairs: Ints) -> Ints:
    links = coo_array((np.ones(len(pairs)), (pairs[:, 0], pairs[:, 1])), shape=(size, size))
    return np.asarray(connected_components(links, directed=False)[1], dtype=np.int64)


def _ties(drawing: Drawing, joins: Floats, stations: Floats, reach: float) -> tuple[Hits, Floats]:
    """The points of the lines that belong to each station, and the nearest of them."""
    hits = drawing.near(stations, reach + STATION_WIDTH_M)
    hits = hits.nearest_by(drawing.line_at(hits.position))
    part = _groups(len(drawing.first), drawing.line_at(joins.ravel()).reshape(-1, 2))
    # A stray piece of track beside a station must not hide the line that leads somewhere.
    served = np.bincount(
        part[drawing.line_at(hits.nearest_by(part[drawing.line_at(hits.position)]).position)],
        minlength=len(part),
    )
    hits = hits[served[part[drawing.line_at(hits.position)]] > 1]
    nearest = hits.nearest_by(np.zeros_like(hits.point))
    nearest = nearest[nearest.distance <= reach]
    anchors, limit = stations.copy(), np.full(len(stations), -1.0)
    anchors[nearest.point] = drawing.at(nearest.position)
    limit[nearest.point] = nearest.distance + STATION_WIDTH_M
    return hits[hits.distance <= limit[hits.point]], anchors


def _on_through_ways(ends: Ints, stations: int, nodes: int) -> Bools:
    """Leaves out loops and most dead ends, only to make the searches quicker."""
    kept = ends[:, 0] != ends[:, 1]
    for _ in range(20):
        leads_on = np.bincount(ends[kept].ravel(), minlength=nodes) > 1
        leads_on[:stations] = True
        kept &= leads_on[ends].all(axis=1)
    return np.asarray(kept)
