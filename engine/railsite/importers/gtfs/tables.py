"""The rows of the case's tables, with the illustrative figures that a timetable lacks."""

from __future__ import annotations

from collections import defaultdict
from typing import Any

import numpy as np

from railsite.case.checking.geography import connected_parts
from railsite.case.describe import counted
from railsite.case.settings import Settings
from railsite.importers.geometry import simplified_wkt
from railsite.importers.gtfs.lines import Line, line_name, via_stations
from railsite.importers.gtfs.notes import Report
from railsite.importers.gtfs.options import GtfsOptions
from railsite.importers.gtfs.patterns import Pattern
from railsite.importers.gtfs.shapes import Course
from railsite.importers.gtfs.stations import Places, distinct
from railsite.importers.gtfs.tracks import Hop, TrackGraph

Rows = list[dict[str, Any]]
_DAYS_A_YEAR = 365
_SITE_COST_PER_VISIT = 1000
_INTERCITY_SPACING_KM = 20
_CUSTOMERS = 40
_HIGHEST_DEMAND = 20


def line_rows(
    lines: list[Line], places: Places, graph: TrackGraph, options: GtfsOptions, report: Report
) -> Rows:
    spacing = defaultdict(list)
    for line in lines:
        spacing[line.stock].append(graph.length(graph.along(line.stops)) / (len(line.stops) - 1))
    family = {
        stock: "intercity" if np.median(km) >= _INTERCITY_SPACING_KM else "regional"
        for stock, km in spacing.items()
    }
    report.note(
        f"A fleet that stops every {_INTERCITY_SPACING_KM} km or less often is classed as intercity, "
        "any other as regional."
    )
    report.note(
        f"Visits (illustrative): one planned visit per {options.km_per_visit:,.0f} train-km, and as many "
        f"unplanned ones. An average day's {sum(line.train_km for line in lines):,.0f} train-km count "
        f"{_DAYS_A_YEAR} times a year. There is one line plan, from which scenarios are sampled."
    )
    names: list[str] = []
    for line in lines:
        name = line_name(line, places.names, len(family) > 1)
        middle = places.names[line.stops[len(line.stops) // 2]]
        names.append(f"{name} via {middle}" if name in names and len(line.stops) > 2 else name)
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
        for line, name in zip(lines, distinct(names), strict=True)
    ]


def choose_sites(
    patterns: list[Pattern], places: Places, graph: TrackGraph, barred: set[int], options: GtfsOptions
) -> list[str]:
    """The stations where most trains end, as they run and not as they are folded into lines."""
    part = connected_parts(len(places.ids), graph.km).tolist()
    ending: dict[int, float] = defaultdict(float)
    work: dict[int, float] = defaultdict(float)
    for pattern in patterns:
        ending[pattern.stops[0]] += pattern.trains
        ending[pattern.stops[-1]] += pattern.trains
        work[part[pattern.stops[0]]] += pattern.trains * graph.length(graph.along(pattern.stops))
    busiest = sorted(ending.keys() - barred, key=lambda station: (-ending[station], station))
    reserves = [station for pattern in patterns for station in pattern.stops if station not in barred]
    chosen: dict[int, None] = {}
    for label, train_km in sorted(work.items(), key=lambda entry: -entry[1]):
        # One depot of the largest size could not take the main network's growth.
        needed = 2 if train_km > sum(work.values()) / 2 else 1
        here = dict.fromkeys(station for station in busiest + reserves if part[station] == label)
        chosen |= dict.fromkeys(list(here)[:needed])
    for station in busiest:
        if len(chosen) < options.sites:
            chosen[station] = None
    return [places.ids[station] for station in chosen]


def site_rows(sites: list[str], visits: float, options: GtfsOptions, report: Report) -> Rows:
    cost, rule = options.site_cost, "as chosen"
    if cost is None:
        capacity = visits * (1 + Settings().unplanned_workload) / 3
        cost = float(f"{capacity * _SITE_COST_PER_VISIT:.2g}")
        rule = f"illustrative: about {_SITE_COST_PER_VISIT:,} per visit of capacity"
    report.note(
        f"Sites: the {counted(len(sites), 'end station')} where most trains turn round. At each, a depot "
        f"for a third of the workload costs {cost:,.0f} a year ({rule}). "
        "Interchanges are not limited by station."
    )
    return [{"station": station, "annual_cost": cost} for station in sites]


def station_rows(places: Places, patterns: list[Pattern], report: Report) -> Rows:
    calls: dict[int, float] = defaultdict(float)
    for pattern in patterns:
        for station in dict.fromkeys(pattern.stops):
            calls[station] += pattern.trains
    busiest = sorted(calls.items(), key=lambda entry: -entry[1])[:_CUSTOMERS]
    demand = {station: max(1, round(_HIGHEST_DEMAND * count / busiest[0][1])) for station, count in busiest}
    report.note(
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


def track_rows(
    places: Places, patterns: list[Pattern], graph: TrackGraph, courses: dict[Hop, Course], report: Report
) -> Rows:
    trains: dict[Hop, float] = defaultdict(float)
    for pattern in patterns:
        for track in graph.along(pattern.stops):
            trains[track] += pattern.trains
    report.note("Traffic (for relief trains): a track's trains per day stand in for its passengers.")

    def geometry(a: int, b: int) -> str:
        if (a, b) not in courses:
            return ""
        start, end = ((places.lon[station], places.lat[station]) for station in (a, b))
        return simplified_wkt(np.vstack([start, courses[a, b].points, end]))

    return [
        {
            "from": places.ids[a],
            "to": places.ids[b],
            "km": km,
            "minutes": graph.minutes[a, b],
            "passengers": round(trains[a, b], 2),
            "geometry": geometry(a, b),
        }
        for (a, b), km in sorted(graph.km.items())
    ]
