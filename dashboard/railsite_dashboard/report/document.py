"""One HTML file with a result's map, charts, tables and assumptions. It needs no network."""

from datetime import date
from functools import cache
from importlib import import_module
from typing import Any

import pandas as pd
from jinja2 import Environment, PackageLoader, StrictUndefined
from plotly.offline import get_plotlyjs

from railsite import explain, runs
from railsite.depots import DepotResult
from railsite.errors import InputError
from railsite.export.handover import Handover
from railsite.models import MODEL_NAMES
from railsite.roadmap import Roadmap
from railsite_dashboard.kit import palette, text
from railsite_dashboard.kit.maps import map_html
from railsite_dashboard.report.plan import plan_content
from railsite_dashboard.report.tables import Table, as_data, printed, with_names

_ROWS_SHOWN_OPEN = 30
_FOLDERS = {"study": "studies"}


def report_bytes(handover: Handover) -> bytes:
    explanation = handover.result if isinstance(handover.result, explain.Explanation) else None
    if isinstance(handover.result, explain.Explanation | Roadmap):  # it is a part of its plan's report
        run = _run_behind(handover.result)
        handover = Handover(run.model, runs.load_result(run.id), run.name, run.id, handover.beside)
    if isinstance(handover.result, DepotResult):
        template, content = "plan.html", plan_content(handover, handover.result, explanation)
    else:
        template, content = "result.html", _result_content(handover)
    today = date.today()
    page = (
        _templates()
        .get_template(template)
        .render(
            handover=handover,
            palette=palette,
            date=f"{today.day} {today:%B %Y}",
            plotly=get_plotlyjs() if content["charts"] else "",
            assumptions=_assumptions(handover),
            rows_shown_open=_ROWS_SHOWN_OPEN,
            **content,
        )
    )
    return page.encode(errors="replace")


def _result_content(handover: Handover) -> dict[str, Any]:
    """For result.html. The `view` module in the model's folder has `report_map` and `report_charts`.

    It may add `COLUMN_LABELS` or `column_labels` (headings with units), `report_summary` (the opening
    sentences), `report_findings` (more sentences) and `headline_figures` (label to value and note).
    """
    result = handover.result
    view = import_module(f"railsite_dashboard.{_FOLDERS.get(handover.model, handover.model)}.view")
    labels, symbol = getattr(view, "COLUMN_LABELS", {}), text.currency(result.case)
    labels = view.column_labels(result) if hasattr(view, "column_labels") else labels
    findings = view.report_findings(result) if hasattr(view, "report_findings") else []
    opening = view.report_summary(result) if hasattr(view, "report_summary") else []
    figures = {label: (value, "") for label, value in result.headlines().items()}
    return {
        "opening_title": "Recommendation" if handover.model in MODEL_NAMES else "In short",
        "opening": opening,
        "figures": view.headline_figures(result) if hasattr(view, "headline_figures") else figures,
        "proof": [sentence for sentence in handover.proof() if sentence not in opening],
        "findings": [sentence for sentence in findings if sentence not in opening],
        "map_page": map_html(view.report_map(result)),
        "charts": as_data(view.report_charts(result)),
        "tables": [
            printed(title, with_names(table, result.case), labels, symbol)
            for title, table in result.tables().items()
        ],
    }


def _run_behind(result: explain.Explanation | Roadmap) -> runs.Run:
    try:
        return runs.get(result.options.run)
    except runs.UnknownRunError:
        raise InputError("the plan that this run explains has been deleted") from None


def _assumptions(handover: Handover) -> Table:
    assumptions = pd.DataFrame(handover.assumptions())
    assumptions["assumption"] = assumptions["assumption"].str.replace("_", " ").str.capitalize()
    if not assumptions["default"].astype(bool).any():
        del assumptions["default"]
    return printed("Assumptions", assumptions, {})


@cache
def _templates() -> Environment:
    return Environment(loader=PackageLoader(__package__, ""), autoescape=True, undefined=StrictUndefined)
