"""Where a train can pass from one line to another. Lines that only cross have no join."""

from __future__ import annotations

import numpy as np
from scipy.spatial import KDTree

from railsite.arrays import Bools, Floats
from railsite.importers.tracks.tracing.drawing import Drawing
from railsite.importers.tracks.tracing.plane import lengths

TOUCH_M = 0.5
STATION_WIDTH_M = 120  # how much further than its nearest track a station's others may be
_SAME_WAY = np.cos(np.radians(15))
_ROUGHLY_SAME_WAY = np.cos(np.radians(40))


def find_joins(drawing: Drawing, gap: float, may_be_broken: Bools, stations: Floats) -> Floats:
    """Pairs of positions. Only lines that `may_be_broken` have gaps closed: a siding simply ends.

    So does a line at one of the `stations`, unless it faces its other half.
    """
    ends = _Ends(drawing)
    touching, is_attached = ends.touching()
    is_loose = ~is_attached & np.tile(may_be_broken, 2)
    return np.vstack([touching, ends.across_gaps(is_loose, gap, stations), _shared_vertices(drawing)])


def _dot(a: Floats, b: Floats) -> Floats:
    return np.asarray((a * b).sum(axis=1))


class _Ends:
    def __init__(self, drawing: Drawing) -> None:
        self._drawing = drawing
        vertices = np.append(drawing.first, drawing.last)
        self._points, self._position = drawing.points[vertices], drawing.run[vertices]
        self._outward = drawing.heading(self._position) * np.repeat([-1, 1], len(drawing.first))[:, None]

    def touching(self) -> tuple[Floats, Bools]:
        """The joins of ends that lie on another line, and which ends lead somewhere by them."""
        drawing, position, outward = self._drawing, self._position, self._outward
        pairs = KDTree(self._points).query_pairs(TOUCH_M, output_type="ndarray")
        alike = _dot(outward[pairs[:, 0]], outward[pairs[:, 1]])
        is_attached, runs_on = np.zeros((2, len(position)), dtype=bool)
        is_attached[pairs[alike < _ROUGHLY_SAME_WAY]] = True
        runs_on[pairs[alike < -_SAME_WAY]] = True

        hits = drawing.near(self._points, TOUCH_M)
        line = drawing.line_at(hits.position)
        inside = np.minimum(
            hits.position - drawing.run[drawing.first[line]], drawing.run[drawing.last[line]] - hits.position
        )
        hits = hits[(inside > TOUCH_M / 2) & (np.abs(hits.position - position[hits.point]) > 2 * TOUCH_M)]
        # A line that is drawn in two parts, which happen to meet on the bridge, still only crosses.
        is_across = np.abs(_dot(outward[hits.point], drawing.heading(hits.position))) < _SAME_WAY
        hits = hits[~(is_across & runs_on[hits.point])]
        is_attached[hits.point] = True
        onto_lines = np.column_stack([position[hits.point], hits.position])
        return np.vstack([position[pairs], onto_lines]), is_attached

    def across_gaps(self, is_loose: Bools, gap: float, stations: Floats) -> Floats:
        """A loose end joins the loose end that it faces or, without one, the lines around it."""
        points, position, outward = self._points[is_loose], self._position[is_loose], self._outward[is_loose]
        drawing = self._drawing
        pairs = KDTree(points).query_pairs(gap, output_type="ndarray")
        a, b = pairs.T
        is_facing = _dot(outward[a], outward[b]) < -_ROUGHLY_SAME_WAY
        is_one_stub = (drawing.line_at(position[a]) == drawing.line_at(position[b])) & (
            np.abs(position[a] - position[b]) < 2 * gap
        )
        terminus = KDTree(stations).query(points, distance_upper_bound=STATION_WIDTH_M)[1]
        is_terminus = terminus < len(stations)
        are_two_termini = is_terminus[a] & is_terminus[b] & (terminus[a] != terminus[b])
        pairs = pairs[is_facing & ~is_one_stub & ~are_two_termini]
        alone = np.setdiff1d(np.flatnonzero(~is_terminus), pairs)
        hits = drawing.near(points[alone], gap)
        start = position[alone][hits.point]
        is_itself = (drawing.line_at(hits.position) == drawing.line_at(start)) & (
            np.abs(hits.position - start) < 2 * gap
        )
        hits = hits[~is_itself]
        hits = hits.nearest_by(drawing.line_at(hits.position))
        return np.vstack([position[pairs], np.column_stack([position[alone][hits.point], hits.position])])


def _shared_vertices(drawing: Drawing) -> Floats:
    """Two lines through one point are joined if they run together on one side of it, as at a switch."""
    inner = np.delete(np.arange(len(drawing.line)), np.append(drawing.first, drawing.last))
    x, y = drawing.points[inner].round(1).T
    inner = inner[np.lexsort((x, y))]
    pairs = []
    for apart in (1, 2):
        is_shared = lengths(drawing.points[inner[apart:]] - drawing.points[inner[:-apart]]) < TOUCH_M / 2
        pairs.append(np.column_stack([inner[apart:][is_shared], inner[:-apart][is_shared]]))
    joins = drawing.run[np.vstack(pairs)]
    arms = [(-drawing.heading(side, ahead=0), drawing.heading(side, back=0)) for side in joins.T]
    together = [_dot(one, other) > _SAME_WAY for one in arms[0] for other in arms[1]]
    return np.asarray(joins[np.any(together, axis=0)])
