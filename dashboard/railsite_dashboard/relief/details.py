"""The tabs under the map, and the exports."""

from dataclasses import replace

import pandas as pd
import streamlit as st

from railsite import runs
from railsite.relief import ReliefResult
from railsite.relief.suggestions import suggest_sweep
from railsite_dashboard.kit import text
from railsite_dashboard.kit.layout import show_chart, show_table
from railsite_dashboard.kit.run_panel import RunPanel
from railsite_dashboard.kit.run_status import client_token
from railsite_dashboard.relief.view import COLUMN_LABELS, budget_charts, report_findings, weight_chart


def _show(table: pd.DataFrame, *hidden: str, name: str) -> None:
    shares = [column for column in table.columns if column.endswith("share")]
    labels = COLUMN_LABELS | {column: f"{COLUMN_LABELS[column]} (%)" for column in shares}
    table = table.assign(**{column: 100 * table[column] for column in shares})
    show_table(table.drop(columns=list(hidden)).dropna(axis="columns", how="all"), labels, name=name)


def _open(run_id: str) -> None:
    """Go to a run by its address, which also brings the controls into line with it."""
    st.query_params["run"] = run_id
    st.rerun()


def _budgets(result: ReliefResult, tables: dict[str, pd.DataFrame]) -> None:
    options = result.options
    if not result.sweep:
        budgets = options.sweep or suggest_sweep(result.case, options.budget)
        st.caption("See what more or less money buys, and how plain maximal covering would spend it.")
        if st.button(
            f"Compare budgets {budgets[0]:,.10g} to {budgets[-1]:,.10g}", icon=":material/stacked_line_chart:"
        ):
            _open(runs.submit("relief", result.case, replace(options, sweep=budgets), client=client_token()))
        return
    for column, (title, chart) in zip(st.columns(2), budget_charts(result).items(), strict=True):
        with column:
            show_chart(chart, title=title)
    reach = options.full_minutes if options.covering_minutes is None else options.covering_minutes
    st.caption(
        f"Plain maximal covering counts a track only if one relief train is within {reach:g} minutes. "
        "Its plans are scored here by the same rule as the others, and also by that rule of its own."
    )
    _show(tables["Budgets"], name="budgets")


def show_details(result: ReliefResult) -> None:
    tables = result.tables()
    st.markdown(text.markdown_text(" ".join(report_findings(result))))
    if result.info.notes:
        st.info("\n\n".join(map(text.markdown_text, result.info.notes)), icon=":material/info:")
    names = ("Response times", "Bases", "All plans", "Budgets")
    first = "Budgets" if result.sweep else names[0]  # who asked for a sweep wants to see it
    times, bases, plans, budgets = st.tabs(names, default=first, key=f"relief-tab-{first}", on_change="rerun")
    if times.open:
        with times:
            st.caption(
                f"Plan {result.shown + 1}: from the nearest base to the middle of each track, slowest first."
            )
            _show(tables["Response times"], "from", "to", "station", name="response-times")
    if bases.open:
        with bases:
            _show(tables["Bases"], "station", name="bases")
    if plans.open:
        with plans:
            st.caption(text.markdown_text(f"{result.proof} {result.info.describe()}"))
            _show(tables["Plans"], "cover_score", "time_score", name="plans")
            if len(result.front.plans) > 1:
                show_chart(weight_chart(result), title="How the weight changes the choice")
    if budgets.open:
        with budgets:
            _budgets(result, tables)


def show_exports(panel: RunPanel, result: ReliefResult) -> None:
    """Exports are made from a saved run, so another choice of plan is saved as a run of its own."""
    st.subheader("Take it with you", anchor=False)
    saved: ReliefResult = panel.result
    weight = saved.options.coverage_weight
    if (saved.shown, weight) != (result.shown, result.options.coverage_weight):
        st.caption(
            f"The exports show the saved choice: plan {saved.shown + 1}, with {weight:.0%} weight on cover."
        )
        if st.button(f"Save plan {result.shown + 1} as the choice", icon=":material/bookmark:"):
            _open(runs.save("relief", result))
    panel.exports()
