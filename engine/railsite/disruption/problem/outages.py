"""What is down in each scenario of a rail case: listed, or sampled by seed."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from railsite.arrays import Bools
from railsite.case import Case
from railsite.case.geometry import straight_km
from railsite.disruption.options import MOST_SCENARIOS, DisruptionOptions, Event
from railsite.draws import Draws
from railsite.errors import InputError, InputProblem
from railsite.network import Network


@dataclass(frozen=True)
class Outage:
    """One scenario, by station ids. Trains still run through a station whose site is down."""

    name: str
    sites_down: tuple[str, ...] = ()
    tracks_down: tuple[tuple[str, str], ...] = ()
    no_demand: tuple[str, ...] = ()

    @classmethod
    def flood(cls, case: Case, name: str, station: str, radius_km: float) -> Outage:
        """Every station within the radius loses its site, its tracks and its demand."""
        stations, tracks = case.stations, case.tracks
        if station not in stations.position:
            raise InputError(f"There is no station {station!r} to flood. Use an id from the stations table.")
        centre = stations.position[station]
        wet = straight_km(stations.lat[centre], stations.lon[centre], stations.lat, stations.lon) <= radius_km
        return _outage(case, name, wet, wet[tracks.start] | wet[tracks.end], wet)

    def events(self) -> tuple[Event, ...]:
        """As rows of the disruptions table, or of the `outages` option."""
        return (
            *((self.name, "site_down", site, "") for site in self.sites_down),
            *((self.name, "track_down", start, end) for start, end in self.tracks_down),
            *((self.name, "no_demand", station, "") for station in self.no_demand),
        )

    def network(self, case: Case) -> Network:
        """The tracks that are left. Parallel tracks go down together."""
        position, tracks, size = case.stations.position, case.tracks, len(case.stations.ids)
        pairs = [(position[start], position[end]) for start, end in self.tracks_down]
        keys = [key for a, b in pairs for key in (a * size + b, b * size + a)]
        return Network(case, closed=np.isin(tracks.start * size + tracks.end, keys))


def _outage(case: Case, name: str, sites: Bools, tracks: Bools, quiet: Bools) -> Outage:
    """`sites` and `quiet` have an entry per station."""
    ids = case.stations.ids
    ends = zip(case.tracks.start[tracks], case.tracks.end[tracks], strict=True)
    return Outage(
        name,
        tuple(ids[site] for site in case.sites.station if sites[site]),
        tuple(dict.fromkeys((ids[start], ids[end]) for start, end in ends)),
        tuple(ids[station] for station in np.flatnonzero(quiet & (case.stations.demand > 0))),
    )


def listed_events(case: Case) -> tuple[Event, ...]:
    """The rows of the case's disruptions table."""
    table, ids = case.disruptions, (*case.stations.ids, "")
    if table is None:
        return ()
    rows = zip(table.scenario, table.event, table.station, table.to, strict=True)
    return tuple((name, event, ids[station], ids[to]) for name, event, station, to in rows)


def group_events(events: Iterable[Event]) -> tuple[Outage, ...]:
    """Rows with the same scenario name happen together."""
    grouped: dict[str, list[Event]] = {}
    for event in dict.fromkeys(events):
        grouped.setdefault(event[0], []).append(event)
    return tuple(
        Outage(
            name,
            tuple(station for _, kind, station, _ in rows if kind == "site_down"),
            tuple((station, to) for _, kind, station, to in rows if kind == "track_down"),
            tuple(station for _, kind, station, _ in rows if kind == "no_demand"),
        )
        for name, rows in grouped.items()
    )


def _check_events(case: Case, events: Iterable[Event]) -> None:
    ids, problems = case.stations.ids, []
    sites = {ids[station] for station in case.sites.station}
    tracks = {frozenset((ids[a], ids[b])) for a, b in zip(case.tracks.start, case.tracks.end, strict=True)}
    for name, kind, station, to in events:
        if station not in case.stations.position:
            wrong = f"there is no station {station!r}"
        elif kind == "site_down" and station not in sites:
            wrong = f"there is no site at {station!r}"
        elif kind == "track_down" and frozenset((station, to)) not in tracks:
            wrong = f"no track joins {station!r} and {to!r}"
        else:
            continue
        problems.append(InputProblem(f"In the outage “{name}”, {wrong}.", "Use the ids of this case."))
    if problems:
        raise InputError(problems)


def _count_stranded(case: Case, sites: Bools, network: Network, quiet: Bools) -> int:
    part, stations = network.components(), case.sites.station[case.sites.allowed]
    served = np.isin(part, part[stations[~sites[stations]]])
    return int(((case.stations.demand > 0) & ~quiet & ~served).sum())


def _spare_customers(case: Case, sites: Bools, tracks: Bools, quiet: Bools, rng: Draws) -> None:
    """Undo each failure that, in a random order, is the one to cut a customer off from every site."""

    def stranded() -> int:
        return _count_stranded(case, sites, Network(case, closed=tracks), quiet)

    if not stranded():
        return
    failures = [(down, index) for down in (sites, tracks) for index in np.flatnonzero(down)]
    sites[:], tracks[:] = False, False
    anyway = stranded()
    for down, index in (failures[position] for position in rng.order(len(failures))):
        down[index] = True
        down[index] = stranded() == anyway


def _sample(case: Case, options: DisruptionOptions, number: int) -> Outage:
    """Each scenario has its own random stream, so more scenarios leave the earlier ones as they were."""
    rng, stations, tracks = Draws([options.seed, number]), case.stations, case.tracks
    centre = rng.below(len(stations.ids))
    away = straight_km(stations.lat[centre], stations.lon[centre], stations.lat, stations.lon)
    wet = (away <= options.flood_km) & (options.flood_km > 0)
    sites = wet | (rng.uniform(len(wet)) < options.site_risk)
    sites &= np.isin(np.arange(len(wet)), case.sites.station)
    closed = wet[tracks.start] | wet[tracks.end] | (rng.uniform(len(tracks.km)) < options.track_risk)
    quiet = wet | (rng.uniform(len(wet)) < options.demand_risk)
    if options.unserved_penalty is None:
        _spare_customers(case, sites, closed, quiet, rng)
    name = f"Flood {number} ({stations.names[centre]})" if options.flood_km else f"Outage {number}"
    return _outage(case, name, sites, closed, quiet)


def sampling_notes(case: Case, options: DisruptionOptions, outages: tuple[Outage, ...]) -> tuple[str, ...]:
    """Say that they are invented, and when a penalty has changed the sample along with the prices."""
    if options.outages or listed_events(case):
        return ()
    drawn = "The outages are drawn at random as an illustration, and are no forecast."
    if options.unserved_penalty is None:
        return (drawn,)
    harsher = sum(_cuts_someone_off(case, outage) for outage in outages)
    note = (
        f"In {harsher:,} of the {len(outages):,} sampled outages a customer is cut off from every site. "
        "Without a penalty those are sampled milder, so compare only with other runs that have one."
    )
    return (drawn, note) if harsher else (drawn,)


def _cuts_someone_off(case: Case, outage: Outage) -> bool:
    sites, quiet = (np.isin(case.stations.ids, ids) for ids in (outage.sites_down, outage.no_demand))
    return _count_stranded(case, sites, outage.network(case), quiet) > 0


def outages_of(case: Case, options: DisruptionOptions) -> tuple[Outage, ...]:
    events = options.outages or listed_events(case)
    if not events:
        return tuple(_sample(case, options, number + 1) for number in range(options.scenarios))
    _check_events(case, events)
    outages = group_events(events)
    if len(outages) > MOST_SCENARIOS:
        message = f"There are {len(outages):,} outage scenarios."
        raise InputError(InputProblem(message, f"Keep at most {MOST_SCENARIOS:,}.", "disruptions"))
    return outages
