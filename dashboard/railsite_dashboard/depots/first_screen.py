"""The map and the figures beside it: all that an audience sees without scrolling."""

from dataclasses import asdict
from functools import partial

import numpy as np
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from railsite.depots import CostSplit, DepotResult, ScenarioDetail
from railsite.depots.answer.result import COST_LABELS
from railsite.errors import NoPlanError
from railsite_dashboard.depots import on_demand
from railsite_dashboard.depots.map import plan_map
from railsite_dashboard.depots.view import COST_COLOURS, describe_changes, headline_figures
from railsite_dashboard.kit import controls, text
from railsite_dashboard.kit.layout import show_figures, show_split
from railsite_dashboard.kit.maps import map_html

_LONGEST_LIST = 1024


def _pick_kind(result: DepotResult) -> str:
    """It starts on what the headline cost is made of."""
    own = "Worst" if result.options.objective == "worst" else "Average"
    return st.segmented_control(
        "Scenario on the map",
        list(dict.fromkeys(("Today", own, "Worst", "Any"))),
        default=own,
        required=True,
        key=f"scenario-kind-{own}",
        help="The same depots under today's lines, in the dearest scenario, or in one you choose.",
        width="stretch",
    )


def _pick_scenario(run_id: str, result: DepotResult, kind: str) -> str | None:
    """The name of the scenario to show, or None for today."""
    if kind == "Average":
        return result.scenario_names[int(np.abs(result.scenario_costs - result.cost).argmin())]
    if kind != "Any":
        return result.worst_scenario if kind == "Worst" else None
    names, key = result.scenario_names, f"scenario-{run_id}"
    if len(names) > _LONGEST_LIST:
        return names[st.number_input("Scenario number", 1, len(names), key=key) - 1]
    plans = dict(zip(names, result.scenarios_table()["line_plan"], strict=True))
    return st.selectbox(
        "Scenario",
        names,
        format_func=lambda name: f"{name} · line plan: {plans[name]}",
        key=key,
        label_visibility="collapsed",
    )


def _show_costs(result: DepotResult, split: CostSplit, total: str) -> None:
    parts = [(COST_LABELS[name], cost, COST_COLOURS[name]) for name, cost in asdict(split).items()]
    show_split(
        parts, partial(text.money, symbol=text.currency(result.case), short=True, like=split.total), total
    )


def _show_scenario(result: DepotResult, detail: ScenarioDetail, kind: str) -> None:
    if kind == "Average":
        _show_costs(result, result.split, "Average a year")
        words = f"The map shows {detail.name}, the scenario nearest to the average."
        st.caption(text.markdown_text(f"{words} {describe_changes(result, detail)}"))
        return
    _show_costs(result, detail.split, "Total a year")
    if kind == "Today":
        st.caption("Today's lines on the planned depots, with the scenarios' median interchange budget.")
        return
    words = f"Scenario {detail.name}, line plan “{detail.line_plan}”. {describe_changes(result, detail)}"
    if detail.name == result.worst_scenario and detail.cost < np.max(result.scenario_costs) * (1 - 5e-4):
        words += " Solved on its own, it is cheaper than the solve allowed for."
    st.caption(text.markdown_text(words))


def show_result(
    run_id: str, result: DepotResult, beside: DeltaGenerator
) -> tuple[str, ScenarioDetail | None]:
    """Fill the column beside the map. Returns the map, and the scenario that it shows."""
    with beside:
        show_figures(headline_figures(result))
        kind = _pick_kind(result)
        name = _pick_scenario(run_id, result, kind)
        thorough = st.session_state.setdefault("thorough-scenarios", set())
        seconds = on_demand.THOROUGH_SECONDS if (run_id, name) in thorough else on_demand.QUICK_SECONDS
        try:
            detail = on_demand.scenario(run_id, name, seconds)
        except NoPlanError as error:
            today = "These depots, planned for the scenarios, cannot serve today's lines without changes."
            st.warning(today if name is None else text.markdown_text(error))
            return map_html(plan_map(result, tiles=controls.tiles_wanted())), None
        _show_scenario(result, detail, kind)
        if not detail.is_best and kind in ("Worst", "Any"):
            st.button(
                "Total is an upper bound: look for cheaper changes",
                type="tertiary",
                icon=":material/search:",
                help=f"Takes up to {on_demand.THOROUGH_SECONDS:g} seconds.",
                on_click=thorough.add,
                args=((run_id, name),),
                disabled=(run_id, name) in thorough,
            )
    return on_demand.scenario_map(run_id, name, seconds, controls.tiles_wanted()), detail
