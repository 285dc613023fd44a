"""The case's tables in the paper's terms, with illustrative figures for what a timetable lacks."""

from __future__ import annotations

from collections import defaultdict

from railsite.case.railway.figures import DAYS_A_YEAR
from railsite.case.settings import Settings
from railsite.importers.gtfs.notes import Report
from railsite.importers.gtfs.options import GtfsOptions
from railsite.importers.gtfs.tables import Railway, Rows, daily_km, line_rows, station_rows, track_rows
from railsite.importers.gtfs.tracks import Hop
from railsite.money import count

_SITE_COST_PER_VISIT = 1000
_CUSTOMERS = 40
_HIGHEST_DEMAND = 20


def illustrative_tables(railway: Railway, options: GtfsOptions, report: Report) -> dict[str, Rows]:
    lines = _lines(railway, options, report)
    made_up = (
        "depot costs, visits and running costs" if options.site_cost is None else "visits and running costs"
    )
    caveat = (
        f"This case was made from a timetable, and its {made_up} are illustrative. Enter your own before "
        "you rely on the plan, then clear the setting caveat."
    )
    return {
        "lines": lines,
        "sites": _sites(railway, sum(row["planned_visits"] for row in lines), options, report),
        "stations": _stations(railway, report),
        "tracks": _tracks(railway, report),
        "settings": [{"setting": "caveat", "value": caveat}],
    }


def _lines(railway: Railway, options: GtfsOptions, report: Report) -> Rows:
    rows = line_rows(railway, report)
    report.note(
        f"Visits (illustrative): one planned visit per {options.km_per_visit:,.0f} train-km, and as many "
        f"unplanned ones. An average day's {daily_km(railway):,.0f} train-km count "
        f"{DAYS_A_YEAR} times a year. There is one line plan, from which scenarios are sampled."
    )
    return [
        row | {"planned_visits": float(f"{line.train_km * DAYS_A_YEAR / options.km_per_visit:.4g}")}
        for row, line in zip(rows, railway.lines, strict=True)
    ]


def _sites(railway: Railway, visits: float, options: GtfsOptions, report: Report) -> Rows:
    cost, rule = options.site_cost, "as chosen"
    if cost is None:
        capacity = visits * (1 + Settings().unplanned_workload) / 3
        cost = float(f"{capacity * _SITE_COST_PER_VISIT:.2g}")
        rule = f"illustrative: about {_SITE_COST_PER_VISIT:,} per visit of capacity"
    report.note(
        f"Sites: the {count(len(railway.sites), 'end station')} where most trains turn round. At each, a "
        f"depot for a third of the workload costs {cost:,.0f} a year ({rule}). "
        "Interchanges are not limited by station."
    )
    return [{"station": railway.places.ids[site], "annual_cost": cost} for site in railway.sites]


def _stations(railway: Railway, report: Report) -> Rows:
    calls: dict[int, float] = defaultdict(float)
    for pattern in railway.patterns:
        for station in dict.fromkeys(pattern.calls):
            calls[station] += pattern.trains
    busiest = sorted(calls.items(), key=lambda entry: -entry[1])[:_CUSTOMERS]
    demand = {station: max(1, round(_HIGHEST_DEMAND * trains / busiest[0][1])) for station, trains in busiest}
    report.note(
        f"Demand (illustrative, for service trucks and outages): the {len(demand)} busiest stations get "
        f"up to {_HIGHEST_DEMAND} service calls a year, in proportion to their trains."
    )
    return [row | {"demand": demand.get(station)} for station, row in station_rows(railway).items()]


def _tracks(railway: Railway, report: Report) -> Rows:
    trains: dict[Hop, float] = defaultdict(float)
    for pattern in railway.patterns:
        for track in railway.graph.along(pattern.stops):
            trains[track] += pattern.trains
    report.note("Traffic (for relief trains): a track's trains per day stand in for its passengers.")
    return [row | {"passengers": round(trains[track], 2)} for track, row in track_rows(railway).items()]
