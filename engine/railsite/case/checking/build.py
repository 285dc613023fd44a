"""Raw tables in, a validated Case out, with every problem reported together."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from railsite.case.checking.cells import Cells, clean_text
from railsite.case.checking.fleet_tables import check_fleets_run, read_equipment, read_fleets
from railsite.case.checking.geography import check_coordinates, check_reach
from railsite.case.checking.margins import without_margins
from railsite.case.checking.network_tables import read_lines, read_stations, read_tracks
from railsite.case.checking.register import Register
from railsite.case.checking.scenario_tables import read_disruptions, read_scenarios
from railsite.case.checking.settings_table import read_settings
from railsite.case.checking.site_tables import read_deadhead, read_sites, read_sizes, warn_of_small_plots
from railsite.case.model import (
    Case,
)
from railsite.case.reading.raw import Findings, RawTable
from railsite.case.schema import TABLES
from railsite.errors import InputProblem


def build_case(name: str, tables: Mapping[str, RawTable], findings: Findings) -> Case:
    unreadable = {problem.table for problem in findings.problems}
    written = [
        cell
        for table, column in (("stations", "station"), ("lines", "stock"))
        if table in tables
        for cell in set(tables[table].columns.get(column, ()))
    ]
    tables = {table: without_margins(raw, written, findings) for table, raw in tables.items()}
    cells = {}
    for table, schema in TABLES.items():
        raw = tables.get(table, RawTable(table, {}, ()))
        cells[table] = Cells(raw, findings, list(tables.values()))
        if schema.required and table not in unreadable:
            header = ", ".join(column.name for column in schema.columns.values() if column.required)
            if table not in tables:
                remedy = f"Add a file {table}.csv or a sheet {table}, with the columns {header}."
                findings.add(InputProblem("The table is missing.", remedy, table))
            elif not raw.rows and table != "tracks":
                findings.add(InputProblem("The table has no rows.", f"Add at least one: {header}.", table))

    stations = read_stations(cells["stations"])
    known = Register("station", "stations", stations.ids, stations.names)
    tracks = read_tracks(cells["tracks"], known, stations)
    lines = read_lines(cells["lines"], known)
    sites = read_sites(cells["sites"], known)
    fleets = read_fleets(cells["fleets"], lines, tracks)
    for table in ("scenarios", "deadhead", "fleets", "equipment"):
        if cells[table].size and not lines.ids and "lines" not in unreadable:
            message = "The table refers to lines, but the case has none."
            findings.add(InputProblem(message, "Add the lines table, or remove this one.", table))
    case = Case(
        clean_text(name),
        stations,
        tracks,
        lines,
        sites,
        read_sizes(cells["sizes"], known, sites),
        read_scenarios(cells["scenarios"], lines),
        read_deadhead(cells["deadhead"], known, sites, lines),
        read_disruptions(cells["disruptions"], known, sites, tracks),
        read_settings(cells["settings"], lines.plans, has_scenarios=bool(cells["scenarios"].size)),
        fleets,
        read_equipment(cells["equipment"], known, sites, lines, fleets),
    )
    check_coordinates(case, cells)
    if "tracks" in tables:
        check_reach(case, cells)
    findings.raise_problems()
    check_fleets_run(case, cells["lines"])
    findings.raise_problems()
    warn_of_small_plots(case, cells["sites"])
    for part in vars(case).values():
        for column in getattr(part, "__dict__", {}).values():
            if isinstance(column, np.ndarray):
                column.flags.writeable = False
    return case
