"""Lines that go the long way round, because a track on the shortest way has another power or gauge."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from itertools import groupby
from typing import TYPE_CHECKING

from railsite.network.fleets import FleetNetworks, closed_to, mismatch
from railsite.network.paths import Network

if TYPE_CHECKING:
    from railsite.case import Case

_LEAST_KM = 0.05  # less would be shown as 0.0


@dataclass(frozen=True)
class Detour:
    """`extra_km` are those of the line that loses most."""

    column: str  # power or gauge
    extra_km: float
    message: str
    remedy: str


@dataclass(frozen=True)
class _Diverted:
    stock: str
    track: int  # the longest of the closed tracks on the shortest way
    closed_tracks: int
    row: int
    km: float
    extra_km: float


def detours(case: Case) -> list[Detour]:
    """One for each fleet and track in its way, the most extra km first."""
    if not case.fleets or not any((*case.fleets.power, *case.fleets.gauge)):
        return []
    networks = FleetNetworks(case)
    diverted = sorted(_diverted(case, networks), key=lambda line: (line.stock, line.track, -line.extra_km))
    groups = groupby(diverted, lambda line: (line.stock, line.track))
    return sorted((_worded(case, networks, list(lines)) for _, lines in groups), key=lambda d: -d.extra_km)


def _diverted(case: Case, networks: FleetNetworks) -> Iterator[_Diverted]:
    lines, everywhere = case.lines, Network(case)
    closed = cache(lambda traction: closed_to(case, traction))
    way = cache(lambda network, stops: network.tracks_along(network.path(stops)))
    for row, stock in enumerate(lines.stock):
        shut = closed(networks.traction[stock])
        stops = lines.stops(row)
        shortest = way(everywhere, stops) if shut.any() else []
        if in_the_way := {track for track in shortest if shut[track]}:
            km = float(case.tracks.km[way(networks.running(stock), stops)].sum())
            if (extra := km - float(case.tracks.km[shortest].sum())) >= _LEAST_KM:
                longest = max(sorted(in_the_way), key=case.tracks.km.__getitem__)
                yield _Diverted(stock, longest, len(in_the_way), row, km, extra)


def _worded(case: Case, networks: FleetNetworks, lines: list[_Diverted]) -> Detour:
    worst, ids = lines[0], tuple(dict.fromkeys(case.lines.ids[line.row] for line in lines))
    column, reason = mismatch(case, networks.traction[worst.stock], worst.track)
    message = (
        f"Line {ids[0]} of fleet {worst.stock} goes {_km(worst.extra_km)} km further, {_km(worst.km)} km "
        f"instead of {_km(worst.km - worst.extra_km)}: {reason}."
    )
    if worst.closed_tracks > 1:
        message += f" In all, {worst.closed_tracks} tracks on the shortest way are closed to it."
    if len(ids) > 1:
        message += f" {len(ids)} of its lines avoid that track."
    remedy = f"If the fleet can run there, correct the {column} of the track or of the fleet."
    return Detour(column, worst.extra_km, message, remedy)


def _km(km: float) -> str:
    return f"{km:,.1f}".removesuffix(".0")
