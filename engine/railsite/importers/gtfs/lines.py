"""Lines from trains' end stations, with rare workings folded into the line they resemble."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from itertools import accumulate, pairwise

from railsite.case.describe import counted
from railsite.importers.gtfs.notes import Notes, listed
from railsite.importers.gtfs.options import GtfsOptions
from railsite.importers.gtfs.patterns import Pattern
from railsite.importers.gtfs.tracks import Hop, TrackGraph

_CONTAINED = 0.9  # of a service's km lie on the line: a short working
_SIMILAR = 0.6  # a variant
_MINOR = 0.25  # of the line's trains
_VIA_TOLERANCE = 1.03


@dataclass(eq=False)
class Line:
    stock: str
    stops: tuple[int, ...]
    tracks: frozenset[Hop]
    trains: float
    train_km: float


def build_lines(
    patterns: list[Pattern], graph: TrackGraph, names: list[str], options: GtfsOptions, notes: Notes
) -> list[Line]:
    """Every train-km ends up in exactly one line."""
    services = _services(patterns, graph)
    services.sort(key=lambda line: (line.trains < options.min_trains, -line.train_km))
    lines = _Lines(graph)
    folded = []

    def belongs(service: Line, host: Line, share: float) -> bool:
        rare = service.trains < options.min_trains
        if host.stock != service.stock or not options.min_trains:
            return False
        if share >= _CONTAINED:
            return service.trains <= _MINOR * host.trains or (rare and service.trains < host.trains)
        return share >= _SIMILAR and rare and service.trains <= host.trains / 2

    for service in services:
        if lines.fold(service, belongs):
            folded.append(service)
        else:
            lines.add(service)
    surplus = []
    for service in sorted(lines.kept, key=lambda line: line.train_km):
        if len(lines.kept) > options.max_lines and lines.fold(service, lambda *_: True):
            lines.remove(service)
            surplus.append(service)

    def named(group: list[Line]) -> str:
        return listed(line_name(line, names, True) for line in sorted(group, key=lambda line: -line.train_km))

    notes.append(
        f"Lines: {counted(len(lines.kept), 'line')}, by end stations and stock, with both directions merged. "
        "Each follows its most usual way."
    )
    if folded:
        notes.append(
            f"Folded into the line they run along, with their train-km: short workings and variants with "
            f"fewer than {options.min_trains} trains a day or at most a quarter of that line's, "
            f"{len(folded):,} in all: {named(folded)}."
        )
    if surplus:
        notes.append(
            f"Folded into the line they share most track with, to stay near {options.max_lines} lines: "
            f"the smallest {len(surplus):,}: {named(surplus)}."
        )
    return sorted(lines.kept, key=lambda line: -line.train_km)


def _services(patterns: list[Pattern], graph: TrackGraph) -> list[Line]:
    groups: dict[tuple, list[Pattern]] = defaultdict(list)
    for pattern in patterns:
        ends = pattern.stops[0], pattern.stops[-1]
        # Two different rings can start at one station.
        ring = frozenset(graph.along(pattern.stops)) if ends[0] == ends[1] else None
        groups[pattern.stock, ends, ring].append(pattern)
    services = []
    for (stock, _, _), group in groups.items():
        ways = [graph.along(pattern.stops) for pattern in group]
        trains_by_way: dict[frozenset[Hop], float] = defaultdict(float)
        for pattern, way in zip(group, ways, strict=True):
            trains_by_way[frozenset(way)] += pattern.trains
        usual = max(range(len(group)), key=lambda place: trains_by_way[frozenset(ways[place])])
        train_km = sum(p.trains * graph.length(way) for p, way in zip(group, ways, strict=True))
        trains = sum(trains_by_way.values())
        services.append(Line(stock, group[usual].stops, frozenset(ways[usual]), trains, train_km))
    return services


class _Lines:
    """The lines kept so far, findable by track."""

    def __init__(self, graph: TrackGraph) -> None:
        self.graph = graph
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

    def fold(self, service: Line, belongs: Callable[[Line, Line, float], bool]) -> bool:
        """Add the service to the best line that it `belongs` to, given the share of its km on that line."""
        shared: dict[Line, float] = defaultdict(float)
        for track in sorted(service.tracks):
            for line in self._on_track[track]:
                shared[line] += self.graph.km[track]
        length = max(self.graph.length(sorted(service.tracks)), 1e-9)
        hosts = {
            line: (round(km / length, 2) * (2 if line.stock == service.stock else 1), line.trains)
            for line, km in shared.items()
            if line is not service and belongs(service, line, km / length)
        }
        if hosts:
            host = max(hosts, key=hosts.__getitem__)
            host.trains += service.trains
            host.train_km += service.train_km
        return bool(hosts)


def line_name(line: Line, names: list[str], with_stock: bool) -> str:
    first, last = sorted((names[line.stops[0]], names[line.stops[-1]]))
    ends = f"{first} ring" if line.stops[0] == line.stops[-1] else f"{first} – {last}"
    return f"{line.stock} {ends}" if with_stock and line.stock != "Rail" else ends


def via_stations(line: Line, graph: TrackGraph) -> list[int]:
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
