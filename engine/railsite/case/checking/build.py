"""Raw tables in, a validated Case out, with every problem reported together."""

from __future__ import annotations

from collections.abc import Mapping

from railsite.case.checking.cells import Cells, clean_text
from railsite.case.checking.fleet_tables import check_fleets_run, read_equipment, read_fleets
from railsite.case.checking.geography import check_coordinates, check_reach
from railsite.case.checking.margins import without_margins, without_second_tracks
from railsite.case.checking.network_tables import read_lines, read_stations, read_tracks
from railsite.case.checking.one_set_of_terms import in_own_terms, in_railway_terms
from railsite.case.checking.railway.build import build_railway_case
from railsite.case.checking.register import Register
from railsite.case.checking.scenario_tables import read_disruptions, read_scenarios
from railsite.case.checking.settings_table import read_settings
from railsite.case.checking.site_tables import read_deadhead, read_sites, read_sizes, warn_of_small_plots
from railsite.case.checking.traction import read_traction
from railsite.case.frozen import frozen
from railsite.case.model import Case
from railsite.case.reading.raw import Findings, RawTable
from railsite.case.schema import tables_in
from railsite.errors import InputProblem


def build_case(name: str, tables: Mapping[str, RawTable], findings: Findings, verbatim: bool = False) -> Case:
    """`verbatim` keeps the words for power and gauge as an earlier release has spelt them."""
    build = build_railway_case if in_railway_terms(tables) else _build_paper_case
    return frozen(build(clean_text(name), _cells(tables, findings), findings, verbatim))


def _cells(tables: Mapping[str, RawTable], findings: Findings) -> dict[str, Cells]:
    unreadable = {problem.table for problem in findings.problems}
    schemas, tables = tables_in(in_railway_terms(tables)), in_own_terms(tables, findings)
    written = [
        cell
        for table, column in (("stations", "station"), ("lines", "stock"))
        if table in tables
        for cell in set(tables[table].columns.get(column, ()))
    ]
    tables = {table: without_margins(raw, written, findings) for table, raw in tables.items()}
    if "tracks" in tables:
        tables["tracks"] = without_second_tracks(tables["tracks"], findings)
    cells = {}
    for table, schema in schemas.items():
        raw = tables.get(table, RawTable(table, {}, ()))
        cells[table] = Cells(raw, schema, findings, list(tables.values()))
        if schema.required and table not in unreadable:
            header = ", ".join(c.name for c in schema.columns.values() if c.required or c.name == "station")
            if table not in tables:
                remedy = f"Add a file {table}.csv or a sheet {table}, with the columns {header}."
                findings.add(InputProblem("The table is missing.", remedy, table))
            elif not raw.rows and table != "tracks":
                findings.add(InputProblem("The table has no rows.", f"Add at least one: {header}.", table))
    for table in ("scenarios", "deadhead", "fleets", "equipment"):
        if cells[table].size and not cells["lines"].size and "lines" not in unreadable:
            message = "The table refers to lines, but the case has none."
            findings.add(InputProblem(message, "Add the lines table, or remove this one.", table))
    return cells


def _build_paper_case(name: str, cells: Mapping[str, Cells], findings: Findings, verbatim: bool) -> Case:
    track_words, fleet_words = read_traction(cells, verbatim)
    stations = read_stations(cells["stations"])
    known = Register("station", "stations", stations.ids, stations.names)
    tracks = read_tracks(cells["tracks"], known, stations, track_words)
    lines = read_lines(cells["lines"], known)
    sites = read_sites(cells["sites"], known)
    fleets = read_fleets(cells["fleets"], lines, fleet_words)
    has_scenarios, stock_types = bool(cells["scenarios"].size), lines.stock + (fleets.stock if fleets else ())
    case = Case(
        name,
        stations,
        tracks,
        lines,
        sites,
        read_sizes(cells["sizes"], known, sites),
        read_scenarios(cells["scenarios"], lines.plans),
        read_deadhead(cells["deadhead"], known, sites, lines.ids),
        read_disruptions(cells["disruptions"], known, sites, tracks),
        read_settings(cells["settings"], lines.plans, has_scenarios=has_scenarios, railway_terms=False),
        fleets,
        read_equipment(cells["equipment"], known, sites, stock_types, "annual_cost"),
    )
    check_coordinates(case, cells)
    if cells["tracks"].table.columns:
        check_reach(case, cells)
    findings.raise_problems()
    check_fleets_run(case, cells["lines"])
    findings.raise_problems()
    warn_of_small_plots(case, cells["sites"])
    return case
