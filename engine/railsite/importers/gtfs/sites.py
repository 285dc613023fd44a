"""Which stations become candidate sites: those where trains end, as depots stand near the big termini."""

from __future__ import annotations

import math
from collections import defaultdict
from itertools import chain

from railsite.case.checking.geography import connected_parts
from railsite.case.typical import ROOM_TO_GROW
from railsite.importers.gtfs.options import GtfsOptions
from railsite.importers.gtfs.patterns import Pattern
from railsite.importers.gtfs.stations import Places
from railsite.importers.gtfs.tracks import TrackGraph
from railsite.importers.gtfs.workload import daily_km_per_road

_ROADS_PER_SITE = ROOM_TO_GROW / 2  # the other half is for growth, coupled units and longer visits


def choose_sites(
    patterns: list[Pattern], places: Places, graph: TrackGraph, barred: set[int], options: GtfsOptions
) -> list[int]:
    """From the trains as they run, and not as they are folded into lines."""
    part = connected_parts(len(places.ids), graph.km).tolist()
    trains_ending: dict[int, float] = defaultdict(float)
    km_ending: dict[int, float] = defaultdict(float)
    work: dict[int, float] = defaultdict(float)
    for pattern in patterns:
        train_km = pattern.trains * graph.length(graph.along(pattern.stops))
        work[part[pattern.stops[0]]] += train_km
        for end in (pattern.stops[0], pattern.stops[-1]):
            trains_ending[end] += pattern.trains
            km_ending[end] += train_km

    def ranked(ending: dict[int, float]) -> list[int]:
        return sorted(ending.keys() - barred, key=lambda station: (-ending[station], station))

    busiest = ranked(trains_ending)
    if options.roads:  # by trains alone, the ends of shuttles crowd out those of the long-distance lines
        busiest = list(chain.from_iterable(zip(ranked(km_ending), busiest, strict=True)))
    reserves = [station for pattern in patterns for station in pattern.calls if station not in barred]
    chosen: dict[int, None] = {}
    for label, train_km in sorted(work.items(), key=lambda entry: -entry[1]):
        # One depot of the largest size could not take the main network's growth.
        needed = 2 if train_km > sum(work.values()) / 2 else 1
        if options.roads:
            needed = max(needed, math.ceil(train_km / daily_km_per_road() / _ROADS_PER_SITE))
        here = dict.fromkeys(station for station in busiest + reserves if part[station] == label)
        chosen |= dict.fromkeys(list(here)[:needed])
    for station in busiest:
        if len(chosen) < options.sites:
            chosen[station] = None
    return list(chosen)
