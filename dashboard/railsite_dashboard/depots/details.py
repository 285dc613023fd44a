"""The tabs under the map. Only the open one is worked out."""

from typing import Any

import streamlit as st

from railsite.depots import DepotResult, ScenarioDetail
from railsite_dashboard.depots import on_demand
from railsite_dashboard.depots.objectives import show_comparison
from railsite_dashboard.depots.view import COLUMN_LABELS, describe_spread, spread_chart, workload_chart
from railsite_dashboard.kit import text
from railsite_dashboard.kit.charts import convergence_chart
from railsite_dashboard.kit.layout import show_chart, show_table

_MOST_SCENARIO_ROWS = 2000


def _shown(detail: ScenarioDetail, result: DepotResult) -> str:
    is_scenario = detail.name in result.scenario_names
    return f"in scenario {text.markdown_text(detail.name)}" if is_scenario else "under today's lines"


def _depots(result: DepotResult, detail: ScenarioDetail | None) -> None:
    if detail is None:
        show_table(result.depots_table().drop(columns="station"), COLUMN_LABELS, text.currency(result.case))
        return
    costs = {depot.station: depot.annual_cost for depot in result.depots}
    table = detail.depots_table().sort_values(["capacity_before", "name"], ascending=[False, True])
    table["annual_cost"] = table["station"].map(costs)
    table["action"] = table["action"].str.capitalize()

    def whole(label: str, help: str | None = None) -> Any:
        label = text.with_currency(label, text.currency(result.case))
        return st.column_config.NumberColumn(label, format="%,.0f", help=help)

    columns = {
        "name": st.column_config.TextColumn("Depot"),
        "capacity_before": whole("Capacity built", "Built now, in planned visits a year"),
        "annual_cost": whole("Cost (¤ a year)"),
        "action": st.column_config.TextColumn("Later"),
        "capacity": whole("Capacity then", "In this scenario, in planned visits a year"),
        "recovery_cost": whole("Change (¤ a year)", "What the later change costs; closing saves"),
        "planned_visits": whole("Planned visits"),
        "unplanned_visits": whole("Unplanned visits"),
        "utilisation": st.column_config.ProgressColumn(
            "Utilisation", format="%.0f%%", min_value=0, max_value=100
        ),
    }
    table["utilisation"] *= 100
    if (table["action"] == "Kept").all():
        columns = {name: columns[name] for name in columns if name not in ("capacity", "recovery_cost")}
    share = text.percent(result.case.settings.unplanned_workload)
    st.caption(
        f"The depots {_shown(detail, result)}. Capacities and visits are per year; "
        f"an unplanned visit takes {share} of the capacity of a planned one."
    )
    height: Any = "content" if len(table) <= 25 else "auto"
    st.dataframe(table[list(columns)], column_config=columns, hide_index=True, height=height, placeholder="–")


def _flows(result: DepotResult, detail: ScenarioDetail) -> None:
    stations = result.case.stations
    names = dict(zip(stations.ids, stations.names, strict=True))
    symbol = text.currency(result.case)
    flows, interchanges = detail.flows_table(), detail.interchanges_table()
    left, right = st.columns((5, 4))
    with left:
        st.caption(f"Empty running from each line to its depots, {_shown(detail, result)}.")
        show_table(flows.assign(depot=flows["depot"].map(names)), COLUMN_LABELS, symbol)
    with right:
        st.caption("Trains that move to another line first." if len(interchanges) else "No interchanges.")
        if len(interchanges):
            show_table(interchanges.assign(station=interchanges["station"].map(names)), COLUMN_LABELS, symbol)


def _spread(run_id: str, result: DepotResult) -> None:
    """Looking at every scenario takes seconds, so the solve's own figures stand in meanwhile."""
    seen, place = st.session_state.setdefault("refined-runs", set()), st.empty()
    if run_id not in seen:
        with place.container():
            _show_spread(
                result, "rough", "These are the solve's own upper bounds, while closer ones are worked out."
            )
    refined, complete = on_demand.refined(run_id)
    seen.add(run_id)
    note = "There was no time to look closely at every scenario, so many of these costs are loose."
    with place.container():
        _show_spread(refined, "refined", "" if complete else note)


def _show_spread(result: DepotResult, key: str, note: str) -> None:
    st.markdown(text.markdown_text(f"{describe_spread(result)} {note}"))
    left, right = st.columns(2)
    with left:
        show_chart(spread_chart(result), key=f"spread-{key}", title="How the cost is spread")
    with right:
        show_chart(workload_chart(result), key=f"workload-{key}", title="What makes a scenario dear")
    table = result.scenarios_table().nlargest(_MOST_SCENARIO_ROWS, "cost")
    with st.expander(
        "The scenarios, dearest first"
        + (f" (the first {len(table):,})" if len(table) < len(result.scenario_costs) else "")
    ):
        table["probability"] *= 100
        show_table(table, {**COLUMN_LABELS, "probability": "Probability (%)"}, text.currency(result.case))


def _proof(result: DepotResult) -> None:
    symbol = text.currency(result.case)
    words = f"{result.proof} {result.info.describe()} {' '.join(result.info.notes)}"
    st.markdown(text.markdown_text(words))
    show_chart(convergence_chart(result.info, symbol), title="How the best plan and the bound closed in")
    st.caption("The solve stops when the two lines are within the accepted gap, set under Advanced.")


def show_details(run_id: str, result: DepotResult, detail: ScenarioDetail | None) -> None:
    titles = ("Depots", "Flows", "Cost over scenarios", "Worst case or expected?", "Proof")
    depots, flows, spread, comparison, proof = st.tabs(titles, key="details", on_change="rerun")
    if depots.open:
        with depots:
            _depots(result, detail)
    if flows.open and detail is not None:
        with flows:
            _flows(result, detail)
    if spread.open:
        with spread:
            _spread(run_id, result)
    if comparison.open:
        with comparison:
            show_comparison(run_id, result)
    if proof.open:
        with proof:
            _proof(result)
