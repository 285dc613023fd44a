"""Cuts a feed's shapes into the courses between consecutive stops."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd
import shapely

from railsite.arrays import Floats
from railsite.case.checking.geography import straight_km
from railsite.errors import InputError
from railsite.importers.gtfs.feed import Feed, numbers
from railsite.importers.gtfs.patterns import Pattern
from railsite.importers.gtfs.stations import Places
from railsite.importers.gtfs.tracks import Hop, hop

_OFF_SHAPE_DEGREES = 0.005  # about 500 m


@dataclass(frozen=True)
class Course:
    km: float
    points: Floats  # longitude and latitude between the two stations, from the lower to the higher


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
    lon, lat = points.T
    squeeze = np.cos(np.radians(lat.mean()))
    line = shapely.linestrings(lon * squeeze, lat)
    drawn = np.r_[0, np.hypot(np.diff(lon * squeeze), np.diff(lat)).cumsum()]
    real = np.r_[0, straight_km(lat[:-1], lon[:-1], lat[1:], lon[1:]).cumsum()]
    for pattern in patterns:
        stops = shapely.points(places.lon[list(pattern.stops)] * squeeze, places.lat[list(pattern.stops)])
        km = np.interp(shapely.line_locate_point(line, stops), drawn, real)
        if pattern.stops[0] == pattern.stops[-1] and len(km) > 3:  # a ring's station is at both its ends
            km[[0, -1]] = (0, real[-1]) if km[1] < km[-2] else (real[-1], 0)
        km[shapely.distance(line, stops) > _OFF_SHAPE_DEGREES] = np.nan
        for (a, b), (start, end) in zip(pairwise(pattern.stops), pairwise(km), strict=True):
            if abs(end - start) > 0:
                between = points[slice(*np.searchsorted(real, sorted((start, end))))]
                yield (
                    hop(a, b),
                    Course(abs(end - start), between if (a < b) == (start < end) else between[::-1]),
                )
