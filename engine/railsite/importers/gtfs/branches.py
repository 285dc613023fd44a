"""Parts of the network that no train links to the rest, and that would each need a depot."""

from __future__ import annotations

from collections import defaultdict

import numpy as np

from railsite.case.checking.geography import connected_parts
from railsite.importers.gtfs.notes import Report, Topic
from railsite.importers.gtfs.options import GtfsOptions
from railsite.importers.gtfs.patterns import Pattern
from railsite.importers.gtfs.stations import Places, nearest_km
from railsite.importers.gtfs.tracks import FALLBACK_KM_PER_MINUTE, TrackGraph, hop
from railsite.importers.gtfs.workload import daily_km_per_road
from railsite.wording import listed

_TINY = 1 / 48  # of the work: a quarter of the smallest usual depot
_TINY_ROADS = 1 / 4  # the same in railway terms, where the smallest depot is one road
_MOST_TINY = 0.1  # of the work, as all of a small railway may need less than a road
_MOST_LEFT_OUT = 0.05
_LONGEST_LINK_KM = 30


def settle_branches(
    patterns: list[Pattern], graph: TrackGraph, places: Places, options: GtfsOptions, report: Report
) -> tuple[list[Pattern], set[int]]:
    """Link each tiny part to the rest if that is near, and else leave it out.

    Changes `graph`. Returns the patterns that remain, and the stations of the linked parts.
    """
    part = connected_parts(len(places.ids), graph.km)
    train_km: dict[int, float] = defaultdict(float)
    busiest: dict[int, Pattern] = {}
    for pattern in sorted(patterns, key=lambda pattern: pattern.trains):
        train_km[part[pattern.stops[0]]] += pattern.trains * graph.length(graph.along(pattern.stops))
        busiest[part[pattern.stops[0]]] = pattern
    total = sum(train_km.values()) or 1
    labels = sorted(train_km, key=lambda label: -train_km[label])
    least = min(_TINY_ROADS * daily_km_per_road(), _MOST_TINY * total) if options.roads else _TINY * total
    tiny = [] if options.keep_separate else [label for label in labels[1:] if train_km[label] < least]
    rest = np.flatnonzero(np.isin(part, [label for label in labels if label not in tiny]))

    def named(label: int) -> str:
        stops, share = busiest[label].stops, train_km[label] / total
        work = f"{share:.1%}" if share >= 0.001 else "under 0.1%"
        return f"{places.names[stops[0]]} – {places.names[stops[-1]]} ({work} of the work)"

    links: dict[int, tuple[int, int]] = {}
    dropped: list[int] = []
    for label in reversed(tiny):
        own = np.flatnonzero(part == label)
        gaps, nearest = nearest_km(places.lat[own], places.lon[own], places.lat[rest], places.lon[rest])
        if gaps.min() <= _LONGEST_LINK_KM:
            links[label] = int(own[gaps.argmin()]), int(rest[nearest[gaps.argmin()]])
            km = round(gaps.min() * options.detour, 2)
            graph.add(hop(*links[label]), km, round(km / FALLBACK_KM_PER_MINUTE, 1))
        elif sum(train_km[other] for other in (label, *dropped)) <= _MOST_LEFT_OUT * total:
            dropped.append(label)
    graph.remove([track for track in graph.km if part[track[0]] in dropped])

    if links:
        texts = (
            f"{named(label)} by {graph.km[hop(a, b)]:.1f} km from {places.names[a]} to {places.names[b]}"
            for label, (a, b) in links.items()
        )
        report.doubt(
            Topic.SEPARATE,
            "A tiny separate branch would force a depot of its own, so an assumed track links it to the "
            f"rest: {listed(texts, 6)}. Check that trains can get there.",
            (places.ids[station] for station, _ in links.values()),
        )
    if dropped:
        ends = [busiest[label].stops[end] for label in dropped for end in (0, -1)]
        report.doubt(
            Topic.SEPARATE,
            "A tiny separate branch would force a depot of its own, and lies too far away to link, so it was "
            f"left out: {listed(map(named, reversed(dropped)))}.",
            points=zip(places.lat[ends].tolist(), places.lon[ends].tolist(), strict=True),
        )
    if separate := [label for label in labels[1:] if label not in links and label not in dropped]:
        report.doubt(
            Topic.SEPARATE,
            f"The tracks form {len(separate) + 1} separate networks, and each needs a depot of its own. "
            f"Apart from the largest: {listed(map(named, separate), 6)}. "
            "Add a track where they are really joined.",
            (places.ids[busiest[label].stops[0]] for label in separate),
        )
    linked = set(np.flatnonzero(np.isin(part, list(links))).tolist())
    return [pattern for pattern in patterns if part[pattern.stops[0]] not in dropped], linked
