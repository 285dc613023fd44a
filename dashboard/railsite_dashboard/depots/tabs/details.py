"""The tabs under the map. Only the open one is worked out."""

import pandas as pd
import streamlit as st

from railsite.depots import DepotResult
from railsite.errors import RailsiteError
from railsite_dashboard.depots import on_demand
from railsite_dashboard.depots.shown import Shown
from railsite_dashboard.depots.tabs.depot_tables import show_depots, show_fleets, show_with_bar
from railsite_dashboard.depots.tabs.objectives import show_comparison
from railsite_dashboard.depots.tabs.worth import Worth
from railsite_dashboard.depots.view import COLUMN_LABELS, describe_spread, spread_chart, workload_chart
from railsite_dashboard.depots.wording import describe_later_change, describe_later_changes
from railsite_dashboard.kit import text
from railsite_dashboard.kit.charts import convergence_chart
from railsite_dashboard.kit.layout import show_chart, show_error, show_table

_MOST_SCENARIO_ROWS = 2000


def _later_changes(result: DepotResult) -> None:
    if not result.options.recovery:
        st.markdown("Later changes are switched off, so the plan meets every scenario as it is built.")
        return
    if (found := on_demand.later_changes(result)) is None:
        st.caption("Looking for each scenario's cheapest changes…")
        return
    changes, complete = found
    st.markdown(text.markdown_text(describe_later_changes(changes)))
    if changes:
        rows = [
            (change.name, describe_later_change(change), change.scenarios, 100 * change.share)
            for change in changes
        ]
        table = pd.DataFrame(rows, columns=["name", "later", "scenarios", "share"])
        show_with_bar(table, {**COLUMN_LABELS, "share": "How often (%)"}, "share", "", "later-changes")
    st.caption(
        "These are the cheapest changes found in each scenario, whether needed or only saving money."
        + ("" if complete else " There was no time to search every scenario, so some that save are missing.")
    )


def _flows(shown: Shown) -> None:
    result, detail = shown.result, shown.detail
    if detail is None:
        return
    stations = result.case.stations
    names = dict(zip(stations.ids, stations.names, strict=True))
    symbol = text.currency(result.case)
    flows, interchanges = detail.flows_table(), detail.interchanges_table()
    left, right = st.columns((5, 4))
    with left:
        st.caption(f"Empty running from each line to its depots, {shown.where}.")
        show_table(flows.assign(depot=flows["depot"].map(names)), COLUMN_LABELS, symbol, name="flows")
    with right:
        st.caption("Trains that move to another line first." if len(interchanges) else "No interchanges.")
        if len(interchanges):
            interchanges["station"] = interchanges["station"].map(names)
            show_table(interchanges, COLUMN_LABELS, symbol, name="interchanges")


def _spread(result: DepotResult) -> None:
    """Looking at every scenario takes seconds, so the solve's own figures stand in meanwhile."""
    note = "These are the solve's own upper bounds, while closer ones are worked out."
    if closer := on_demand.refined(result):
        result, complete = closer
        note = "" if complete else "There was no time to look closely at every scenario, so many are loose."
    st.markdown(text.markdown_text(f"{describe_spread(result)} {note}"))
    left, right = st.columns(2)
    with left:
        show_chart(spread_chart(result), key="spread", title="How the cost is spread")
    with right:
        show_chart(workload_chart(result), key="workload", title="What makes a scenario dear")
    table = result.scenarios_table().nlargest(_MOST_SCENARIO_ROWS, "cost")
    with st.expander(
        "The scenarios, dearest first"
        + (f" (the first {len(table):,})" if len(table) < len(result.scenario_costs) else "")
    ):
        table["probability"] *= 100
        show_table(
            table,
            {**COLUMN_LABELS, "probability": "Probability (%)"},
            text.currency(result.case),
            name="scenarios",
        )


def _proof(result: DepotResult) -> None:
    symbol = text.currency(result.case)
    words = f"{result.proof} {result.info.describe()} {' '.join(result.info.notes)}"
    st.markdown(text.markdown_text(words))
    show_chart(convergence_chart(result.info, symbol), title="How the best plan and the bound closed in")
    st.caption("The solve stops when the two lines are within the accepted gap, set under Advanced.")


def show_details(shown: Shown, worth: Worth | None) -> None:
    """`worth` is None until the solve has ended, and most tabs wait for that."""
    result = shown.result
    at_once = {
        "Depots": show_depots,
        **({"Fleets": show_fleets} if result.has_fleets else {}),
        "Flows": _flows,
    }
    at_the_end = {
        "What each depot is worth": lambda: worth.show() if worth else None,
        "Later changes": lambda: _later_changes(result),
        "Cost over scenarios": lambda: _spread(result),
        "Worst case or expected?": lambda: show_comparison(shown.run.id, result),
        "Proof": lambda: _proof(result),
    }
    titles = [*at_once, *at_the_end]
    tabs = st.tabs(titles, key="details", on_change="rerun")
    title, tab = next((title, tab) for title, tab in zip(titles, tabs, strict=True) if tab.open)
    with tab:
        try:
            if title in at_once:
                at_once[title](shown)
            elif shown.finished:
                at_the_end[title]()
            else:
                st.caption("This follows when the solve has ended.")
        except RailsiteError as error:
            show_error(error)
