"""The railways that pass each station. Tracks that run close together are one corridor."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from railsite.arrays import Bools, Floats, Ints
from railsite.importers.tracks.tracing.drawing import Drawing, Hits
from railsite.importers.tracks.tracing.graph import groups
from railsite.importers.tracks.tracing.joins import STATION_WIDTH_M, TOUCH_M

_TRACK_SPACING_M = 25  # the most between two tracks of a station, with a platform between them
_PARALLEL = np.cos(np.radians(20))
_NEXT_DOOR_M = 400


@dataclass(frozen=True, eq=False)
class Corridor:
    hits: Ints  # places among all hits, the nearest first
    beyond: float  # metres further from the station than its nearest track
    is_foreign: bool  # another station lies nearer to it


def find_corridors(
    drawing: Drawing, joins: Floats, stations: Floats, reach: float, neighbours: set[tuple[int, int]]
) -> tuple[Hits, dict[int, list[Corridor]]]:
    """The points where tracks pass the stations, and by station its corridors, the nearest first."""
    part = groups(len(drawing.first), drawing.line_at(joins.ravel()).reshape(-1, 2))
    chain = _chains(drawing, joins)
    hits = drawing.near(stations, reach + STATION_WIDTH_M)
    # A track that comes by twice, as in a spiral, stops at the station once.
    hits = hits.nearest_by(chain[drawing.line_at(hits.position)])
    # A stray piece of track beside a station must not hide the line that leads somewhere.
    in_parts = hits.nearest_by(part[drawing.line_at(hits.position)])
    served = np.bincount(part[drawing.line_at(in_parts.position)], minlength=len(part))
    hits = hits[served[part[drawing.line_at(hits.position)]] > 1]
    least = np.full(len(stations), np.inf)
    np.minimum.at(least, hits.point, hits.distance)
    hits = hits[(least[hits.point] <= reach) & (hits.distance <= least[hits.point] + STATION_WIDTH_M)]
    hits = hits[np.lexsort((hits.distance, hits.point))]

    line, beyond = drawing.line_at(hits.position), hits.distance - least[hits.point]
    points = drawing.at(hits.position)
    pairs = KDTree(points).query_pairs(_NEXT_DOOR_M, output_type="ndarray")
    is_foreign = _foreign(hits, pairs[chain[line[pairs[:, 0]]] == chain[line[pairs[:, 1]]]], neighbours)
    is_foreign &= beyond > 0
    a, b = pairs.T
    pairs = pairs[(hits.point[a] == hits.point[b]) & (is_foreign[a] == is_foreign[b])]
    pairs = pairs[_side_by_side(points, drawing.heading(hits.position), pairs)]
    group = groups(len(line), pairs[_one_railway(part[line[pairs]], hits.point[pairs[:, 0]])])

    members: dict[int, list[int]] = {}
    for hit, key in enumerate(group.tolist()):
        members.setdefault(key, []).append(hit)
    corridors: dict[int, list[Corridor]] = {}
    for found in members.values():
        corridor = Corridor(np.array(found), beyond[found[0]], is_foreign[found[0]])
        corridors.setdefault(int(hits.point[found[0]]), []).append(corridor)
    return hits, corridors


def _chains(drawing: Drawing, joins: Floats) -> Ints:
    """By line: one number for lines that only continue each other."""
    line = drawing.line_at(joins.ravel()).reshape(-1, 2)
    is_start, is_end = (
        np.abs(joins - drawing.run[at[line]]) < TOUCH_M for at in (drawing.first, drawing.last)
    )
    end = np.where(is_start | is_end, 2 * line + is_end, -1)
    meetings = np.bincount(end[end >= 0], minlength=2 * len(drawing.first))
    outward = [drawing.heading(joins[:, side]) * np.where(is_end[:, side], 1, -1)[:, None] for side in (0, 1)]
    runs_on = ((end >= 0) & (meetings[end] == 1)).all(axis=1) & ((outward[0] * outward[1]).sum(axis=1) < 0)
    return groups(len(drawing.first), line[runs_on])


def _foreign(hits: Hits, on_one_track: Ints, neighbours: set[tuple[int, int]]) -> Bools:
    """Whether a track belongs to a station next door, to which the case has no track."""
    is_foreign = np.zeros(len(hits.point), dtype=bool)
    for pair in on_one_track:
        near, far = sorted(pair, key=hits.distance.__getitem__)
        if (hits.point[pair].min(), hits.point[pair].max()) not in neighbours:
            is_foreign[far] |= hits.distance[near] + 2 < hits.distance[far]
    return is_foreign


def _side_by_side(points: Floats, heading: Floats, pairs: Ints) -> Bools:
    a, b = pairs.T
    offset = points[b] - points[a]
    across = np.abs(offset[:, 0] * heading[a, 1] - offset[:, 1] * heading[a, 0])
    return np.asarray(
        (np.abs((heading[a] * heading[b]).sum(axis=1)) > _PARALLEL) & (across <= _TRACK_SPACING_M)
    )


def _one_railway(parts: Ints, station: Ints) -> Bools:
    """Two tracks that meet nowhere are still a double line if they run together at several stations."""
    low, high = np.sort(parts, axis=1).T
    pair = np.unique(np.column_stack([low, high]), axis=0, return_inverse=True)[1].ravel()
    meetings = np.unique(np.column_stack([pair, station]), axis=0)[:, 0]
    return np.asarray((low == high) | (np.bincount(meetings)[pair] > 1))
