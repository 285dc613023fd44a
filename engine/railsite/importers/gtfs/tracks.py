"""Tracks from consecutive stops, without the short cuts that expresses seem to take."""

from __future__ import annotations

import heapq
import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise

import pandas as pd

from railsite.importers.gtfs.notes import Report
from railsite.importers.gtfs.patterns import Pattern
from railsite.money import count

Hop = tuple[int, int]  # the lower station first

# How much longer than a hop the way over shorter tracks may be for the hop to count as that way:
_MEASURED_STRETCH = 1.15  # when the hop's real length is known
_STRETCH = 1.3  # when it is estimated
_TIMED_STRETCH = 1.7  # when the train also takes long enough to have gone that way
_SHOWN_STRETCH = 3.0  # when, besides, a stopping train calls at both ends
_ORDINARY_KM_PER_MINUTE = 130 / 60
_LONGEST_KM = 20_000  # what a case allows; such a track is named in the report
FALLBACK_KM_PER_MINUTE = 1.0
FASTEST_KM_PER_MINUTE = 6.0


def hop(a: int, b: int) -> Hop:
    return (a, b) if a < b else (b, a)


class TrackGraph:
    """Grows a track at a time, which scipy's graphs cannot."""

    def __init__(self) -> None:
        self.km: dict[Hop, float] = {}
        self.minutes: dict[Hop, float] = {}
        self._neighbours: dict[int, dict[int, float]] = defaultdict(dict)
        self._ways: dict[Hop, list[Hop]] = {}

    def add(self, track: Hop, km: float, minutes: float) -> None:
        a, b = track
        self.km[track] = self._neighbours[a][b] = self._neighbours[b][a] = km
        self.minutes[track] = minutes
        self._ways.clear()

    def remove(self, tracks: Sequence[Hop]) -> None:
        for a, b in tracks:
            del self.km[a, b], self.minutes[a, b], self._neighbours[a][b], self._neighbours[b][a]
        self._ways.clear()

    def neighbours(self, station: int) -> list[int]:
        return list(self._neighbours[station])

    def shortest(self, start: int, end: int, longest: float = math.inf) -> list[Hop] | None:
        """The tracks of the shortest way, if there is one of at most `longest` km."""
        previous: dict[int, int] = {}
        queue = [(0.0, start, start)]
        while queue:
            km, here, before = heapq.heappop(queue)
            if here in previous:
                continue
            previous[here] = before
            if here == end:
                way = []
                while here != start:
                    way.append(hop(here, previous[here]))
                    here = previous[here]
                return way
            for there, step in self._neighbours[here].items():
                if there not in previous and km + step <= longest:
                    heapq.heappush(queue, (km + step, there, here))
        return None

    def along(self, stops: Sequence[int]) -> list[Hop]:
        """The tracks that a train with these stops runs over."""
        tracks = []
        for pair in map(hop, stops, stops[1:]):
            if pair not in self._ways:
                self._ways[pair] = self.shortest(*pair) or []
            tracks += self._ways[pair]
        return tracks

    def length(self, tracks: Sequence[Hop]) -> float:
        return sum(map(self.km.__getitem__, tracks))


def build_tracks(patterns: list[Pattern], hops: pd.DataFrame, detour: float, report: Report) -> TrackGraph:
    """`hops` has `straight`, `measured` and `minutes`. Short hops come first, and explain the long ones."""
    hops = hops.assign(km=hops["measured"].fillna(hops["straight"] * detour).round(2).clip(upper=_LONGEST_KM))
    speed = hops["km"] / hops["minutes"]
    timed = speed <= FASTEST_KM_PER_MINUTE
    usual = speed[timed].median() if timed.any() else FALLBACK_KM_PER_MINUTE
    hops = hops.assign(minutes=hops["minutes"].where(timed, hops["km"] / usual).round(1), timed=timed)
    calling: dict[int, set[int]] = defaultdict(set)
    direct: dict[Hop, set[int]] = defaultdict(set)
    for number, pattern in enumerate(patterns):
        for a, b in pairwise(pattern.stops):
            calling[a].add(number)
            calling[b].add(number)
            direct[hop(a, b)].add(number)

    graph = TrackGraph()
    for row in hops.sort_values("km", kind="stable").itertuples():
        a, b = row.Index
        shown = bool((calling[a] & calling[b]) - direct[a, b])
        if row.measured > 1.01 * row.straight:  # a shape drawn straight past the stations proves nothing
            sure, possible = _MEASURED_STRETCH, _STRETCH if shown else _MEASURED_STRETCH
        else:
            sure, possible = (_TIMED_STRETCH, _SHOWN_STRETCH) if shown else (_STRETCH, _TIMED_STRETCH)
        way = graph.shortest(a, b, possible * row.km)
        if way is None or not (graph.length(way) <= sure * row.km or _in_time(graph, way, row.minutes)):
            graph.add((a, b), row.km, row.minutes)

    kept = hops.loc[list(graph.km)]
    measured, untimed = int(kept["measured"].notna().sum()), int((~kept["timed"]).sum())
    report.note(
        f"Tracks: {count(len(kept), 'track')} between consecutive stops. "
        f"{count(len(hops) - len(kept), 'longer hop')} only skipped stations, and got no track. "
        "A separate fast line close to an older one may have been merged with it."
    )
    report.note(
        f"Track lengths: {measured:,} from the feed's distances or shapes, and "
        f"{len(kept) - measured:,} estimated as {detour:g} times the straight line. "
        "Minutes are the median running time"
        + (f"; {untimed:,} without a believable one assume {usual * 60:.0f} km/h." if untimed else ".")
    )
    return graph


def _in_time(graph: TrackGraph, way: list[Hop], minutes: float) -> bool:
    """Whether a train could cover `way` in `minutes`, at an ordinary speed or that of the others there."""
    stopping = sum(map(graph.minutes.__getitem__, way))
    return minutes >= min(graph.length(way) / _ORDINARY_KM_PER_MINUTE, 0.8 * stopping)
