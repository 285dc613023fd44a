"""Cuts a feed's shapes into the courses between consecutive stops."""

from __future__ import annotations

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from operator import itemgetter
from typing import NamedTuple

import numpy as np
import pandas as pd

from railsite.arrays import Floats
from railsite.case.geometry import straight_km
from railsite.errors import InputError
from railsite.importers.gtfs.feed import Feed, numbers
from railsite.importers.gtfs.patterns import Pattern
from railsite.importers.gtfs.stations import Places
from railsite.importers.gtfs.tracks import Hop, hop

_OFF_SHAPE_DEGREES = 0.005  # about 500 m
_BESIDE_DEGREES = 0.0003  # another track of the same station


@dataclass(frozen=True)
class Course:
    km: float
    points: Floats  # longitude and latitude between the two stations, from the lower to the higher
    doubles_back: bool = False  # its shape comes by one of the two stations again


def read_courses(feed: Feed, places: Places, patterns: list[Pattern]) -> tuple[dict[Hop, Course], str]:
    """The courses, and the reason in case there are none."""
    if not feed.has("shapes"):
        return {}, "the feed has none"
    if missing := feed.missing_columns("shapes"):
        return {}, f"shapes.txt lacks the column {missing[0]}"
    users = _users(patterns)
    if not users:
        return {}, "no train names one (shape_id in trips.txt)"
    try:
        rows = feed.table("shapes", "shape_id", pd.Index(list(users), dtype=str))
    except InputError as error:
        return {}, f"shapes.txt cannot be read ({error.problems[0].message.rstrip('.')})"
    if rows.empty:
        return {}, "shapes.txt has none of those that the trains name"
    points = pd.DataFrame({name: numbers(rows[f"shape_pt_{name}"]) for name in ("lat", "lon", "sequence")})
    points = points.assign(shape=rows["shape_id"].to_numpy()).dropna().sort_values("sequence", kind="stable")
    found = defaultdict(list)
    for shape, part in points[(points["lat"].abs() <= 90) & (points["lon"].abs() <= 180)].groupby("shape"):
        if len(part) > 1:
            for pair, course in _cut(part[["lon", "lat"]].to_numpy(), users[shape], places):
                found[pair].append(course)
    middle = {pair: sorted(all_, key=lambda c: c.km)[(len(all_) - 1) // 2] for pair, all_ in found.items()}
    return middle, "they do not pass within 500 m of the stations"


def _users(patterns: list[Pattern]) -> dict[str, list[Pattern]]:
    """By shape: the busiest patterns, and only as many as it takes to cover every hop."""
    users: dict[str, list[Pattern]] = defaultdict(list)
    covered: set[Hop] = set()
    for pattern in sorted(patterns, key=lambda pattern: -pattern.trains):
        hops = set(map(hop, pattern.stops, pattern.stops[1:]))
        if pattern.shape and not hops <= covered:
            users[pattern.shape].append(pattern)
            covered |= hops
    return users


def _cut(points: Floats, patterns: list[Pattern], places: Places) -> Iterator[tuple[Hop, Course]]:
    points = points[np.r_[True, np.diff(points, axis=0).any(axis=1)]]
    if len(points) < 2:
        return
    shape = _Shape(points)
    stations = {station for pattern in patterns for station in pattern.stops}
    passes = {station: shape.passes(places.lon[station], places.lat[station]) for station in stations}
    for pattern in patterns:
        # A pattern stands for both directions, and its shape may be of either.
        fits = [(_in_order([passes[s] for s in way]), way) for way in (pattern.stops, pattern.stops[::-1])]
        (_, matched), stops = min(fits, key=lambda fit: fit[0][0])
        for (a, b), (leaves, arrives) in zip(pairwise(stops), pairwise(matched), strict=True):
            if leaves and arrives and leaves.km < arrives.km:
                # A run out and back through either station, without a stop, is no part of the track.
                start = max(km for km in _as_near(leaves, passes[a]) if km < arrives.km)
                end = min(km for km in _as_near(arrives, passes[b]) if km > start)
                between = points[slice(*np.searchsorted(shape.km, (start, end)))]
                again = len(_as_near(leaves, passes[a]) + _as_near(arrives, passes[b])) > 2
                yield hop(a, b), Course(end - start, between if a < b else between[::-1], again)


class _Pass(NamedTuple):
    """A place where a shape comes nearest to a station."""

    km: float  # along the shape
    off: float  # in degrees


class _Shape:
    def __init__(self, points: Floats) -> None:
        lon, lat = points.T
        self.km = np.r_[0, straight_km(lat[:-1], lon[:-1], lat[1:], lon[1:]).cumsum()]
        self._squeeze = np.cos(np.radians(lat.mean()))
        flat = lon * self._squeeze + 1j * lat
        self._starts, self._steps = flat[:-1], np.diff(flat)

    def passes(self, lon: float, lat: float) -> list[_Pass]:
        """Every local minimum of the distance, as a shape may come by a station more than once."""
        towards = lon * self._squeeze + 1j * lat - self._starts
        share = (towards / self._steps).real.clip(0, 1)
        off = np.abs(towards - share * self._steps)
        falling, rising = (share > 0), np.r_[share[1:] == 0, True]
        falling[0] = True
        found = np.flatnonzero(falling & ((share < 1) | rising) & (off <= _OFF_SHAPE_DEGREES))
        km = self.km[found] + share[found] * (self.km[found + 1] - self.km[found])
        return list(map(_Pass, km.tolist(), off[found].tolist()))


def _in_order(passes: list[list[_Pass]]) -> tuple[float, tuple[_Pass | None, ...]]:
    """The least total distance, and a pass or None for each stop, such that the train never goes backwards.

    Dynamic programming over the matchings so far that no other beats in both km used and distance.
    """
    front: list[tuple[float, float, tuple[_Pass | None, ...]]] = [(0.0, 0.0, ())]
    for choices in passes:
        longer = [(km, total + _OFF_SHAPE_DEGREES, (*matched, None)) for km, total, matched in front]
        for choice in choices:
            _, total, matched = front[bisect_right(front, choice.km, key=itemgetter(0)) - 1]
            longer.append((choice.km, total + choice.off, (*matched, choice)))
        front = []
        for entry in sorted(longer, key=itemgetter(0, 1)):
            if not front or entry[1] < front[-1][1]:
                front.append(entry)
    return front[-1][1:]


def _as_near(matched: _Pass, passes: list[_Pass]) -> list[float]:
    """The km of this pass, and of the other times that the shape runs through the same station."""
    return [
        other.km
        for other in passes
        if other == matched or (other.off <= matched.off + _BESIDE_DEGREES and abs(other.km - matched.km) > 1)
    ]
