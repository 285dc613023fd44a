"""Which tracks a fleet can use, under its own power and when towed, and the lines that it cannot serve."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING

import numpy as np

from railsite.arrays import Bools
from railsite.network.paths import Network

if TYPE_CHECKING:
    from railsite.case import Case

Traction = tuple[frozenset[str], frozenset[str]]  # power systems and gauges; none of either is any
_ANYWHERE: Traction = (frozenset(), frozenset())


def tractions(case: Case) -> dict[str, Traction]:
    """By stock type, for every type on a line or in the fleets table."""
    known = dict.fromkeys(case.lines.stock, _ANYWHERE)
    if fleets := case.fleets:
        for stock, power, gauge in zip(fleets.stock, fleets.power, fleets.gauge, strict=True):
            known[stock] = frozenset(power.split()), frozenset(gauge.split())
    return known


def _unsuited(needs: frozenset[str], tracks: tuple[str, ...]) -> Bools:
    return np.array([bool(needs and words) and needs.isdisjoint(words.split()) for words in tracks], bool)


def closed_to(case: Case, traction: Traction) -> Bools:
    return _unsuited(traction[0], case.tracks.power) | _unsuited(traction[1], case.tracks.gauge)


def mismatch(case: Case, traction: Traction, track: int) -> tuple[str, str]:
    """The column that closes this track to a fleet, and the reason as part of a sentence."""
    (power, gauge), tracks, names = traction, case.tracks, case.stations.names
    column, needs = ("gauge", gauge) if _unsuited(gauge, (tracks.gauge[track],))[0] else ("power", power)
    ends = f"{names[tracks.start[track]]} – {names[tracks.end[track]]}"
    has = getattr(tracks, column)[track]
    return column, f"the track {ends} has {column} {has}, and the fleet needs {' or '.join(sorted(needs))}"


def closed_tracks(case: Case, stock: str) -> Bools:
    """By track: whether this fleet cannot run on it under its own power."""
    return closed_to(case, tractions(case).get(stock, _ANYWHERE))


def sites_for(case: Case, stock: str) -> list[int]:
    """The stations of the allowed sites at which this fleet is not impossible."""
    sites = case.sites.station[case.sites.allowed]
    if table := case.equipment:
        barred = (np.array(table.stock) == stock) & (np.array(table.status) == "impossible")
        sites = np.setdiff1d(sites, table.station[barred])
    return list(sites.tolist())


class FleetNetworks:
    """Fleets with the same needs share one `Network`."""

    def __init__(self, case: Case) -> None:
        self.traction = tractions(case)
        self._network = cache(lambda traction: Network(case, closed=closed_to(case, traction)))

    def running(self, stock: str) -> Network:
        return self._network(self.traction[stock])

    def towing(self, stock: str) -> Network:
        """A towed train needs no power, so only the gauge counts."""
        return self._network((frozenset(), self.traction[stock][1]))


@dataclass(frozen=True)
class FleetFault:
    """`row` is a position in the lines table."""

    row: int
    message: str
    remedy: str


def fleet_faults(case: Case) -> list[FleetFault]:
    """Lines that their fleet cannot run, or from which it reaches no site that can take it.

    Each fault is given once, at its first row. A line that no train could serve is not a fleet's fault.
    """
    return list(_FleetCheck(case).faults()) if case.has_fleets else []


class _FleetCheck:
    def __init__(self, case: Case) -> None:
        self._case, self._networks, self._all = case, FleetNetworks(case), Network(case)
        self._parts = cache(Network.components)
        self._sites = case.sites.station[case.sites.allowed].tolist()
        self._sites_for = cache(lambda stock: set(sites_for(case, stock)))

    def faults(self) -> Iterator[FleetFault]:
        lines, seen, stranded = self._case.lines, set(), set()
        listed = set(self._case.deadhead.line) if self._case.deadhead else set()
        keys = zip(lines.start.tolist(), lines.via, lines.end.tolist(), lines.stock, strict=True)
        for row, key in enumerate(keys):
            if key in seen:
                continue
            seen.add(key)
            stops, stock = (key[0], *key[1], key[2]), key[3]
            if min(stops) < 0 or len(set(self._parts(self._all)[list(stops)])) > 1:
                continue
            part = self._parts(self._networks.running(stock))
            if len(set(part[list(stops)])) > 1:
                yield self._blocked(row, stops, stock)
            elif lines.ids[row] not in listed and (stock, part[stops[0]]) not in stranded:
                fault = self._stranded(row, stops[0], stock)
                if fault:
                    stranded.add((stock, part[stops[0]]))
                    yield fault

    def _blocked(self, row: int, stops: tuple[int, ...], stock: str) -> FleetFault:
        case, traction = self._case, self._networks.traction[stock]
        closed = closed_to(case, traction)
        # The way with the least unsuitable track, so that the one named is really in the way.
        detour = Network(case, length=case.tracks.km + 1e6 * closed)
        track = next(track for track in detour.tracks_along(detour.path(stops)) if closed[track])
        column, reason = mismatch(case, traction, track)
        return FleetFault(
            row,
            f"Fleet {stock} cannot run line {case.lines.ids[row]}: {reason}.",
            f"Give the line another fleet, or correct the {column} of the track or of the fleet.",
        )

    def _stranded(self, row: int, start: int, stock: str) -> FleetFault | None:
        lines, everywhere = self._case.lines, self._parts(self._all)
        if not any(everywhere[site] == everywhere[start] for site in self._sites):
            return None
        if not lines.planned_visits[row] and not lines.unplanned_visits[row]:
            return None
        networks = self._networks
        part = self._parts((networks.running if lines.planned_visits[row] else networks.towing)(stock))
        reached = [site for site in self._sites if part[site] == part[start]]
        if self._sites_for(stock).intersection(reached):
            return None
        names = ", ".join(self._case.stations.names[site] for site in reached[:5])
        why = (
            f"it is impossible at every site that it reaches ({names})"
            if reached
            else "the way to every site has tracks of another power or gauge"
        )
        return FleetFault(
            row,
            f"Fleet {stock} on line {lines.ids[row]} can reach no site able to take it: {why}.",
            "Add a site that it can reach, or change the equipment table.",
        )
