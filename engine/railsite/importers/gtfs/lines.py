"""Lines from trains' end stations, with rare workings folded into the line they resemble."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from itertools import accumulate, pairwise

import numpy as np

from railsite.importers.gtfs.notes import Report, Topic
from railsite.importers.gtfs.options import GtfsOptions
from railsite.importers.gtfs.patterns import Pattern
from railsite.importers.gtfs.stations import Places
from railsite.importers.gtfs.tracks import Hop, TrackGraph
from railsite.money import count
from railsite.wording import listed

_CONTAINED = 0.9  # of a service's km lie on the line: a short working
_SIMILAR = 0.6  # a variant
_MINOR = 0.25  # of the line's trains
_VIA_TOLERANCE = 1.03
# Folding moves a service's visits to its host's ends and tracks. So that they stay in their region:
_NEAR_KM = 20  # how far its ends may move, on average
_REGION_KM = 50  # the same, when there are too many lines
_MOST_GAIN = 0.5  # of the host's own train-km


@dataclass(eq=False)
class Line:
    stock: str
    stops: tuple[int, ...]
    calls: int  # how many of the stops are more than passing points
    tracks: frozenset[Hop]
    trains: float
    train_km: float
    folded_km: float = 0.0  # the part of `train_km` that other services brought
    moved_km: float = 0.0  # how far the farthest of those has moved
    via: tuple[int, ...] = ()  # known once the folding is done


def build_lines(
    patterns: list[Pattern], graph: TrackGraph, places: Places, options: GtfsOptions, report: Report
) -> list[Line]:
    """Every train-km ends up in exactly one line, of its own fleet."""
    services = _services(patterns, graph)
    services.sort(key=lambda line: (line.trains < options.min_trains, -line.train_km))
    lines, names = _Lines(graph, places), places.names
    folded = []

    def belongs(service: Line, host: Line, share: float) -> bool:
        rare = service.trains < options.min_trains
        if share >= _CONTAINED:
            return service.trains <= _MINOR * host.trains or (rare and service.trains < host.trains)
        return share >= _SIMILAR and rare and service.trains <= host.trains / 2

    for service in services:
        if options.min_trains and lines.fold(service, belongs, _NEAR_KM):
            folded.append(service)
        else:
            lines.add(service)
    surplus = []
    for km in (_NEAR_KM, _REGION_KM):
        for service in sorted(lines.kept, key=lambda line: line.train_km):
            if len(lines.kept) > options.max_lines and lines.fold(service, lambda *_: True, km):
                lines.remove(service)
                surplus.append(service)
    if len(lines.kept) > options.max_lines:
        report.doubt(
            Topic.LINES,
            f"There are {len(lines.kept):,} lines, not {options.max_lines:,}: folding more would move visits "
            "away from where their trains run, or to another fleet.",
        )

    def named(group: list[Line]) -> str:
        return listed(line_name(line, names, True) for line in sorted(group, key=lambda line: -line.train_km))

    report.note(
        f"Lines: {count(len(lines.kept), 'line')}, by end stations and fleet, with both directions merged. "
        "Each follows its most usual way."
    )
    if folded:
        report.note(
            f"Folded into the line they run along, with their train-km: short workings and variants with "
            f"fewer than {options.min_trains} trains a day or at most a quarter of that line's, "
            f"{len(folded):,} in all: {named(folded)}."
        )
    if surplus:
        report.note(
            f"Folded into a line of the same fleet and region, to stay near {options.max_lines} lines: "
            f"{len(surplus):,} small ones: {named(surplus)}."
        )
    for line in lines.kept:
        line.via = tuple(_via_stations(line, graph))
    return sorted(lines.kept, key=lambda line: -line.train_km)


def _services(patterns: list[Pattern], graph: TrackGraph) -> list[Line]:
    groups: dict[tuple, list[Pattern]] = defaultdict(list)
    for pattern in patterns:
        ends = pattern.stops[0], pattern.stops[-1]
        # Two different rings can start at one station.
        ring = frozenset(graph.along(pattern.stops)) if ends[0] == ends[1] else None
        groups[pattern.stock, ends, ring].append(pattern)
    services = []
    waiting = list(groups.values())
    for group in waiting:
        ways = [graph.along(pattern.stops) for pattern in group]
        trains_by_way: dict[frozenset[Hop], float] = defaultdict(float)
        for pattern, way in zip(group, ways, strict=True):
            trains_by_way[frozenset(way)] += pattern.trains
        usual = max(range(len(group)), key=lambda place: trains_by_way[frozenset(ways[place])])
        tracks = frozenset(ways[usual])
        line = Line(group[usual].stock, group[usual].stops, len(group[usual].calls), tracks, 0, 0)
        elsewhere = []  # between the same ends, but through another part of the country
        for pattern, way in zip(group, ways, strict=True):
            apart = graph.length([track for track in way if track not in tracks])
            if apart > max((1 - _SIMILAR) * graph.length(way), _NEAR_KM):
                elsewhere.append(pattern)
            else:
                line.trains += pattern.trains
                line.train_km += pattern.trains * graph.length(way)
        services.append(line)
        if elsewhere:
            waiting.append(elsewhere)
    return services


class _Lines:
    """The lines kept so far, findable by track."""

    def __init__(self, graph: TrackGraph, places: Places) -> None:
        self.graph, self.places = graph, places
        self.kept: dict[Line, None] = {}
        self._on_track: dict[Hop, list[Line]] = defaultdict(list)

    def add(self, line: Line) -> None:
        self.kept[line] = None
        for track in line.tracks:
            self._on_track[track].append(line)

    def remove(self, line: Line) -> None:
        del self.kept[line]
        for track in line.tracks:
            self._on_track[track].remove(line)

    def fold(self, service: Line, belongs: Callable[[Line, Line, float], bool], most_km: float) -> bool:
        """Add the service to the nearest line that it `belongs` to, given the share of its km on it."""
        shared: dict[Line, float] = defaultdict(float)
        for track in sorted(service.tracks):
            for line in self._on_track[track]:
                shared[line] += self.graph.km[track]
        length = max(self.graph.length(sorted(service.tracks)), 1e-9)
        hosts = [
            line
            for line, km in shared.items()
            if line is not service
            and line.stock == service.stock
            and line.folded_km + service.train_km <= _MOST_GAIN * (line.train_km - line.folded_km)
            and belongs(service, line, km / length)
        ]
        if not hosts:
            return False
        ends = np.array([(line.stops[0], line.stops[-1]) for line in hosts])
        own = [service.stops[0], service.stops[-1]]
        moved = np.minimum(*(self.places.km(ends, way).mean(axis=1) for way in (own, own[::-1])))
        # Between the same ends, the work still moves if the way differs.
        moved = np.maximum(moved, [(length - shared[line]) / 2 for line in hosts])
        moved += service.moved_km
        if moved.min() > most_km:
            return False
        host = hosts[moved.argmin()]
        host.trains += service.trains
        host.train_km += service.train_km
        host.folded_km += service.train_km
        host.moved_km = max(host.moved_km, moved.min())
        return True


def line_name(line: Line, names: list[str], with_stock: bool) -> str:
    first, last = sorted((names[line.stops[0]], names[line.stops[-1]]))
    ends = f"{first} ring" if line.stops[0] == line.stops[-1] else f"{first} – {last}"
    return f"{line.stock} {ends}" if with_stock and line.stock != "Rail" else ends


def _via_stations(line: Line, graph: TrackGraph) -> list[int]:
    """The few stops that make the shortest way from end to end the way the line really goes."""
    stops = line.stops
    km = [0.0, *accumulate(graph.length(graph.along(pair)) for pair in pairwise(stops))]

    def between(first: int, last: int) -> list[int]:
        shorter = graph.shortest(stops[first], stops[last], (km[last] - km[first]) / _VIA_TOLERANCE)
        if last - first < 2 or shorter is None:
            return []
        on_shorter = {stops[first], *(station for track in shorter for station in track)}
        inner = range(first + 1, last)
        off = [place for place in inner if stops[place] not in on_shorter] or inner
        middle = off[len(off) // 2]
        return [*between(first, middle), stops[middle], *between(middle, last)]

    return between(0, len(stops) - 1)
