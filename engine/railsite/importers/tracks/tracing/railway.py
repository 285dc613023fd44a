"""A small network that can be reshaped a track at a time."""

from __future__ import annotations

import heapq
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import count

from railsite.arrays import Floats

Words = tuple[str, str]  # power and gauge


def suits(needs: Words, track: Words) -> bool:
    """Whether, in power and in gauge, the two share a word or either is blank."""
    return all(not a or not b or set(a.split()) & set(b.split()) for a, b in zip(needs, track, strict=True))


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
        arrival: dict[int, Track | None] = {}
        order = count()
        queue: list[tuple[float, int, int, Track | None]] = [(0.0, next(order), start, None)]
        while queue and end not in arrival:
            metres, _, node, by = heapq.heappop(queue)
            if node not in arrival:
                arrival[node] = by
                for track in self._at[node]:
                    if metres + track.metres <= limit and is_open(track):
                        heapq.heappush(queue, (metres + track.metres, next(order), track.other(node), track))
        way = []
        while last := arrival.get(end):
            way.append(last)
            end = last.other(end)
        return way[::-1]


def length(way: list[Track]) -> float:
    return sum(track.metres for track in way)
