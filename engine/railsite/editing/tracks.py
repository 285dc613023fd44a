"""Power and gauge, on the way between stations or on the tracks of lines."""

from collections.abc import Collection, Iterable, Sequence
from typing import Literal

import numpy as np

from railsite.case import Case
from railsite.case.words import NO_WIRES
from railsite.editing.rows import Tables
from railsite.errors import InputError
from railsite.network import FleetNetworks, Network

Way = list[int]  # stations of the case, each a neighbour of the one before
TrackColumn = Literal["power", "gauge"]


def way_through(case: Case, stations: Sequence[str]) -> Way:
    """The shortest, whatever its power and gauge."""
    stops = [case.stations.position[station] for station in stations]
    way = Network(case).path(stops)
    if len(way) < 2:
        ends = " and ".join(case.stations.names[stop] for stop in (stops[0], stops[-1]))
        raise InputError("Choose two different stations." if way else f"No track joins {ends}.")
    return way


def line_ways(case: Case, plan: int = 0) -> dict[str, Way]:
    """Each line of a plan, as its fleet runs it."""
    lines, networks = case.lines, FleetNetworks(case)
    return {
        lines.ids[row]: networks.running(lines.stock[row]).path(case.lines.stops(row))
        for row in np.flatnonzero(lines.plan == plan).tolist()
    }


def unwired_lines(case: Case) -> list[str]:
    """Today's lines whose shortest way has a track without wires."""
    network, power = Network(case), case.tracks.power
    return [
        case.lines.ids[row]
        for row in np.flatnonzero(case.lines.plan == 0).tolist()
        if any(
            power[track] == NO_WIRES for track in network.tracks_along(network.path(case.lines.stops(row)))
        )
    ]


def rows_between(tables: Tables, case: Case, stations: Sequence[str]) -> set[int]:
    """The places in the tracks table of the way through these stations."""
    return _track_rows(tables, case, [(Network(case), way_through(case, stations))])


def rows_of_lines(tables: Tables, case: Case, lines: Collection[str]) -> set[int]:
    """The places in the tracks table of all that these lines of today run on."""
    networks = FleetNetworks(case)
    rows = [row for row in np.flatnonzero(case.lines.plan == 0).tolist() if case.lines.ids[row] in lines]
    running = [networks.running(case.lines.stock[row]) for row in rows]
    ways = [
        (network, network.path(case.lines.stops(row))) for network, row in zip(running, rows, strict=True)
    ]
    return _track_rows(tables, case, ways)


def rows_not_set(tables: Tables, column: TrackColumn) -> set[int]:
    return {place for place, row in enumerate(tables["tracks"]) if row.get("from") and not row.get(column)}


def _track_rows(tables: Tables, case: Case, ways: Iterable[tuple[Network, Way]]) -> set[int]:
    """The case splits a track where a site joins it, and of two parallel tracks a way takes only one."""
    written, ids = {row.get("station") for row in tables["stations"]}, case.stations.ids
    joining: dict[frozenset[str | None], list[int]] = {}
    for place, row in enumerate(tables["tracks"]):
        joining.setdefault(frozenset((row.get("from"), row.get("to"))), []).append(place)
    found = set()
    for network, way in ways:
        last, km = way[0], 0.0
        for station, track in zip(way[1:], network.tracks_along(way), strict=True):
            km += case.tracks.km[track]
            if ids[station] in written:
                parallel = joining.get(frozenset((ids[last], ids[station])), [])
                by_likeness = sorted((abs(tables["tracks"][place]["km"] - km), place) for place in parallel)
                found |= {place for _, place in by_likeness[:1]}
                last, km = station, 0.0
    return found


def set_tracks(tables: Tables, rows: Collection[int], column: TrackColumn, text: str) -> Tables:
    """Empty text suits every fleet."""
    cell = {column: text.strip() or None}
    return tables | {"tracks": [row | cell if at in rows else row for at, row in enumerate(tables["tracks"])]}
