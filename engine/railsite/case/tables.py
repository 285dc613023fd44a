"""A case to and from plain tables."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from railsite.case.columns import case_to_columns
from railsite.case.model import Case
from railsite.case.reading import limits
from railsite.case.reading.raw import Findings, RawTable, is_blank, known_columns, nearest, quoted
from railsite.case.schema import ANY_TABLES, keyword
from railsite.errors import InputError, InputProblem

__all__ = ["case_to_columns", "case_to_tables", "editable_tables", "raw_tables"]


def raw_tables(tables: Mapping[str, Any], findings: Findings) -> dict[str, RawTable]:
    raw = {}
    for given, rows in tables.items():
        table = keyword(given)
        if table not in ANY_TABLES:
            close = nearest(table, ANY_TABLES)
            remedy = f"Did you mean {close}?" if close else f"The tables are: {', '.join(ANY_TABLES)}."
            findings.add(InputProblem(f"There is no table {quoted(given)}.", remedy))
        elif rows is not None:
            raw[table] = _raw_table(table, rows, findings)
    return raw


def _raw_table(table: str, rows: Any, findings: Findings) -> RawTable:
    if hasattr(rows, "columns"):
        header = list(rows.columns)
        columns = rows.astype(object).where(rows.notna(), None).to_numpy().T.tolist()
    elif isinstance(rows, Sequence) and all(isinstance(row, Mapping) for row in rows):
        header = list({key: None for row in rows for key in row})
        columns = [[row.get(key) for row in rows] for key in header]
    else:
        raise InputError(InputProblem("This is not a table.", "Give a list of dicts or a DataFrame.", table))
    limits.check_rows(table, len(rows))
    places = known_columns(table, header, 1, findings)
    known = {column: list(map(_cell, columns[place])) for column, place in places.items()}
    cells = zip(*known.values(), strict=True)
    kept = [i for i, row in enumerate(cells) if not all(map(is_blank, row))] if known else range(len(rows))
    return RawTable(
        table, {c: [values[i] for i in kept] for c, values in known.items()}, [i + 2 for i in kept]
    )


def _cell(value: Any) -> Any:
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float):
        return None if math.isnan(value) else value
    return value if value is None or type(value) in (str, int) else str(value)


def case_to_tables(case: Case) -> dict[str, list[dict[str, Any]]]:
    """The tables that the case has, as rows of plain JSON values. Blanks are None."""
    return {
        table: [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
        for table, columns in case_to_columns(case).items()
    }


def editable_tables(case: Case) -> dict[str, list[dict[str, Any]]]:
    """With every line's plan and every site's id written out, which is how edits find them."""
    tables = case_to_tables(case)
    order = {plan: place for place, plan in enumerate(case.lines.plans)}
    for row in tables["lines"]:
        row["plan"] = row["plan"] or case.lines.plans[0]
        if not case.in_railway_terms and row["unplanned_visits"] == row["planned_visits"]:
            row["unplanned_visits"] = None  # so that it follows when the planned visits are edited
    tables["lines"].sort(key=lambda row: order[row["plan"]])
    for row, station in zip(tables["sites"], case.sites.station, strict=True):
        row["station"] = case.stations.ids[station]
    return tables
