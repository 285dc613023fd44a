"""Keeps lines on their routes, and outages on their tracks."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from functools import cache
from itertools import pairwise
from typing import Any

from railsite.case.model import Case
from railsite.importers.tracks.fitting.matching import Match
from railsite.network import FleetNetworks, Network


def via_stations(old: Case, new: Case) -> list[tuple[int, ...]]:
    """By line: its own `via`, and as many more as make it pass every station that it passed before.

    The new case has the old one's stations first.
    """
    before, after = FleetNetworks(old), FleetNetworks(new)

    @cache
    def via(stock: str, stops: tuple[int, ...]) -> tuple[int, ...]:
        found = []
        for leg in pairwise(stops):
            found += [*_pins(before.running(stock).path(leg), after.running(stock)), leg[1]]
        return tuple(found[:-1])

    lines = old.lines
    routes = zip(lines.stock, lines.start.tolist(), lines.via, lines.end.tolist(), strict=True)
    return [via(stock, (start, *stops, end)) for stock, start, stops, end in routes]


def _pins(route: list[int], network: Network) -> list[int]:
    if len(route) < 3:
        return []
    passed = set(network.path((route[0], route[-1])))
    missed = [place for place in range(1, len(route) - 1) if route[place] not in passed]
    if not missed:
        return []
    pin = missed[len(missed) // 2]
    return [*_pins(route[: pin + 1], network), route[pin], *_pins(route[pin:], network)]


def moved_outages(
    case: Case, rows: list[dict[str, Any]], matches: Sequence[Match], ids: Mapping[int, str]
) -> list[dict[str, Any]]:
    """The disruptions table. Of a track that is now in parts, the part that is most its own goes down."""
    tracks = case.tracks
    replaced = [(row, match.way) for row, match in enumerate(matches) if not match.kept_for]
    users = Counter(track for _, way in replaced for track in way)
    parts = {}
    for row, way in replaced:
        if len(way) > 1:
            part = min(way, key=lambda track: (users[track], -track.metres))
            ends = frozenset((ids[tracks.start[row]], ids[tracks.end[row]]))
            parts[ends] = {"station": ids[part.start], "to": ids[part.end]}
    return [row | parts.get(frozenset((row["station"], row["to"])), {}) for row in rows]
