"""A layer's lines laid end to end, so that one number, a position, names any point on any of them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely

from railsite.arrays import Floats, Ints
from railsite.importers.tracks.tracing.plane import ground_steps, lengths

_PIECE = 8  # segments; short pieces have tight boxes to search by
_SPACING = 10.0  # between the positions of one line and those of the next


@dataclass(frozen=True, eq=False)
class Hits:
    """Where lines pass near some points: one entry per point and piece of line."""

    point: Ints
    position: Floats
    distance: Floats

    def __getitem__(self, which: np.ndarray) -> Hits:
        return Hits(self.point[which], self.position[which], self.distance[which])

    def nearest_by(self, group: Ints) -> Hits:
        """For each point, the nearest hit of each group."""
        order = np.lexsort((self.distance, group, self.point))
        is_first = (np.diff(self.point[order], prepend=-1) != 0) | (np.diff(group[order], prepend=-1) != 0)
        return self[order[is_first]]


class Drawing:
    """`points` are the lines' vertices in order, and `line` numbers them from 0, without a gap."""

    def __init__(self, points: Floats, line: Ints) -> None:
        self.points, self.line = points, line
        is_jump = np.diff(line) != 0
        self.run = np.append(0, np.where(is_jump, _SPACING, lengths(np.diff(points, axis=0))).cumsum())
        self._ground = np.append(0, np.where(is_jump, 0, ground_steps(points)).cumsum())
        self.first = np.flatnonzero(np.append(True, is_jump))
        self.last = np.append(self.first[1:], len(line)) - 1
        vertex = np.arange(len(line))
        starts = vertex[((vertex - self.first[line]) % _PIECE == 0) & (vertex < self.last[line])]
        members = starts[:, None] + np.arange(_PIECE + 1)
        inside = members <= self.last[line[starts], None]
        self._piece_start = self.run[starts]
        self._pieces = shapely.linestrings(points[members[inside]], indices=np.nonzero(inside)[0])
        self._tree = shapely.STRtree(self._pieces)

    def near(self, points: Floats, reach: float) -> Hits:
        shapes = shapely.points(points)
        point, piece = self._tree.query(shapes, "dwithin", reach)
        along = shapely.line_locate_point(self._pieces[piece], shapes[point])
        position = self._piece_start[piece] + along
        return Hits(point, position, lengths(self.at(position) - points[point]))

    def distance(self, points: Floats) -> Floats:
        """To the nearest line."""
        shapes = shapely.points(points)
        return np.asarray(shapely.distance(shapes, self._pieces[self._tree.nearest(shapes)]))

    def line_at(self, position: Floats) -> Ints:
        return np.searchsorted(self.run[self.first], position + _SPACING / 2) - 1

    def at(self, position: Floats) -> Floats:
        before, share = self._between_vertices(position)
        return self.points[before] + share[:, None] * (self.points[before + 1] - self.points[before])

    def metres(self, position: Floats) -> Floats:
        """As a position, but measured on the ground."""
        before, share = self._between_vertices(position)
        return self._ground[before] + share * (self._ground[before + 1] - self._ground[before])

    def _between_vertices(self, position: Floats) -> tuple[Ints, Floats]:
        # A rounded position can lie just off its line's end, and must not start on the way to the next line.
        line = self.line_at(position)
        before = np.clip(
            np.searchsorted(self.run, position, "right") - 1, self.first[line], self.last[line] - 1
        )
        step = np.maximum(self.run[before + 1] - self.run[before], 1e-9)
        return before, np.clip((position - self.run[before]) / step, 0, 1)

    def heading(self, position: Floats, back: float = 10, ahead: float = 10) -> Floats:
        """Unit vectors along the lines, as they were drawn."""
        line = self.line_at(position)
        start = np.maximum(position - back, self.run[self.first[line]])
        end = np.minimum(position + ahead, self.run[self.last[line]])
        offset = self.at(end) - self.at(start)
        return offset / np.maximum(lengths(offset), 1e-9)[:, None]

    def vertices_between(self, start: float, end: float) -> Floats:
        return self.points[np.searchsorted(self.run, start, "right") : np.searchsorted(self.run, end)]
