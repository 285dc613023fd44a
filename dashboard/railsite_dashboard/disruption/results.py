"""A finished outage plan on the page: the first screen, and the details under it."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import pandas as pd
import streamlit as st

from railsite.disruption import DisruptionResult
from railsite_dashboard.disruption import view
from railsite_dashboard.kit import text
from railsite_dashboard.kit.layout import show_chart, show_figures, show_split, show_table
from railsite_dashboard.kit.run_panel import RunPanel
from railsite_dashboard.kit.sister_page import show_notes, show_proof, show_tabs

_EVENTS = {"site_down": "Site down", "track_down": "Track down", "no_demand": "No demand"}


def show_summary(run_id: str, result: DisruptionResult) -> str | None:
    """The column beside the map. Returns the scenario to draw, or None for the first stage."""
    show_figures(view.headline_figures(result))
    if words := result.describe_todays_depots():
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


def _show_comparisons(panel: RunPanel, result: DisruptionResult) -> None:
    options = result.options
    left, right = st.columns(2, gap="large")
    left.subheader("The price of robustness", anchor=False)
    right.subheader("The gain of recovery", anchor=False)
    with left:
        if result.price_of_robustness:
            st.caption(text.markdown_text(view.describe_price(result)))
            if len(result.price_of_robustness) > 1:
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
    asked = options.gain_of_recovery and options.price_of_robustness
    if not asked and st.button("Work out both", icon=":material/compare_arrows:"):
        panel.solve(result.case, replace(options, gain_of_recovery=True, price_of_robustness=True))


def _show_table(result: DisruptionResult, title: str, scenario: str | None = None) -> None:
    table = result.tables().get(title, pd.DataFrame({"scenario": []}))
    if scenario is not None:
        st.caption(text.markdown_text(f"In {scenario}."))
        table = table[table["scenario"] == scenario].drop(columns="scenario")
    if table.empty:
        st.caption("None.")
        return
    if title == "Outages":  # which exports keep in the form of the disruptions table
        names = dict(zip(result.case.stations.ids, result.case.stations.names, strict=True))
        table = table.assign(
            event=table["event"].map(_EVENTS), station=table["station"].map(names), to=table["to"].map(names)
        )
    show_table(table, view.COLUMN_LABELS, text.currency(result.case), name=title.lower())


def show_details(panel: RunPanel, result: DisruptionResult, scenario: str | None) -> None:
    show_notes(result)
    show_chart(view.ranking_chart(result), key="ranking", title="Scenarios ranked by cost")
    _show_comparisons(panel, result)
    st.subheader("In detail", anchor=False)
    table, shown = partial(_show_table, result), scenario or result.plan.worst.scenario
    parts: dict[str, Callable[[], None]] = {
        **{title: partial(table, title) for title in ("Depots", "Customers", "Scenarios")},
        "Who moves": partial(table, "Changes", shown),
        "What is down": partial(table, "Outages", shown),
        "Proof": lambda: show_proof(result.cost, result.lower_bound, result.info, view.proof_chart(result)),
    }
    show_tabs(parts, "outage-details")
