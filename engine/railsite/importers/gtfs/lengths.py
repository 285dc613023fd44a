"""How long the way between two consecutive stops really is, where the feed tells."""

from __future__ import annotations

from collections import defaultdict
from itertools import pairwise

import numpy as np
import pandas as pd
import shapely

from railsite.arrays import Floats
from railsite.case.checking.geography import straight_km
from railsite.errors import InputError
from railsite.importers.gtfs.feed import Feed, numbers
from railsite.importers.gtfs.notes import Notes
from railsite.importers.gtfs.patterns import Pattern
from railsite.importers.gtfs.stations import Places

_KM_PER_UNIT = {"kilometres": 1.0, "metres": 0.001, "miles": 1.609344, "feet": 0.0003048}
_OFF_SHAPE_DEGREES = 0.005  # about 500 m


def measured_km(
    feed: Feed, places: Places, patterns: list[Pattern], hops: pd.DataFrame, notes: Notes
) -> Floats:
    """One length per hop, NaN where the feed has no believable one. `hops` has a `straight` column."""
    straight = hops["straight"].to_numpy()

    def believable(km: Floats) -> Floats:
        km = np.where((km >= 0.9 * straight - 0.2) & (km <= 4 * straight + 2), km, np.nan)
        known = np.isfinite(km)
        # Some feeds draw their shapes straight from stop to stop, which measures nothing.
        only_straight = known.any() and np.mean(np.abs(km - straight)[known] < 0.002 * straight[known]) > 0.9
        return np.full(len(km), np.nan) if only_straight else np.maximum(km, straight)

    km = believable(_stated(hops["distance"].to_numpy(), straight, notes))
    if np.isnan(km).mean() > 0.05 and feed.has("shapes"):
        along = _along_shapes(feed, places, patterns, notes)
        km = np.where(np.isnan(km), believable(np.array([along.get(hop, np.nan) for hop in hops.index])), km)
    return km


def _stated(distance: Floats, straight: Floats, notes: Notes) -> Floats:
    """GTFS leaves the unit of shape_dist_traveled open, so take the one that fits the map."""
    known = np.isfinite(distance) & (straight > 0)
    if known.any():
        ratio = np.median(distance[known] / straight[known])
        for unit, km in _KM_PER_UNIT.items():
            if 0.95 <= ratio * km <= 2:
                notes.append(f"The feed's distances (shape_dist_traveled) were taken to be in {unit}.")
                return distance * km
    return np.full(len(distance), np.nan)


def _along_shapes(feed: Feed, places: Places, patterns: list[Pattern], notes: Notes) -> dict[tuple, float]:
    # The busiest patterns first, and only as many shapes as it takes to cover every hop.
    users: dict[str, list[Pattern]] = defaultdict(list)
    covered: set[frozenset[int]] = set()
    for pattern in sorted(patterns, key=lambda pattern: -pattern.trains):
        hops = set(map(frozenset, pairwise(pattern.stops)))
        if pattern.shape and not hops <= covered:
            users[pattern.shape].append(pattern)
            covered |= hops
    try:
        rows = feed.table("shapes", "shape_id", pd.Index(list(users), dtype=str))
    except InputError as error:
        notes.append(f"Left out: shapes.txt. {error.problems[0].message}")
        return {}
    points = pd.DataFrame({name: numbers(rows[f"shape_pt_{name}"]) for name in ("lat", "lon", "sequence")})
    points = points.assign(shape=rows["shape_id"].to_numpy()).dropna().sort_values("sequence")
    found = defaultdict(list)
    for shape, part in points.groupby("shape"):
        lat, lon = part["lat"].to_numpy(), part["lon"].to_numpy()
        if len(lat) < 2:
            continue
        squeeze = np.cos(np.radians(lat.mean()))
        line = shapely.linestrings(lon * squeeze, lat)
        drawn = np.r_[0, np.hypot(np.diff(lon * squeeze), np.diff(lat)).cumsum()]
        real = np.r_[0, straight_km(lat[:-1], lon[:-1], lat[1:], lon[1:]).cumsum()]
        for pattern in users[shape]:
            stops = shapely.points(places.lon[list(pattern.stops)] * squeeze, places.lat[list(pattern.stops)])
            km = np.interp(shapely.line_locate_point(line, stops), drawn, real)
            km[shapely.distance(line, stops) > _OFF_SHAPE_DEGREES] = np.nan
            for hop, length in zip(pairwise(pattern.stops), np.abs(np.diff(km)), strict=True):
                if length > 0:
                    found[min(hop), max(hop)].append(length)
    return {hop: float(np.median(lengths)) for hop, lengths in found.items()}
