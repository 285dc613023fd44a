"""One HTML file with a result's map, charts, tables and assumptions. It needs no network."""

from datetime import date
from functools import cache, partial
from importlib import import_module
from importlib.resources import files
from typing import Any

import pandas as pd
from jinja2 import Environment, StrictUndefined, Template
from plotly.offline import get_plotlyjs

from railsite import explain, runs
from railsite.depots import DepotResult
from railsite.errors import InputError
from railsite.export.handover import Handover
from railsite.models import MODEL_NAMES
from railsite_dashboard.depots.map.marks import mark_rules, mark_verdicts
from railsite_dashboard.kit import palette, text
from railsite_dashboard.kit.maps import NetworkMap, map_html
from railsite_dashboard.report.recommendation import recommendation
from railsite_dashboard.report.tables import Table, printed, with_names

_ROWS_SHOWN_OPEN = 30
# A column of this name means something else in each of a depot plan's tables.
_SHARES = {
    "Depots": {"share": "Share of today's workload"},
    "Room in today's depots": {"share": "Share short of room"},
    "Later changes": {"share": "Share of scenarios"},
}
_FOLDERS = {"study": "studies"}


def report_bytes(handover: Handover) -> bytes:
    """The `view` module in the model's folder supplies `report_map` and `report_charts`.

    It may add `COLUMN_LABELS` (headings with units), `report_summary` (the opening sentences),
    `report_findings` (more sentences) and `headline_figures` (label to value and note).
    """
    explanation = None
    if isinstance(handover.result, explain.Explanation):  # it is a part of its plan's report
        explanation, run = handover.result, _explained_run(handover.result)
        handover = Handover(run.model, runs.load_result(run.id), run.name, run.id)
    result, today = handover.result, date.today()
    view = import_module(f"railsite_dashboard.{_FOLDERS.get(handover.model, handover.model)}.view")
    labels, symbol = getattr(view, "COLUMN_LABELS", {}), text.currency(result.case)
    findings = view.report_findings(result) if hasattr(view, "report_findings") else []
    opening = view.report_summary(result) if hasattr(view, "report_summary") else []
    opening_title = "Recommendation" if handover.model in MODEL_NAMES else "In short"
    drawn = view.report_map(result)
    if isinstance(result, DepotResult):
        explanation = explanation or (explain.saved(handover.run_id) if handover.run_id else None)
        opening = recommendation(result, explanation)
        opening_title = opening_title if result.options.plan is None else "The plan as given"
        _mark(drawn, result, explanation)
    figures = {label: (value, "") for label, value in result.headlines().items()}
    if hasattr(view, "headline_figures"):
        figures = view.headline_figures(result)
    charts = {title: chart.to_json() for title, chart in view.report_charts(result).items()}
    tables = {title: with_names(table, result.case) for title, table in result.tables().items()}
    page = _template().render(
        handover=handover,
        palette=palette,
        date=f"{today.day} {today:%B %Y}",
        opening_title=opening_title,
        opening=opening,
        figures=figures,
        proof=[sentence for sentence in handover.proof() if sentence not in opening],
        findings=[sentence for sentence in findings if sentence not in opening],
        worth=_worth(explanation, symbol) if explanation and explanation.sites else None,
        map_page=map_html(drawn),
        charts=charts,
        plotly=get_plotlyjs() if charts else "",
        tables=[
            printed(title, table, labels | _SHARES.get(title, {}), symbol) for title, table in tables.items()
        ],
        assumptions=_assumptions(handover),
        rows_shown_open=_ROWS_SHOWN_OPEN,
    )
    return page.encode(errors="replace")


def _explained_run(explanation: explain.Explanation) -> runs.Run:
    try:
        return runs.get(explanation.options.run)
    except runs.UnknownRunError:
        raise InputError("the plan that this run explains has been deleted") from None


def _mark(drawn: NetworkMap, result: DepotResult, explanation: explain.Explanation | None) -> None:
    options, money = result.options, partial(text.money, symbol=text.currency(result.case))
    mark_rules(drawn, dict.fromkeys(options.require, "required") | dict.fromkeys(options.forbid, "forbidden"))
    sites = explanation.sites if explanation else ()
    mark_verdicts(
        drawn, [(s.station, s.verdict, s.sentence(money)) for s in sites if s.in_plan and s.verdict]
    )


def _worth(explanation: explain.Explanation, symbol: str) -> dict[str, Any]:
    money, verdicts = partial(text.money, symbol=symbol), {site.verdict for site in explanation.sites}
    return {
        "findings": explanation.findings(money),
        "table": printed("", pd.DataFrame(explanation.text_table(money)), {}),
        "meanings": {verdict: words for verdict, words in explain.VERDICTS.items() if verdict in verdicts},
    }


def _assumptions(handover: Handover) -> Table:
    assumptions = pd.DataFrame(handover.assumptions())
    assumptions["assumption"] = assumptions["assumption"].str.replace("_", " ").str.capitalize()
    if not assumptions["default"].astype(bool).any():
        del assumptions["default"]
    return printed("Assumptions", assumptions, {})


@cache
def _template() -> Template:
    source = files(__package__).joinpath("report.html").read_text(encoding="utf-8")
    return Environment(autoescape=True, undefined=StrictUndefined).from_string(source)
