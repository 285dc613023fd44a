"""Checks across tables: do coordinates fit the tracks, and does everything reach a site?"""

from __future__ import annotations

from collections.abc import Iterable, Mapping

import numpy as np

from railsite.arrays import Bools, Floats, Ints
from railsite.case.checking.cells import Cells
from railsite.case.geometry import straight_km
from railsite.case.model import Case
from railsite.case.reading.raw import quoted
from railsite.wording import listed

_STRAY_KM = 20  # nearer than this to a neighbour, a station is never doubted
_FASTEST_KM_A_MINUTE = 5
_SUSPECTS = 200


def connected_parts(size: int, pairs: Iterable[tuple[int, int]]) -> Ints:
    """Each station's part of the network, named by its first station. Spares the reader scipy's import."""
    parent = list(range(size))

    def root(station: int) -> int:
        while parent[station] != station:
            parent[station] = parent[parent[station]]
            station = parent[station]
        return station

    for pair in pairs:
        low, high = sorted(map(root, pair))
        parent[high] = low
    return np.array([root(station) for station in range(size)], dtype=np.int64)


def check_coordinates(case: Case, cells: Mapping[str, Cells]) -> None:
    lat, lon, tracks = case.stations.lat, case.stations.lon, case.tracks
    placed = np.isfinite(lat + lon)
    if placed.sum() < 3:
        return
    middle = np.median(lat[placed]), np.median(lon[placed])
    away, if_swapped = straight_km(lat, lon, *middle), straight_km(lon, lat, *middle)
    usable = np.flatnonzero((tracks.start >= 0) & (tracks.end >= 0) & np.isfinite(tracks.km))
    a, b, km = tracks.start[usable], tracks.end[usable], tracks.km[usable]
    straight = straight_km(lat[a], lon[a], lat[b], lon[b])
    too_short = straight > 2 * km + 20
    vouched_for = np.zeros(len(lat), dtype=bool)
    vouched_for[a[~too_short]] = vouched_for[b[~too_short]] = True
    vouched_for[a[too_short]] = vouched_for[b[too_short]] = False
    far = away > max(300, 4 * np.median(away[placed]))
    swapped = far & ~vouched_for & (if_swapped < away / 4) & (np.abs(lon) <= 90)
    for index in np.flatnonzero(swapped).tolist():
        message = (
            f"Latitude and longitude look swapped: {quoted(case.stations.names[index])} lies "
            f"{away[index]:,.0f} km from the middle of the network."
        )
        cells["stations"].report(index, "lat", message, f"Write lat {lon[index]:g} and lon {lat[index]:g}.")
    if swapped.any():
        return

    mirrored = straight_km(lon[a], lat[a], lon[b], lat[b])
    if np.nanmax(np.abs(lon)) <= 90 and _fits_only_mirrored(km, straight, mirrored):
        message = (
            "Latitude and longitude look swapped in every row: as they are, many tracks are shorter than "
            "the straight line between their stations, and swapped they fit."
        )
        cells["stations"].report(0, "lat", message, "Swap the headers lat and lon.")
        return
    strays = _warn_of_strays(case, cells["stations"], usable, straight, too_short & (km > 0))
    if (odd := np.flatnonzero(too_short & (km > 0) & ~np.isin(a, strays) & ~np.isin(b, strays))).size:
        message = f"The track is {km[odd[0]]:g} km long, but its ends lie {straight[odd[0]]:,.0f} km apart."
        more = f" {len(odd) - 1:,} more tracks are like it." if len(odd) > 1 else ""
        cells["tracks"].warn(int(usable[odd[0]]), "km", message + more, "Check the km and the coordinates.")


def _warn_of_strays(case: Case, cells: Cells, usable: Ints, straight: Floats, too_short: Bools) -> list[int]:
    """Stations far from all their neighbours. The km may be as wrong as the place, if computed from it."""
    lat, lon, names = case.stations.lat, case.stations.lon, case.stations.names
    a, b = case.tracks.start[usable], case.tracks.end[usable]
    takes_that_long = straight <= _FASTEST_KM_A_MINUTE * case.tracks.minutes[usable]
    nearest = np.full(len(lat), np.inf)
    for end in (a, b):
        np.fmin.at(nearest, end, straight)
    suspects = [s for s in np.argsort(-nearest).tolist() if _STRAY_KM < nearest[s] < np.inf][:_SUSPECTS]
    degree = np.bincount(np.concatenate([a, b]), minlength=len(lat))
    strays: list[int] = []
    for station in sorted(suspects, key=lambda s: -degree[s]):
        own = (a == station) | (b == station)
        around = np.setdiff1d(np.concatenate([a[own], b[own]]), [station, *strays])
        others = straight[~own & np.isfinite(straight) & ~np.isin(a, strays) & ~np.isin(b, strays)]
        if not around.size:
            continue  # it is the only neighbour that lies astray
        usual = np.percentile(others, 75) if others.size else np.inf
        if around.size > 1:
            between = straight_km(lat[around], lon[around], lat[around[0]], lon[around[0]]).max()
            is_far = nearest[station] > max(3 * between, 3 * usual if others.size else 0)
        else:
            is_far = nearest[station] > max(5 * _STRAY_KM, 8 * usual)
        if (is_far and not takes_that_long[own].all()) or too_short[own].all():
            strays.append(station)
            message = (
                f"{quoted(names[station])} lies far from all its neighbours: "
                f"{nearest[station]:,.0f} km from the nearest."
            )
            cells.warn(station, "lat", message, "Check its coordinates, and the km of its tracks.")
    return strays


def _fits_only_mirrored(km: Floats, straight: Floats, mirrored: Floats) -> bool:
    """No track is shorter than the straight line, and few are much longer."""
    known = (km > 0.5) & (straight > 0.5) & (mirrored > 0.5)
    if known.sum() < 5:
        return False
    detour, mirrored_detour = km[known] / straight[known], km[known] / mirrored[known]
    spread, mirrored_spread = (
        np.subtract(*np.percentile(np.log(d), [80, 20])) for d in (detour, mirrored_detour)
    )
    return bool(
        np.mean(detour < 0.95) >= 0.2
        and np.mean(mirrored_detour < 0.95) <= 0.05
        and mirrored_spread < 0.7 * spread
    )


def check_reach(case: Case, cells: Mapping[str, Cells]) -> None:
    stations, tracks, lines, sites = case.stations, case.tracks, case.lines, case.sites
    if not len(sites.station) or min(a.min(initial=0) for a in (tracks.start, tracks.end, sites.station)) < 0:
        return  # an unknown station has been reported, and would make parts look cut off
    part = connected_parts(len(stations.ids), zip(tracks.start.tolist(), tracks.end.tolist(), strict=True))
    served = np.isin(part, part[sites.station])
    priced = set()
    if case.deadhead:
        given = np.isfinite(case.deadhead.planned_cost) | np.isfinite(case.deadhead.unplanned_cost)
        priced = {line for line, has_cost in zip(case.deadhead.line, given, strict=True) if has_cost}

    stranded: dict[int, list[int]] = {}
    start, end = lines.start, lines.end
    suspect = (part[start] != part[end]) | ~served[start] | (start == end)
    if part.any():
        suspect |= np.array(list(map(bool, lines.via)), dtype=bool)
    for index in np.flatnonzero(suspect).tolist():
        stops = lines.stops(index)
        if min(stops) < 0 or lines.ids[index] in priced:
            continue
        cut_off = [stop for stop in stops if part[stop] != part[stops[0]]]
        if cut_off:
            here, there = (quoted(stations.names[stop]) for stop in (stops[0], cut_off[0]))
            message = f"No tracks lead from {here} to {there}."
            column = "to" if cut_off[0] == end[index] else "via"
            cells["lines"].report(index, column, message, "Add the missing track to the tracks table.")
        elif len(set(stops)) == 1:
            message = f"The line starts and ends at {quoted(stations.names[stops[0]])}."
            cells["lines"].report(
                index, "to", message, "Correct an end or, for a ring, give its stations under via."
            )
        elif not served[stops[0]]:
            stranded.setdefault(int(part[stops[0]]), []).append(index)

    members: dict[int, list[int]] = {}
    for station in np.flatnonzero(~served).tolist():
        members.setdefault(int(part[station]), []).append(station)
    remedy = "Add a site there, or a track that joins it to the rest."
    for label, group in members.items():
        named = listed((quoted(stations.names[station]) for station in group), 4)
        where = f"The part of the network with {named} reaches no site"
        customers = [station for station in group if stations.demand[station] > 0]
        if label in stranded:
            names = listed((quoted(lines.ids[index]) for index in stranded[label]), 4)
            cells["lines"].report(stranded[label][0], "from", f"{where}, but has lines: {names}.", remedy)
        elif customers:
            cells["stations"].report(customers[0], "demand", f"{where}, but has demand.", remedy)
        elif label not in part[start]:
            cells["stations"].warn(group[0], "station", f"{where}. No line runs there.")
