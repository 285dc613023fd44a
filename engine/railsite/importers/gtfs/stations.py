"""Merges a feed's platforms into stations."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.spatial import KDTree

from railsite.arrays import Bools, Floats, Ints
from railsite.case.checking.cells import clean_id, clean_text
from railsite.case.checking.geography import connected_parts
from railsite.case.geometry import EARTH_RADIUS_KM, straight_km
from railsite.importers.gtfs.feed import Feed, numbers
from railsite.importers.gtfs.notes import Report, Topic
from railsite.money import count
from railsite.wording import listed

SAME_NAME_KM = 0.5
SAME_PLACE_KM = 0.05
_PLATFORM = re.compile(
    r"[\s,(-]+(platform|track|gleis|spoor|perron|voie|quai|binario|v[ií]a|and[eé]n|plataforma)\s*(\d+\w?|\w)\)?$",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Places:
    ids: list[str]
    names: list[str]
    lat: Floats
    lon: Floats

    def km(self, a: ArrayLike, b: ArrayLike) -> Floats:
        """The straight line between stations."""
        a, b = np.asarray(a, int), np.asarray(b, int)
        return straight_km(self.lat[a], self.lon[a], self.lat[b], self.lon[b])


def read_stops(feed: Feed) -> pd.DataFrame:
    """By stop id: its `own_name`, and its `station` with that one's `name`, `lat` and `lon` (NaN if none)."""
    stops = feed.table("stops").drop_duplicates("stop_id")
    ids = pd.Index(stops["stop_id"])
    lat, lon = numbers(stops["stop_lat"]), numbers(stops["stop_lon"])
    placed = (np.abs(lat) <= 90) & (np.abs(lon) <= 180) & ((lat != 0) | (lon != 0))
    parent = np.where(stops["parent_station"] != "", ids.get_indexer(stops["parent_station"]), -1)
    top = located = np.arange(len(ids))
    for _ in range(2):  # boarding area, platform, station
        top = np.where(parent[top] >= 0, parent[top], top)
        located = np.where(placed[top], top, located)
    names = [
        _PLATFORM.sub("", clean_text(name or stop))[:150] or "Unnamed"
        for name, stop in zip(stops["stop_name"], ids, strict=True)
    ]
    columns = {
        "own_name": stops["stop_name"].array,
        "station": ids[top],
        "name": pd.array(names, dtype=str)[top],
        "lat": np.where(placed, lat, np.nan)[located],
        "lon": np.where(placed, lon, np.nan)[located],
    }
    return pd.DataFrame(columns, index=ids)


def merge_platforms(stops: pd.DataFrame, called: pd.Index, report: Report) -> tuple[Places, pd.Series]:
    """The stations of the `called` stop ids, which come busiest first, and each placed stop's station."""
    stops = stops.reindex(called)
    if (unplaced := stops["lat"].isna()).any():
        names = [name or "(blank)" for name in stops["name"].fillna(called.to_series())[unplaced]]
        report.doubt(
            Topic.LOST,
            f"Left out for want of coordinates: {count(len(names), 'stop')} ({listed(names, 6)}). "
            "A line that ends at one is cut short.",
        )
    stops = stops[~unplaced]
    parents = stops.drop_duplicates("station")
    names, lat, lon = parents["name"].tolist(), parents["lat"].to_numpy(), parents["lon"].to_numpy()
    alike = [
        (a, b) for a, b in close_pairs(lat, lon, SAME_NAME_KM) if names[a].casefold() == names[b].casefold()
    ]
    leaders, station = np.unique(connected_parts(len(parents), alike), return_inverse=True)
    ids = [clean_id(name.replace(">", "-")[:100]) or "stop" for name in parents["station"].iloc[leaders]]
    places = Places(distinct(ids), [names[leader] for leader in leaders], lat[leaders], lon[leaders])
    return places, pd.Series(station[pd.factorize(stops["station"])[0]], stops.index)


def _in_space(lat: ArrayLike, lon: ArrayLike) -> Floats:
    north, east = np.radians(lat), np.radians(lon)
    across = np.cos(north)
    return EARTH_RADIUS_KM * np.column_stack([across * np.cos(east), across * np.sin(east), np.sin(north)])


def close_pairs(lat: Floats, lon: Floats, km: float) -> list[tuple[int, int]]:
    if len(points := _in_space(lat, lon)) < 2:
        return []
    # A bounded number of neighbours, so that a feed with every stop on one spot stays quick.
    near = KDTree(points).query(points, 16, distance_upper_bound=km)[1]
    a, rank = np.nonzero(near < len(points))
    return [pair for pair in zip(a.tolist(), near[a, rank].tolist(), strict=True) if pair[0] != pair[1]]


def nearest_km(lat: ArrayLike, lon: ArrayLike, to_lat: ArrayLike, to_lon: ArrayLike) -> tuple[Floats, Ints]:
    """For each place, how far away the nearest of the others is, and which that is."""
    return KDTree(_in_space(to_lat, to_lon)).query(_in_space(lat, lon))


def within_a_station(stops: pd.DataFrame, others: pd.DataFrame) -> Bools:
    """Per stop, whether one of the `others` would have been merged with it."""
    km, _ = nearest_km(stops["lat"], stops["lon"], others["lat"], others["lon"])
    named = stops["name"].str.casefold().isin(others["name"].str.casefold()).to_numpy()
    return km <= np.where(named, SAME_NAME_KM, SAME_PLACE_KM)


def distinct(names: list[str]) -> list[str]:
    """The names, with a number after each repeat."""
    taken, repeats = set(names), Counter[str]()
    result = []
    for name in names:
        repeats[name] += 1
        candidate = name
        while repeats[name] > 1 and (candidate := f"{name} ({repeats[name]})") in taken:
            repeats[name] += 1
        taken.add(candidate)
        result.append(candidate)
    return result
