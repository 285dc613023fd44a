"""A small network that can be reshaped a track at a time."""

from __future__ import annotations

import heapq
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from itertools import count, product, starmap

from railsite.arrays import Floats
from railsite.case.words.column import alike
from railsite.importers.tracks.reading.systems import NARROW

Words = tuple[str, str]  # power and gauge
_STANDARD_MM = 1435


@lru_cache(4096)
def suits(needs: Words, track: Words) -> bool:
    """Whether, in power and in gauge, the two share a word or either is blank."""
    (power, gauge), (wires, rails) = ([set(words.split()) for words in side] for side in (needs, track))
    has_power = not power or not wires or any(starmap(alike, product(power, wires)))
    return has_power and (not gauge or not rails or any(starmap(_same_gauge, product(gauge, rails))))


def _same_gauge(needed: str, laid: str) -> bool:
    if laid == NARROW and needed.isdecimal():
        return int(needed) < _STANDARD_MM and not alike(needed, str(_STANDARD_MM))
    return alike(needed, laid)


@dataclass(frozen=True, eq=False)
class Track:
    start: int
    end: int
    metres: float
    points: Floats  # on the plane, from start to end
    power: str = ""
    gauge: str = ""

    def other(self, node: int) -> int:
        return self.end if node == self.start else self.start

    def leaving(self, node: int) -> Track:
        """The same track, seen from one of its ends."""
        if node == self.start:
            return self
        return replace(self, start=self.end, end=self.start, points=self.points[::-1])

    def takes(self, needs: Words) -> bool:
        return suits(needs, (self.power, self.gauge))


class Railway:
    """Nodes below `stations` are the case's stations; the others are junctions."""

    def __init__(self, stations: int, places: Floats) -> None:
        self.stations = stations
        self.places = list(places)
        # Dicts stand in for sets, whose order would differ from run to run.
        self.tracks: dict[Track, None] = {}
        self._at: defaultdict[int, dict[Track, None]] = defaultdict(dict)

    def at(self, node: int) -> list[Track]:
        return list(self._at[node])

    def junctions(self) -> list[int]:
        return sorted(node for node, tracks in self._at.items() if tracks and node >= self.stations)

    def add_junction(self, place: Floats) -> int:
        self.places.append(place)
        return len(self.places) - 1

    def add(self, track: Track) -> None:
        if track.start != track.end:
            self.tracks[track] = self._at[track.start][track] = self._at[track.end][track] = None

    def remove(self, *tracks: Track) -> None:
        for track in tracks:
            del self.tracks[track], self._at[track.start][track], self._at[track.end][track]

    def way(self, start: int, end: int, limit: float, is_open: Callable[[Track], bool]) -> list[Track]:
        """The tracks of the shortest way, in order; empty if there is none within `limit` metres."""
        return next((way() for node, way in self.ways_from(start, limit, is_open) if node == end), [])

    def ways_from(
        self, start: int, limit: float, is_open: Callable[[Track], bool], stops: Collection[int] = ()
    ) -> Iterator[tuple[int, Callable[[], list[Track]]]]:
        """Dijkstra's search: each node, nearest first, and what gives its way. Ways end at `stops`."""
        arrival: dict[int, Track | None] = {}

        def way_to(node: int) -> list[Track]:
            way = []
            while last := arrival[node]:
                way.append(last)
                node = last.other(node)
            return way[::-1]

        order = count()
        queue: list[tuple[float, int, int, Track | None]] = [(0.0, next(order), start, None)]
        while queue:
            metres, _, node, by = heapq.heappop(queue)
            if node not in arrival:
                arrival[node] = by
                yield node, partial(way_to, node)
                for track in () if node in stops else self._at[node]:
                    if metres + track.metres <= limit and is_open(track):
                        heapq.heappush(queue, (metres + track.metres, next(order), track.other(node), track))


def length(way: list[Track]) -> float:
    return sum(track.metres for track in way)
