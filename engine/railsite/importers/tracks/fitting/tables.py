"""The rows of the new stations and tracks tables."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from itertools import count
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from railsite.case.model import Case
from railsite.importers.geometry import simplified_wkt
from railsite.importers.tracks.fitting.columns import Columns
from railsite.importers.tracks.fitting.matching import Match
from railsite.importers.tracks.tracing.plane import Plane
from railsite.importers.tracks.tracing.railway import Railway, Track

Rows = list[dict[str, Any]]


def drop_detours(railway: Railway, matches: Sequence[Match]) -> None:
    """A track that only doubles a kept one, by a far longer way, is a fault in the layer."""
    used = {track for match in matches if not match.kept_for for track in match.way + match.fleet_ways}
    for match in matches:
        if match.kept_for == "far_longer" and len(match.way) == 1 and match.way[0] not in used:
            railway.remove(match.way[0])
            used.add(match.way[0])


def junction_rows(case: Case, railway: Railway, plane: Plane, sites: Rows) -> dict[int, dict[str, Any]]:
    """By node, each named after the nearest station."""
    nodes = railway.junctions()
    if not nodes:
        return {}
    points = np.array([railway.places[node] for node in nodes])
    nearest = KDTree(railway.places[: railway.stations]).query(points)[1]
    # A site that is given by its coordinates has an id too.
    site_ids = (site.get(column) for site in sites for column in ("station", "name"))
    taken = {str(key).casefold() for key in (*case.stations.ids, *site_ids)}
    ids = (f"J{number}" for number in count(1) if f"j{number}" not in taken)
    names, rows = Counter[str](), {}
    places = plane.degrees(points).round(5).tolist()
    for station, node, (lon, lat) in sorted(zip(nearest.tolist(), nodes, places, strict=True)):
        tracks = railway.at(node)
        change = "Power change" if tracks[0].power != tracks[1].power else "Gauge change"
        name = f"{'Junction' if len(tracks) > 2 else change} near {case.stations.names[station][:200]}"
        names[name] += 1
        name += f" ({names[name]})" * (names[name] > 1)
        rows[node] = {"station": next(ids), "name": name, "lat": lat, "lon": lon}
    return rows


def track_rows(
    railway: Railway, nodes: dict[int, dict[str, Any]], columns: Columns, plane: Plane, kept: Rows
) -> dict[Track, dict[str, Any]]:
    """`nodes` are the rows of the stations table. No new row repeats a `kept` one."""
    taken = {(row["from"], row["to"], row["km"]) for row in kept}
    order = {node: place for place, node in enumerate(nodes)}

    def place(track: Track) -> list[int]:
        return sorted((order[track.start], order[track.end]))

    rows = {}
    for track in sorted(railway.tracks, key=place):
        seen = track.leaving(min(track.start, track.end, key=order.__getitem__))
        start, end = nodes[seen.start], nodes[seen.end]
        points = plane.degrees(seen.points)
        points[[0, -1]] = [(node["lon"], node["lat"]) for node in (start, end)]
        km = max(round(track.metres / 1000, 2), 0.01)
        while (key := (start["station"], end["station"], km)) in taken:  # two gauges side by side
            km = round(km + 0.01, 2)
        taken.add(key)
        row = dict(zip(("from", "to", "km"), key, strict=True))
        rows[track] = row | columns.of(track) | {"geometry": simplified_wkt(points)}
    return rows
