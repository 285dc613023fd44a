"""The case's tables, with no figure but those that the timetable gives."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass
from typing import Any

import numpy as np

from railsite.importers.geometry import simplified_wkt
from railsite.importers.gtfs.lines import Line, line_name
from railsite.importers.gtfs.notes import Report
from railsite.importers.gtfs.patterns import Pattern
from railsite.importers.gtfs.shapes import Course
from railsite.importers.gtfs.stations import Places, distinct
from railsite.importers.gtfs.tracks import Hop, TrackGraph
from railsite.money import count

Rows = list[dict[str, Any]]
_INTERCITY_SPACING_KM = 20


@dataclass(frozen=True)
class Railway:
    """All that was found in the feed. Stations are positions in `places`."""

    places: Places
    patterns: list[Pattern]
    graph: TrackGraph
    courses: dict[Hop, Course]
    lines: list[Line]
    sites: list[int]


def railway_tables(railway: Railway, report: Report) -> dict[str, Rows]:
    """In a railway's own terms. Whatever a timetable does not tell is blank, and takes a typical value."""
    lines = line_rows(railway, report)
    for row, line in zip(lines, railway.lines, strict=True):
        route = railway.graph.along((line.stops[0], *line.via, line.stops[-1]))
        row["trains_per_day"] = float(f"{line.train_km / railway.graph.length(route):.4g}")
    report.note(
        "Trains a day: both directions together, on an average day. Short workings and variants count by "
        f"their km, so that the lines add up to the timetable's {daily_km(railway):,.0f} train-km a day. "
        "A train counts for its whole run, abroad too: lower it where another railway maintains the train."
    )
    report.note(
        f"Sites: the {count(len(railway.sites), 'end station')} where most trains, or most train-km, end. "
        "A timetable names no depots, units or prices, so the plan starts from nothing, with typical values. "
        "Enter today's roads in the sites table, and the units in the fleets table: without them, two "
        "coupled units count as one."
    )
    return {
        "lines": lines,
        "fleets": [{"stock": stock} for stock in dict.fromkeys(line.stock for line in railway.lines)],
        "sites": [{"station": railway.places.ids[site], "roads": None} for site in railway.sites],
        "stations": list(station_rows(railway).values()),
        "tracks": list(track_rows(railway).values()),
    }


def daily_km(railway: Railway) -> float:
    return sum(line.train_km for line in railway.lines)


def line_rows(railway: Railway, report: Report) -> Rows:
    places, graph = railway.places, railway.graph
    spacing = defaultdict(list)
    for line in railway.lines:
        spacing[line.stock].append(graph.length(graph.along(line.stops)) / (line.calls - 1))
    family = {
        stock: "intercity" if np.median(km) >= _INTERCITY_SPACING_KM else "regional"
        for stock, km in spacing.items()
    }
    report.note(
        f"A fleet that stops every {_INTERCITY_SPACING_KM} km or less often is classed as intercity, "
        "any other as regional."
    )
    names: list[str] = []
    for line in railway.lines:
        name = line_name(line, places.names, len(family) > 1)
        middle = places.names[line.stops[len(line.stops) // 2]]
        names.append(f"{name} via {middle}" if name in names and len(line.stops) > 2 else name)
    return [
        {
            "line": name,
            "from": places.ids[line.stops[0]],
            "to": places.ids[line.stops[-1]],
            "via": ">".join(places.ids[station] for station in line.via),
            "stock": line.stock,
            "stock_class": family[line.stock],
        }
        for line, name in zip(railway.lines, distinct(names), strict=True)
    ]


def station_rows(railway: Railway) -> dict[int, dict[str, Any]]:
    places = railway.places
    stations = {station for pattern in railway.patterns for station in pattern.stops}
    return {
        station: {
            "station": places.ids[station],
            "name": places.names[station],
            "lat": round(places.lat[station], 6),
            "lon": round(places.lon[station], 6),
        }
        for station in sorted(stations, key=lambda station: (places.names[station], station))
    }


def track_rows(railway: Railway) -> dict[Hop, dict[str, Any]]:
    places, graph = railway.places, railway.graph

    def geometry(a: int, b: int) -> str:
        if (a, b) not in railway.courses:
            return ""
        start, end = ((places.lon[station], places.lat[station]) for station in (a, b))
        return simplified_wkt(np.vstack([start, railway.courses[a, b].points, end]))

    return {
        (a, b): {
            "from": places.ids[a],
            "to": places.ids[b],
            "km": km,
            "minutes": graph.minutes[a, b],
            "geometry": geometry(a, b),
        }
        for (a, b), km in sorted(graph.km.items())
    }
