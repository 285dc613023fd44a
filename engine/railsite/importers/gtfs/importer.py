"""From a feed to the tables of a case."""

from __future__ import annotations

import os
from collections import Counter, defaultdict
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from railsite.case.checking.geography import connected_parts, straight_km
from railsite.case.describe import counted
from railsite.case.from_tables import Reading, read_tables
from railsite.case.reading.files import Source, holds_feed, open_files
from railsite.case.settings import Settings
from railsite.importers.gtfs.feed import Feed
from railsite.importers.gtfs.lengths import measured_km
from railsite.importers.gtfs.lines import Line, build_lines, line_name, via_stations
from railsite.importers.gtfs.notes import Notes, listed
from railsite.importers.gtfs.options import GtfsOptions
from railsite.importers.gtfs.patterns import Pattern, read_patterns
from railsite.importers.gtfs.routes import choose_routes, read_routes, read_trips, type_name
from railsite.importers.gtfs.service import trips_of_the_day
from railsite.importers.gtfs.stations import Places, distinct
from railsite.importers.gtfs.tracks import Hop, TrackGraph, build_tracks

Rows = list[dict[str, Any]]
_DAYS_A_YEAR = 365
_SITE_COST_PER_VISIT = 1000
_INTERCITY_SPACING_KM = 20
_CUSTOMERS = 40
_HIGHEST_DEMAND = 20


def import_gtfs(feed: str | os.PathLike[str], options: GtfsOptions | None = None) -> Reading:
    """A GTFS zip or folder as a `.case`, with `.notes` that list what was assumed and left out."""
    path = Path(feed)
    return import_feed(path, options or GtfsOptions(), path.resolve().name if path.is_dir() else path.stem)


def is_feed(source: Source) -> bool:
    with open_files(source) as files:
        return holds_feed(files)


def list_routes(source: Source) -> pd.DataFrame:
    """A feed's routes to choose from: route (the id), name, agency, route_type and mode."""
    with open_files(source) as files:
        routes = read_routes(Feed(files)).reset_index(drop=True)
    table = routes[["route_id", "name", "agency", "type"]].assign(mode=routes["type"].map(type_name))
    return table.rename(columns={"route_id": "route", "type": "route_type"})


def import_feed(source: Source, options: GtfsOptions, name: str) -> Reading:
    notes: Notes = []
    with open_files(source) as files:
        feed = Feed(files)
        trips = read_trips(feed, choose_routes(read_routes(feed), options, notes), options, notes)
        places, patterns, hops = read_patterns(
            feed, trips_of_the_day(feed, trips, options.date, notes), notes
        )
        a, b = (hops.index.get_level_values(end).to_numpy() for end in "ab")
        hops["straight"] = straight_km(places.lat[a], places.lon[a], places.lat[b], places.lon[b])
        hops["measured"] = measured_km(feed, places, patterns, hops, notes)
    graph = build_tracks(patterns, hops, options.detour, notes)
    lines = build_lines(patterns, graph, places.names, options, notes)
    line_rows = _line_rows(lines, places, graph, options, notes)
    visits = sum(row["planned_visits"] for row in line_rows)
    tables = {
        "lines": line_rows,
        "sites": _site_rows(_choose_sites(lines, places, graph, options, notes), visits, options, notes),
        "stations": _station_rows(places, patterns, notes),
        "tracks": _track_rows(places, patterns, graph, notes),
    }
    reading = read_tables(tables, name)
    return Reading(reading.case, reading.warnings, tuple(notes))


def _line_rows(
    lines: list[Line], places: Places, graph: TrackGraph, options: GtfsOptions, notes: Notes
) -> Rows:
    spacing = defaultdict(list)
    for line in lines:
        spacing[line.stock].append(graph.length(graph.along(line.stops)) / (len(line.stops) - 1))
    family = {
        stock: "intercity" if np.median(km) >= _INTERCITY_SPACING_KM else "regional"
        for stock, km in spacing.items()
    }
    notes.append(
        f"Stock: GTFS names no fleets, so each product or route type is one type: {listed(family, 30)}. "
        f"A type that stops every {_INTERCITY_SPACING_KM} km or less often is classed as intercity."
    )
    notes.append(
        f"Visits (illustrative): one planned visit per {options.km_per_visit:,.0f} train-km, and as many "
        f"unplanned ones. The day's {sum(line.train_km for line in lines):,.0f} train-km count "
        f"{_DAYS_A_YEAR} times a year. There is one line plan, from which scenarios are sampled."
    )
    names = distinct([line_name(line, places.names, len(family) > 1) for line in lines])
    return [
        {
            "line": name,
            "from": places.ids[line.stops[0]],
            "to": places.ids[line.stops[-1]],
            "via": ">".join(places.ids[station] for station in via_stations(line, graph)),
            "stock": line.stock,
            "stock_class": family[line.stock],
            "planned_visits": float(f"{line.train_km * _DAYS_A_YEAR / options.km_per_visit:.4g}"),
        }
        for line, name in zip(lines, names, strict=True)
    ]


def _choose_sites(
    lines: list[Line], places: Places, graph: TrackGraph, options: GtfsOptions, notes: Notes
) -> list[str]:
    part = connected_parts(len(places.ids), graph.km).tolist()
    ending: dict[int, float] = defaultdict(float)
    work: dict[int, float] = defaultdict(float)
    for line in lines:
        ending[line.stops[0]] += line.trains
        ending[line.stops[-1]] += line.trains
        work[part[line.stops[0]]] += line.train_km
    busiest = sorted(ending, key=lambda station: -ending[station])
    reserves = [station for line in lines for station in line.stops]
    chosen: dict[int, None] = {}
    for label, train_km in work.items():
        # One depot of the largest size could not take the main network's growth.
        needed = 2 if train_km > sum(work.values()) / 2 else 1
        here = dict.fromkeys(station for station in busiest + reserves if part[station] == label)
        chosen |= dict.fromkeys(list(here)[:needed])
    if len(work) > 1:
        hubs = listed({part[station]: places.names[station] for station in reversed(chosen)}.values())
        notes.append(f"The tracks form {len(work)} separate networks, each with a site of its own: {hubs}.")
    for station in busiest:
        if len(chosen) < options.sites:
            chosen[station] = None
    return [places.ids[station] for station in chosen]


def _site_rows(sites: list[str], visits: float, options: GtfsOptions, notes: Notes) -> Rows:
    cost, rule = options.site_cost, "as chosen"
    if cost is None:
        capacity = visits * (1 + Settings().unplanned_workload) / 3
        cost = float(f"{capacity * _SITE_COST_PER_VISIT:.2g}")
        rule = f"illustrative: about {_SITE_COST_PER_VISIT:,} per visit of capacity"
    notes.append(
        f"Sites: the {counted(len(sites), 'end station')} where most trains turn round. At each, a depot "
        f"for a third of the workload costs {cost:,.0f} a year ({rule}). "
        "Interchanges are not limited by station."
    )
    return [{"station": station, "annual_cost": cost} for station in sites]


def _station_rows(places: Places, patterns: list[Pattern], notes: Notes) -> Rows:
    calls = Counter[int]()
    for pattern in patterns:
        calls.update(dict.fromkeys(pattern.stops, round(pattern.trains)))
    busiest = calls.most_common(_CUSTOMERS)
    demand = {station: max(1, round(_HIGHEST_DEMAND * count / busiest[0][1])) for station, count in busiest}
    notes.append(
        f"Demand (illustrative, for service trucks and outages): the {len(demand)} busiest stations get "
        f"up to {_HIGHEST_DEMAND} service calls a year, in proportion to their trains."
    )
    return [
        {
            "station": places.ids[station],
            "name": places.names[station],
            "lat": round(places.lat[station], 6),
            "lon": round(places.lon[station], 6),
            "demand": demand.get(station),
        }
        for station in sorted(calls, key=lambda station: (places.names[station], station))
    ]


def _track_rows(places: Places, patterns: list[Pattern], graph: TrackGraph, notes: Notes) -> Rows:
    trains: dict[Hop, float] = defaultdict(float)
    for pattern in patterns:
        for track in graph.along(pattern.stops):
            trains[track] += pattern.trains
    notes.append("Traffic (for relief trains): a track's trains per day stand in for its passengers.")
    return [
        {
            "from": places.ids[a],
            "to": places.ids[b],
            "km": km,
            "minutes": graph.minutes[a, b],
            "passengers": trains[a, b],
        }
        for (a, b), km in sorted(graph.km.items())
    ]
