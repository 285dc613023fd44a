"""One HTML file with a result's map, charts, tables and assumptions. It needs no network."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from functools import cache
from importlib import import_module
from importlib.resources import files
from typing import Any

import pandas as pd
from jinja2 import Environment, StrictUndefined, Template
from plotly.offline import get_plotlyjs

from railsite.export.handover import Handover
from railsite_dashboard.kit import palette, text
from railsite_dashboard.kit.maps import map_html

_MOST_ROWS = 200
_ROWS_SHOWN_OPEN = 30


@dataclass(frozen=True)
class _Table:
    title: str
    headings: list[str]
    numeric: list[bool]
    rows: list[tuple[str, ...]]
    length: int


_FOLDERS = {"study": "studies"}


def report_bytes(handover: Handover) -> bytes:
    """The model's module in `views` supplies `report_map` and `report_charts`.

    It may add `COLUMN_LABELS` (headings with units), `report_findings` (sentences) and
    `headline_figures` (label to value and note).
    """
    result, today = handover.result, date.today()
    view = import_module(f"railsite_dashboard.{_FOLDERS.get(handover.model, handover.model)}.view")
    labels, symbol = getattr(view, "COLUMN_LABELS", {}), text.currency(result.case)
    findings = view.report_findings(result) if hasattr(view, "report_findings") else []
    figures = {label: (value, "") for label, value in result.headlines().items()}
    if hasattr(view, "headline_figures"):
        figures = view.headline_figures(result)
    charts = {title: chart.to_json() for title, chart in view.report_charts(result).items()}
    assumptions = pd.DataFrame(handover.assumptions())
    assumptions["assumption"] = assumptions["assumption"].str.replace("_", " ").str.capitalize()
    if not assumptions["default"].astype(bool).any():
        del assumptions["default"]
    page = _template().render(
        handover=handover,
        palette=palette,
        date=f"{today.day} {today:%B %Y}",
        figures=figures,
        proof=handover.proof(),
        findings=findings,
        map_page=map_html(view.report_map(result)),
        charts=charts,
        plotly=get_plotlyjs() if charts else "",
        tables=[_table(title, table, labels, symbol) for title, table in result.tables().items()],
        assumptions=_table("Assumptions", assumptions, {}),
        rows_shown_open=_ROWS_SHOWN_OPEN,
    )
    return page.encode(errors="replace")


@cache
def _template() -> Template:
    source = files(__package__).joinpath("report.html").read_text(encoding="utf-8")
    return Environment(autoescape=True, undefined=StrictUndefined).from_string(source)


def _table(title: str, table: pd.DataFrame, labels: Mapping[str, str], symbol: str = "") -> _Table:
    shown = table.head(_MOST_ROWS)
    names = list(map(str, table.columns))
    return _Table(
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
