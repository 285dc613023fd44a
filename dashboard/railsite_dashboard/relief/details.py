"""The tabs under the map, and the exports."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import pandas as pd
import streamlit as st

from railsite import runs
from railsite.relief import ReliefResult
from railsite.relief.suggestions import suggest_sweep
from railsite_dashboard.kit import text
from railsite_dashboard.kit.layout import show_chart, show_table
from railsite_dashboard.kit.run_panel import RunPanel
from railsite_dashboard.kit.sister_page import show_exports, show_notes, show_tabs
from railsite_dashboard.relief.view import COLUMN_LABELS, budget_charts, report_findings, weight_chart


def _show(table: pd.DataFrame, *hidden: str, name: str) -> None:
    shares = [column for column in table.columns if column.endswith("share")]
    labels = COLUMN_LABELS | {column: f"{COLUMN_LABELS[column]} (%)" for column in shares}
    table = table.assign(**{column: 100 * table[column] for column in shares})
    show_table(table.drop(columns=list(hidden)).dropna(axis="columns", how="all"), labels, name=name)


def _budgets(panel: RunPanel, result: ReliefResult) -> None:
    options = result.options
    if not result.sweep:
        was_stopped = result.status in ("time_limit", "cancelled")  # or else all were too small for any plan
        budgets = (options.sweep if was_stopped else ()) or suggest_sweep(result.case, options.budget)
        st.caption("See what more or less money buys, and how plain maximal covering would spend it.")
        if st.button(
            f"Compare budgets {budgets[0]:,.10g} to {budgets[-1]:,.10g}", icon=":material/stacked_line_chart:"
        ):
            panel.solve(result.case, replace(options, sweep=budgets))
        return
    for column, (title, chart) in zip(st.columns(2), budget_charts(result).items(), strict=True):
        with column:
            show_chart(chart, title=title)
    reach = options.full_minutes if options.covering_minutes is None else options.covering_minutes
    st.caption(
        f"Plain maximal covering counts a track only if one relief train is within {reach:g} minutes. "
        "Its plans are scored here by the same rule as the others, and also by that rule of its own."
    )
    _show(result.tables()["Budgets"], name="budgets")


def _response_times(result: ReliefResult) -> None:
    st.caption(f"Plan {result.shown + 1}: from the nearest base to the middle of each track, slowest first.")
    _show(result.tables()["Response times"], "from", "to", "station", name="response-times")


def _plans(result: ReliefResult) -> None:
    st.caption(text.markdown_text(f"{result.proof} {result.info.describe()}"))
    _show(result.tables()["Plans"], "cover_score", "time_score", name="plans")
    if len(result.front.plans) > 1:
        show_chart(weight_chart(result), title="How the weight changes the choice")


def _offer_saving(saved: ReliefResult, result: ReliefResult) -> None:
    """Exports are made from a saved run, so another choice of plan is saved as a run of its own."""
    weight = saved.options.coverage_weight
    if (saved.shown, weight) != (result.shown, result.options.coverage_weight):
        st.caption(
            f"The exports show the saved choice: plan {saved.shown + 1}, with {weight:.0%} weight on cover."
        )
        if st.button(f"Save plan {result.shown + 1} as the choice", icon=":material/bookmark:"):
            st.query_params["run"] = runs.save("relief", result)  # the controls follow the address
            st.rerun()


def show_details(panel: RunPanel, result: ReliefResult) -> None:
    st.markdown(text.markdown_text(" ".join(report_findings(result))))
    show_notes(result)
    parts: dict[str, Callable[[], None]] = {
        "Response times": partial(_response_times, result),
        "Bases": lambda: _show(result.tables()["Bases"], "station", name="bases"),
        "All plans": partial(_plans, result),
        "Budgets": partial(_budgets, panel, result),
    }
    first = "Budgets" if result.sweep else None  # who asked for a sweep wants to see it
    show_tabs(parts, f"relief-tab-{first}", first)
    show_exports(panel)
    _offer_saving(panel.result, result)
