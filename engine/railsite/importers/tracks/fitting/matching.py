"""Finds each of the case's own tracks on the layer, or the reason to keep it."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, field
from functools import partial
from typing import Literal

import numpy as np

from railsite.case.model import Case
from railsite.importers.tracks.tracing.railway import Railway, Track, Words, length
from railsite.network import FleetNetworks, sites_for

Reason = Literal["off_layer", "no_way", "far_longer", "unsuited"]
_SLACK_M = 2000  # between close stations, a small error is a large share
_SEPARATE_LINE = 1.3


@dataclass(frozen=True, eq=False)
class Match:
    way: list[Track] = field(default_factory=list)  # from the old track's `from` to its `to`
    kept_for: Reason | None = None
    fleet_ways: list[Track] = field(default_factory=list)  # what the fleets that run here need as well


def match_tracks(case: Case, railway: Railway, longest_detour: float) -> list[Match]:
    """One match per row of the case's tracks."""
    tracks, fleets, matches = case.tracks, _fleets_by_track(case), []
    for row, (a, b) in enumerate(zip(tracks.start.tolist(), tracks.end.tolist(), strict=True)):
        metres, power, gauge = 1000 * tracks.km[row], tracks.power[row], tracks.gauge[row]
        limit = longest_detour * metres + _SLACK_M
        find = partial(_way, railway, a, b, metres, limit)
        if not railway.at(a) or not railway.at(b):
            matches.append(Match(kept_for="off_layer"))
        elif not (way := find((power, gauge)) or find(("", gauge)) or find(("", ""))):
            way = railway.way(a, b, np.inf, lambda track: True)
            matches.append(Match(way, "far_longer" if way else "no_way"))
        elif all(fleet_ways := [find(needs) for needs in fleets[row]]):
            matches.append(Match(way, fleet_ways=[track for one in fleet_ways for track in one]))
        else:
            matches.append(Match(way, "unsuited"))
    return matches


def _way(railway: Railway, a: int, b: int, metres: float, limit: float, needs: Words) -> list[Track]:
    """The shortest way, unless that passes other stations and a line of its own fits `metres` better."""

    def is_direct(track: Track) -> bool:
        return all(node in (a, b) or node >= railway.stations for node in (track.start, track.end))

    way = railway.way(a, b, limit, lambda track: track.takes(needs))
    if all(map(is_direct, way)):
        return way
    limit = min(limit, _SEPARATE_LINE * length(way), 2 * metres - length(way))
    return railway.way(a, b, limit, lambda track: is_direct(track) and track.takes(needs)) or way


def _fleets_by_track(case: Case) -> dict[int, list[Words]]:
    """The needs of the fleets that run on each track, along their lines or to the nearest site for them."""
    found: dict[int, list[Words]] = defaultdict(list)
    if not (fleets := case.fleets):
        return found
    networks, lines = FleetNetworks(case), case.lines
    routes = set(zip(lines.stock, lines.start.tolist(), lines.via, lines.end.tolist(), strict=True))
    for stock, power, gauge in zip(fleets.stock, fleets.power, fleets.gauge, strict=True):
        network, sites, used = networks.running(stock), sites_for(case, stock), set()
        distance = network.distances(sites)
        for start, via, end in (route[1:] for route in routes if route[0] == stock):
            used.update(network.tracks_along(network.path((start, *via, end))))
            if sites:
                used.update(network.tracks_along(network.path((start, sites[distance[:, start].argmin()]))))
        for track in used:
            found[track].append((power, gauge))
    return found
