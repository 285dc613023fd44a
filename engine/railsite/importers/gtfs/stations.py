"""Merges a feed's platforms into stations."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from railsite.arrays import Floats
from railsite.case.checking.cells import clean_id, clean_text
from railsite.case.checking.geography import EARTH_RADIUS_KM, connected_parts, straight_km
from railsite.case.describe import counted
from railsite.importers.gtfs.feed import Feed, numbers
from railsite.importers.gtfs.notes import Notes, listed

_SAME_NAME_KM = 0.5
_SAME_PLACE_KM = 0.05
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
    of_stop: dict[str, int]  # a stop id's station; stops that cannot be placed are absent


def merge_stops(feed: Feed, calls: pd.Series, notes: Notes) -> Places:
    """`calls` is the number of calls at each stop id, busiest first."""
    stops = feed.table("stops").drop_duplicates("stop_id")
    row_of = {stop: row for row, stop in enumerate(stops["stop_id"])}
    ids, names, parents = (stops[column].tolist() for column in ("stop_id", "stop_name", "parent_station"))
    lat, lon = numbers(stops["stop_lat"]), numbers(stops["stop_lon"])
    placed = (np.abs(lat) <= 90) & (np.abs(lon) <= 180) & ((lat != 0) | (lon != 0))

    roots: dict[int, int] = {}  # a station's row -> the row that has its coordinates
    root_of, lost = {}, []
    for stop in calls.index:
        chain = [row_of[stop]] if stop in row_of else []
        while 0 < len(chain) < 3 and parents[chain[-1]] and parents[chain[-1]] in row_of:
            chain.append(row_of[parents[chain[-1]]])  # boarding area, platform, station
        if located := [row for row in chain if placed[row]]:
            roots.setdefault(chain[-1], located[-1])
            root_of[stop] = chain[-1]
        else:
            lost.append(names[chain[0]] or stop if chain else stop or "(blank)")
    if lost:
        notes.append(
            f"Left out: {counted(len(lost), 'stop')} unknown or without coordinates: {listed(lost)}."
        )

    rows = list(roots)
    lat, lon = lat[list(roots.values())], lon[list(roots.values())]
    titles = [_PLATFORM.sub("", clean_text(names[row] or ids[row]))[:150] or "Unnamed" for row in rows]
    group = connected_parts(len(rows), _same_station(titles, lat, lon))
    leaders, station = np.unique(group, return_inverse=True)
    station_of_row = dict(zip(rows, station.tolist(), strict=True))
    renamed = [
        f"{titles[place]} into {titles[leader]}"
        for place, leader in enumerate(group)
        if titles[place].casefold() != titles[leader].casefold()
    ]
    notes.append(
        f"Stations: {counted(len(root_of), 'stop')} became {counted(len(leaders), 'station')}. "
        f"Platforms were merged by parent_station, by the same name within {_SAME_NAME_KM * 1000:.0f} m, "
        f"or by lying within {_SAME_PLACE_KM * 1000:.0f} m{f' ({listed(renamed)})' if renamed else ''}. "
        "Stops where no chosen train calls that day were left out."
    )
    return Places(
        distinct([clean_id(ids[rows[leader]].replace(">", "-")[:100]) or "stop" for leader in leaders]),
        [titles[leader] for leader in leaders],
        lat[leaders],
        lon[leaders],
        {stop: station_of_row[row] for stop, row in root_of.items()},
    )


def _same_station(names: list[str], lat: Floats, lon: Floats) -> list[tuple[int, int]]:
    north, east = np.radians(lat), np.radians(lon)
    points = np.column_stack([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)])
    if len(points) < 2:
        return []
    # A bounded number of neighbours, so that a feed with every stop on one spot stays quick.
    near = KDTree(points * EARTH_RADIUS_KM).query(
        points * EARTH_RADIUS_KM, 16, distance_upper_bound=_SAME_NAME_KM
    )[1]
    a, rank = np.nonzero(near < len(points))
    b = near[a, rank]
    folded = np.array([name.casefold() for name in names], dtype=object)
    same = (folded[a] == folded[b]) | (straight_km(lat[a], lon[a], lat[b], lon[b]) <= _SAME_PLACE_KM)
    return list(zip(a[same].tolist(), b[same].tolist(), strict=True))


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
