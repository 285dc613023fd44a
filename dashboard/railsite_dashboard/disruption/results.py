"""A finished outage plan on the page: the first screen, and the details under it."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from railsite import runs
from railsite.case.unsized_depots import limit_notes
from railsite.disruption import DisruptionResult
from railsite_dashboard.disruption import view
from railsite_dashboard.disruption.map import first_stage_map, scenario_map
from railsite_dashboard.kit import text
from railsite_dashboard.kit.charts import convergence_chart
from railsite_dashboard.kit.layout import show_chart, show_figures, show_split, show_table
from railsite_dashboard.kit.maps import map_html


@st.cache_resource(max_entries=40, show_spinner=False)
def plan_map(run_id: str, scenario: str | None, tiles: bool) -> str:
    result: DisruptionResult = runs.load_result(run_id)
    if scenario is None:
        return map_html(first_stage_map(result, tiles=tiles))
    return map_html(scenario_map(result, *result.scenario(scenario), tiles=tiles))


def show_summary(run_id: str, result: DisruptionResult) -> str | None:
    """The column beside the map. Returns the scenario to draw, or None for the first stage."""
    show_figures(view.headline_figures(result))
    if words := " ".join((result.describe_todays_depots(), *limit_notes(result.case))).strip():
        st.caption(text.markdown_text(words))
    kind = st.segmented_control(
        "On the map",
        ("Plan now", "In an outage"),
        default="In an outage",
        required=True,
        key="outage-view",
        label_visibility="collapsed",
        width="stretch",
    )
    money = partial(text.money, symbol=text.currency(result.case), short=True, like=result.cost)
    if kind == "Plan now":
        show_split(view.cost_parts(result, None), money, "Spent now, a year")
        st.caption("A customer that waits is allocated once the outage is known, at a surcharge.")
        return None
    ranks = {recovery.scenario: rank for rank, recovery in enumerate(result.plan.ranked(), 1)}
    name = st.selectbox(
        "Outage, dearest first",
        list(ranks),
        format_func=lambda name: f"{'Dearest' if ranks[name] == 1 else f'No. {ranks[name]}'} · {name}",
        key=f"outage-{run_id}",
        label_visibility="collapsed",
    )
    outage, recovery = result.scenario(name)
    show_split([part for part in view.cost_parts(result, recovery) if part[1]], money, "Total a year")
    words = f"{view.describe_outage(outage)}. {result.describe_recovery(recovery)}"
    st.caption(text.markdown_text(words + " A cheaper recovery may exist." * (not recovery.is_best)))
    return name


def _show_comparisons(result: DisruptionResult, compare: Callable[[], None]) -> None:
    options = result.options
    left, right = st.columns(2, gap="large")
    left.subheader("The price of robustness", anchor=False)
    right.subheader("The gain of recovery", anchor=False)
    with left:
        if result.price_of_robustness:
            st.caption(text.markdown_text(view.describe_price(result)))
            show_chart(view.robustness_chart(result), key="robustness")
        else:
            st.caption(
                "What it costs to guard against more and more scenarios, and what ignoring them risks."
            )
    with right:
        if result.gain_of_recovery is not None:
            st.caption(text.markdown_text(result.describe_gain()))
            show_chart(view.gain_chart(result), key="gain")
        elif options.gain_of_recovery:
            st.caption("The solve stopped before this comparison. Give it more time under Advanced.")
        else:
            st.caption("What is saved by being able to open depots late and to re-allocate customers.")
    if not (options.gain_of_recovery and options.price_of_robustness):
        st.button("Work out both", icon=":material/compare_arrows:", on_click=compare)


def show_details(result: DisruptionResult, scenario: str | None, compare: Callable[[], None]) -> None:
    """`compare` asks for the run again with its comparisons."""
    show_chart(view.ranking_chart(result), key="ranking", title="Scenarios ranked by cost")
    _show_comparisons(result, compare)
    st.subheader("In detail", anchor=False)
    tables, shown = result.tables(), scenario or result.plan.worst.scenario
    titles = ("Depots", "Customers", "Scenarios", "Changes", "Outages")
    *tabs, proof = st.tabs([*titles[:3], "Who moves", "What is down", "Proof"])
    for tab, title in zip(tabs, titles, strict=True):
        table = tables.get(title)
        if table is not None and title in titles[3:]:
            tab.caption(text.markdown_text(f"In {shown}."))
            table = table[table["scenario"] == shown].drop(columns="scenario")
        with tab:
            if table is None or table.empty:
                st.caption("None.")
            else:
                show_table(table, view.COLUMN_LABELS, text.currency(result.case), name=title.lower())
    with proof:
        st.caption(text.markdown_text(" ".join((result.info.describe(), *result.info.notes))))
        show_chart(convergence_chart(result.info, text.currency(result.case)), key="convergence")
