"""Finds which terms the tables are in, and sets aside what is in the other's."""

from collections.abc import Mapping
from dataclasses import replace

from railsite.case.reading.raw import Findings, RawTable, is_blank
from railsite.case.schema import Table, tables_in
from railsite.case.terms import wrong_column, wrong_table
from railsite.errors import InputProblem

# Facts that a planner may well keep beside the paper's columns, where they have always been passed over.
_HARMLESS = {"name", "lat", "lon", "trains_per_day", "units", "km_per_unit"}


def in_railway_terms(tables: Mapping[str, RawTable]) -> bool:
    sites = tables["sites"].columns if "sites" in tables else {}
    if "roads" in sites or "annual_cost" in sites:
        return "roads" in sites
    # One of the two will be asked for. Until then, this spares the other tables false complaints.
    lines = tables["lines"].columns if "lines" in tables else {}
    return "trains_per_day" in lines and all(map(is_blank, lines.get("planned_visits", ())))


def in_own_terms(tables: Mapping[str, RawTable], findings: Findings) -> dict[str, RawTable]:
    schemas, kept = tables_in(in_railway_terms(tables)), {}
    if "plans" not in schemas:  # a file of that name may be about anything
        findings.problems[:] = [problem for problem in findings.problems if problem.table != "plans"]
    for name, table in tables.items():
        if name in schemas:
            kept[name] = _own_columns(table, schemas[name], findings)
        elif table.rows and len(table.columns) > 1:
            findings.add(InputProblem(*wrong_table(name), name))
    return kept


def _own_columns(table: RawTable, schema: Table, findings: Findings) -> RawTable:
    columns = {name: cells for name, cells in table.columns.items() if name in schema.columns}
    if len(columns) == len(table.columns):
        return table
    is_complete = all(name in columns for name, column in schema.columns.items() if column.required)
    for name, cells in table.columns.items():
        if name in columns or all(map(is_blank, cells)):
            continue
        message, remedy = wrong_column(table.name, name)
        if name in _HARMLESS and is_complete:
            message = f"The column {name!r} is not used: it counts only where the sites have a roads column."
            findings.warnings.append(InputProblem(message, "", table.name, table.header_row))
        else:
            findings.add(InputProblem(message, remedy, table.name, table.header_row, name))
    kept = [i for i in range(len(table.rows)) if not all(is_blank(cells[i]) for cells in columns.values())]
    return replace(table, columns=columns).only(kept)
