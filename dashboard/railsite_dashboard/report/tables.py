"""A result's tables and charts in the form that the templates take."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd
import plotly.graph_objects as go

from railsite.case import Case
from railsite_dashboard.kit import text

_MOST_ROWS = 200
_STATION_COLUMNS = ("depot", "station", "from", "to")


@dataclass(frozen=True)
class Table:
    title: str
    headings: list[str]
    numeric: list[bool]
    rows: Sequence[Sequence[str]]
    length: int
    rest: str = "The Excel export has them all."  # where the rows are, should some be left out


def as_data(charts: Mapping[str, go.Figure]) -> dict[str, str]:
    return {title: chart.to_json() for title, chart in charts.items()}


def of_text(title: str, columns: Mapping[str, Sequence[str]]) -> Table:
    rows = list(zip(*columns.values(), strict=True))
    return Table(title, list(columns), [False] * len(columns), rows, len(rows))


def with_names(table: pd.DataFrame, case: Case) -> pd.DataFrame:
    """Stations by name, in a table that has only their codes."""
    names = dict(zip(case.stations.ids, case.stations.names, strict=True))
    coded = [name for name in _STATION_COLUMNS if name in table and table[name].isin(names).all()]
    return table if "name" in table else table.assign(**{name: table[name].map(names) for name in coded})


def printed(title: str, table: pd.DataFrame, labels: Mapping[str, str], symbol: str = "") -> Table:
    shown = table.head(_MOST_ROWS)
    names = list(map(str, table.columns))
    return Table(
        title,
        [text.column_heading(name, labels, symbol) for name in names],
        [kind.kind in "iuf" for kind in table.dtypes],
        list(zip(*(_cells(str(name), column) for name, column in shown.items()), strict=True)),
        len(table),
    )


def _cells(name: str, column: pd.Series) -> list[str]:
    style = ",.0f"
    if column.dtype.kind == "f":
        if name == "probability":
            style = ".2%"
        elif name.endswith(("share", "utilisation")):
            style = ".1%"
        elif text.needs_decimals(column):
            style = ",.2f"

    def cell(value: Any) -> str:
        if isinstance(value, bool):
            return "yes" if value else "no"
        if isinstance(value, list | tuple):
            return ", ".join(map(str, value))
        if pd.isna(value):
            return "–"
        if name == "gap" and column.dtype.kind == "f":
            return text.gap_percent(value)
        return format(value, f"z{style}") if column.dtype.kind in "iuf" else str(value)

    return list(map(cell, column.tolist()))
