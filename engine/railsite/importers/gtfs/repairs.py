"""Moves the stations whose coordinates the timetable contradicts."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise

import numpy as np
import pandas as pd

from railsite.case.geometry import KM_PER_DEGREE, straight_km
from railsite.importers.gtfs.evidence import Evidence
from railsite.importers.gtfs.notes import Report, Topic
from railsite.importers.gtfs.patterns import Pattern
from railsite.importers.gtfs.stations import SAME_PLACE_KM, Places
from railsite.importers.gtfs.tracks import hop
from railsite.wording import listed

Stops = tuple[int, ...]
_LONGEST_RUN = 6  # consecutive stops that are all misplaced


def repair_positions(places: Places, patterns: list[Pattern], hops: pd.DataFrame, report: Report) -> set[int]:
    """Changes `places`, and returns the stations that were moved."""
    evidence = Evidence(places, hops)
    ways = sorted({pattern.stops for pattern in patterns}, key=lambda stops: (-len(stops), stops))
    lat, lon = places.lat.copy(), places.lon.copy()
    twins = _part_twins(evidence, ways)
    misplaced = _fetch_strays(evidence, ways)
    if misplaced:
        km = straight_km(lat, lon, places.lat, places.lon)
        names = (f"{places.names[s]} by {km[s]:,.0f} km" for s in sorted(misplaced, key=lambda s: -km[s]))
        report.doubt(
            Topic.POSITION,
            "Misplaced in the feed, and moved to where its times or distances put them: "
            f"{listed(names, 8)}. Check the new positions.",
            (places.ids[station] for station in misplaced),
        )
    if twins:
        names = (f"{places.names[station]} from {places.names[kept]}" for station, kept in twins.items())
        report.doubt(
            Topic.POSITION,
            f"Moved apart, as they shared coordinates though trains run between them: {listed(names, 8)}. "
            "Check the new positions.",
            (places.ids[station] for station in twins),
        )
    if moved := [*misplaced, *twins]:
        before = (f"{places.names[station]} ({lat[station]:.5f}, {lon[station]:.5f})" for station in moved)
        report.note(f"Moved stations, with the feed's latitude and longitude: {listed(before, 150)}.")
    _doubt_impossible_hops(evidence, report)
    return set(moved)


def _part_twins(evidence: Evidence, ways: list[Stops]) -> dict[int, int]:
    """Of different stations on one spot, the best fit stays. Returns the others, each with that one."""
    twins = {pair for pair in evidence.minutes if _are_twins(evidence, *pair)}
    moved: dict[int, int] = {}
    for stops in ways if twins else ():
        on_spot = [
            pair in twins and evidence.km(*pair) <= SAME_PLACE_KM for pair in map(hop, stops, stops[1:])
        ]
        for together, group in groupby(range(len(on_spot)), on_spot.__getitem__):
            hops = list(group)
            first, last = hops[0], hops[-1] + 1
            if not together or len(set(stops[first : last + 1])) <= last - first:
                continue
            along = np.r_[0, evidence.likely_km(stops).cumsum()]
            around = [place for place in (first - 1, last + 1) if 0 <= place < len(stops)]
            misfit = [
                sum(
                    abs(evidence.km(stops[place], stops[other]) - abs(along[place] - along[other]))
                    for other in around
                )
                for place in range(first, last + 1)
            ]
            stays = first + int(np.argmin(misfit))
            _place(evidence, stops, range(first, stays))
            _place(evidence, stops, range(stays + 1, last + 1))
            moved |= {station: stops[stays] for station in stops[first : last + 1] if station != stops[stays]}
    return moved


def _are_twins(evidence: Evidence, a: int, b: int) -> bool:
    """A minute between "Alder" and "Alder North" is a change of platform, and hours are a layover."""
    minutes = evidence.minutes[a, b]
    if not (minutes <= 90 or evidence.stated[a, b] >= 0.5) or evidence.km(a, b) > SAME_PLACE_KM:
        return False
    stems = [set(re.findall(r"\b\w{3,4}", evidence.places.names[station].casefold())) for station in (a, b)]
    return evidence.stated[a, b] >= 0.5 or minutes >= 2 or not stems[0] & stems[1]


def _fetch_strays(evidence: Evidence, ways: list[Stops]) -> list[int]:
    places = evidence.places
    strained = {pair for pair in evidence.minutes if evidence.strain(*pair)}
    away = straight_km(places.lat, places.lon, np.median(places.lat), np.median(places.lon))
    runs = [(stops, run) for stops in ways for run in _runs(stops, strained)]
    # A good stop between two strays looks astray itself, so those farthest out go first. The ends of
    # lines go last, as a good end looks astray beside a stray.
    runs.sort(key=lambda e: (e[1][0] == 0 or e[1].stop == len(e[0]), len(e[1]), -away[e[0][e[1][0]]]))
    moved: list[int] = []
    for stops, run in runs:
        stations = list(stops[run.start : run.stop])
        if not set(stations).isdisjoint(moved) or not _is_astray(evidence, stops, run, away):
            continue
        excess, lat, lon = evidence.excess_km(stations), places.lat[stations], places.lon[stations]
        _place(evidence, stops, run)
        if evidence.excess_km(stations) <= excess / 2:
            moved += stations
        else:  # other lines vouch for the old position
            places.lat[stations], places.lon[stations] = lat, lon
    return moved


def _runs(stops: Stops, strained: set[tuple[int, int]]) -> Iterator[range]:
    """Short runs of stops that begin or end with a strained hop."""
    cuts = [place + 1 for place, (a, b) in enumerate(pairwise(stops)) if hop(a, b) in strained]
    ends = {(cut, cut + 1) for cut in cuts} | {(cut - 1, cut) for cut in cuts}
    ends |= {(start, stop) for start in (0, *cuts) for stop in (*cuts, len(stops))}
    return (
        range(*pair) for pair in sorted(ends) if 0 < pair[1] - pair[0] <= min(_LONGEST_RUN, len(stops) - 1)
    )


def _is_astray(evidence: Evidence, stops: Stops, run: range, away: np.ndarray) -> bool:
    if run.start == 0:
        return _end_is_astray(evidence, stops[::-1], len(stops) - run.stop, away)
    if run.stop == len(stops):
        return _end_is_astray(evidence, stops, run.start, away)
    way = stops[run.start - 1 : run.stop + 1]
    low, high = sorted((evidence.strain(*way[:2]), evidence.strain(*way[-2:])))
    # A wrong time strains a hop too, but only a wrong place also makes the line swerve.
    swerve = evidence.places.km(way[:-1], way[1:]).sum() / (evidence.km(way[0], way[-1]) + 0.5)
    return (low >= 2 and swerve >= 1.2) or (low >= 1 and swerve >= 2) or (high >= 3 and swerve >= 1.5)


def _end_is_astray(evidence: Evidence, stops: Stops, first: int, away: np.ndarray) -> bool:
    """Whether the stops from `first` on are. With one hop to go by, it takes a gross misfit."""
    anchor, stray = stops[first - 1], stops[first]
    km = evidence.km(anchor, stray)
    longest = evidence.places.km(stops[: first - 1], stops[1:first]).max(initial=0)
    by_time = km > 1.5 * evidence.reach(anchor, stray) and km > max(30, 4 * longest)
    by_distance = evidence.beyond_stated(anchor, stray) and km > 2 * evidence.stated[hop(anchor, stray)] + 2
    if not (by_time or by_distance):
        return False
    # The side that more of the railway vouches for is the right one.
    sides = [(_vouched_for_by(evidence, station), -away[station]) for station in (anchor, stray)]
    return sides[0] > sides[1] and sides[1][0] <= len(stops) - first


def _vouched_for_by(evidence: Evidence, station: int) -> int:
    """How many stations hang together with this one by hops that fit, counting no further than matters."""
    found = [station]
    for here in found:
        found += [s for s in evidence.neighbours[here] if s not in found and evidence.strain(here, s) < 2]
        if len(found) > _LONGEST_RUN:
            break
    return len(found)


def _place(evidence: Evidence, stops: Sequence[int], run: range) -> None:
    """Put a run of stops between its neighbours or, at the end of the line, straight on."""
    if not run:
        return
    if run.start == 0:
        stops, run = stops[::-1], range(len(stops) - run.stop, len(stops))
    places, anchor, stations = evidence.places, stops[run.start - 1], list(stops[run.start : run.stop])
    along = evidence.likely_km(stops[run.start - 1 : run.stop + 1]).cumsum()

    def towards(station: int) -> np.ndarray:
        east = (places.lon[station] - places.lon[anchor] + 180) % 360 - 180
        return np.array([places.lat[station] - places.lat[anchor], east])

    if run.stop < len(stops) and stops[run.stop] != anchor:
        per_km = towards(stops[run.stop]) / along[-1]
    elif run.start > 1 and (behind := evidence.km(anchor, stops[run.start - 2])) > SAME_PLACE_KM:
        per_km = -towards(stops[run.start - 2]) / behind
    else:
        per_km = np.array([1 / KM_PER_DEGREE, 0])  # nothing tells the direction
    north, east = np.outer(per_km, along[: len(run)])
    places.lat[stations] = np.clip(places.lat[anchor] + north, -90, 90)
    places.lon[stations] = (places.lon[anchor] + east + 180) % 360 - 180


def _doubt_impossible_hops(evidence: Evidence, report: Report) -> None:
    names, ids = evidence.places.names, evidence.places.ids
    pairs = [pair for pair in evidence.minutes if evidence.km(*pair) > evidence.reach(*pair) + 5]
    pairs.sort(key=lambda pair: -evidence.km(*pair))
    if pairs:
        hops = (
            f"{names[a]} – {names[b]} ({evidence.km(a, b):,.0f} km in {evidence.within[a, b]:.0f} min)"
            for a, b in pairs
        )
        report.doubt(
            Topic.POSITION,
            f"No train is this fast: {listed(hops, 4)}. A time or a coordinate is wrong, and the feed does "
            "not show which. Check these stations and their tracks.",
            (ids[station] for pair in pairs for station in pair),
        )
