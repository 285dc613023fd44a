"""The tables of a case in railway terms in, a Case with its figures out."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import fields, replace
from functools import cache

import numpy as np

from railsite.arrays import Floats
from railsite.case.checking.cells import Cells
from railsite.case.checking.fleet_tables import read_equipment, read_fleet_names
from railsite.case.checking.geography import check_coordinates, check_reach
from railsite.case.checking.network_tables import read_stations, read_tracks
from railsite.case.checking.railway.lines_table import WrittenOut, read_lines, write_out
from railsite.case.checking.railway.links import join_sites
from railsite.case.checking.railway.plans_table import read_plan_names, read_plans
from railsite.case.checking.railway.sites_table import check_roads, read_sites
from railsite.case.checking.register import Register
from railsite.case.checking.scenario_tables import read_disruptions, read_scenarios
from railsite.case.checking.settings_table import read_settings
from railsite.case.checking.site_tables import read_deadhead
from railsite.case.checking.traction import Words, read_traction
from railsite.case.model import Case, Fleets
from railsite.case.railway.figures import with_figures
from railsite.case.railway.written import Written, WrittenEquipment, WrittenFleets
from railsite.case.reading.raw import Findings, quoted
from railsite.errors import InputProblem

_MISSPELT = 0.8  # strict, as fleets on order are listed before they run: an EMU is no misspelt DMU


def build_railway_case(name: str, cells: Mapping[str, Cells], findings: Findings, verbatim: bool) -> Case:
    track_words, fleet_words = read_traction(cells, verbatim)
    own_stations = read_stations(cells["stations"])
    known = Register("station", "stations", own_stations.ids, own_stations.names)
    tracks = read_tracks(cells["tracks"], known, own_stations, track_words)
    stations, sites, site_cells, required_roads = read_sites(cells["sites"], known, own_stations)
    places = Register("station", "stations", stations.ids, stations.names)

    plan_names, line_cells = read_lines(cells["lines"], known, read_plan_names(cells["plans"]))
    listed = tuple(cells["fleets"].texts("stock"))
    stock = Register("fleet", "fleets", tuple(filter(None, dict.fromkeys(listed + line_cells.stock))))
    plans = read_plans(cells["plans"], plan_names, stock) if cells["plans"].size else None
    full = write_out(plan_names, line_cells, plans, cells["lines"], cells["plans"])
    named = (*line_cells.stock, *(kind for pairs in (plans.replace if plans else ()) for kind in pairs))
    fleets, fleet_cells = _read_fleets(cells["fleets"], tuple(filter(None, named)), fleet_words)

    equipment = read_equipment(cells["equipment"], places, sites, stock.ids, "capital")
    capital = WrittenEquipment(equipment.annual_cost) if equipment else None
    has_scenarios = bool(cells["scenarios"].size)
    case = Case(
        name,
        stations,
        tracks,
        full.lines,
        sites,
        scenarios=read_scenarios(cells["scenarios"], plan_names, "plans" if plans else "lines"),
        deadhead=read_deadhead(cells["deadhead"], places, sites, line_cells.ids),
        disruptions=read_disruptions(cells["disruptions"], places, sites, tracks),
        settings=read_settings(
            cells["settings"], plan_names, has_scenarios=has_scenarios, railway_terms=True
        ),
        fleets=fleets,
        equipment=equipment,
    )
    written = Written(
        len(own_stations.ids), line_cells, full.traffic, fleet_cells, site_cells, plans, capital
    )
    check_coordinates(replace(case, stations=own_stations), cells)
    wrong_links: list[InputProblem] = []
    if written.station_count < len(stations.ids):
        findings.raise_problems()
        written = replace(written, tracks=tracks, disruptions=case.disruptions)
        case, wrong_links = join_sites(case, written.station_count, cells["sites"])
        findings.raise_problems()
    by_line = cells["lines"].for_rows(full.row)
    if cells["tracks"].table.columns:
        check_reach(case, {**cells, "lines": by_line})
    findings.raise_problems()

    _check_fleets_run(case, full, by_line, cells["plans"])
    if findings.problems:  # a site on the wrong track may be the cause, and warnings are not shown with these
        findings.problems += wrong_links
    findings.raise_problems()
    traffic = replace(full.traffic, route_km=_route_km(case, full, by_line))
    findings.raise_problems()
    case = with_figures(replace(case, written=replace(written, traffic=traffic)), required_roads)
    check_roads(case, cells["sites"])
    findings.raise_problems()
    return case


def _read_fleets(cells: Cells, running: tuple[str, ...], words: Words) -> tuple[Fleets | None, WrittenFleets]:
    """Every stock type gets a row, so that each has its figures."""
    stock, power, gauge = read_fleet_names(cells, set(running), _MISSPELT), words["power"], words["gauge"]
    others = tuple(kind for kind in dict.fromkeys(running) if kind not in stock)
    blank, count = ("",) * len(others), len(stock) + len(others)
    figures = (np.append(cells.numbers(c.name), [np.nan] * len(others)) for c in fields(WrittenFleets)[1:])
    written = WrittenFleets((np.arange(count) < len(stock)).astype(np.int64), *figures)
    return Fleets(stock + others, power + blank, gauge + blank, np.zeros(count)) if count else None, written


def _check_fleets_run(case: Case, full: WrittenOut, by_line: Cells, plans: Cells) -> None:
    from railsite.network import fleet_faults  # scipy's import is slow

    for fault in fleet_faults(case):
        if (plan := full.replaced_in[fault.row]) >= 0:
            plans.report(plan, "replace", fault.message, fault.remedy)
        else:
            by_line.report(fault.row, "stock", fault.message, fault.remedy)


def _route_km(case: Case, full: WrittenOut, by_line: Cells) -> Floats:
    from railsite.network import FleetNetworks

    networks, lines = FleetNetworks(case), case.lines

    @cache
    def length(stock: str, stops: tuple[int, ...]) -> float:
        network = networks.running(stock)
        return float(network.length[network.tracks_along(network.path(stops))].sum())

    routes = zip(lines.stock, lines.start.tolist(), lines.via, lines.end.tolist(), strict=True)
    km = np.array([length(stock, (start, *via, end)) for stock, start, via, end in routes], dtype=float)
    for line in np.flatnonzero((km == 0) & np.isnan(full.traffic.planned_visits)).tolist():
        message = f"Line {quoted(lines.ids[line])} has no length, so its trains give no visits."
        by_line.report(
            line, "trains_per_day", message, "Give its tracks their km, or the line its planned_visits."
        )
    return km
