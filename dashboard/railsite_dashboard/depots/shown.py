"""The plan on screen, which may be the best so far, and the scenario or the year that it is shown in."""

from dataclasses import dataclass

import streamlit as st

from railsite import runs
from railsite.depots import DepotResult, ScenarioDetail
from railsite.errors import NoPlanError, RailsiteError
from railsite.roadmap import Roadmap, State
from railsite_dashboard.depots import on_demand
from railsite_dashboard.depots.map.site_facts import depot_facts, state_facts
from railsite_dashboard.kit import text
from railsite_dashboard.roadmap.panel import pick_state

_LONGEST_LIST = 1024


@dataclass(frozen=True)
class Shown:
    run: runs.Run
    result: DepotResult
    kind: str  # Today, Average, Worst or Any; empty for a year of the roadmap
    detail: ScenarioDetail | None  # None where it cannot be worked out
    state: State | None = None

    @property
    def finished(self) -> bool:
        return self.run.has_result

    def depot_facts(self) -> dict[str, list[str]]:
        if self.state is not None:
            return state_facts(self.result.case, self.state.detail)
        return depot_facts(self.result, self.detail)

    @property
    def where(self) -> str:
        """As Markdown."""
        if self.state is not None:
            return f"in {self.state.year}, in the future “{text.markdown_text(self.state.future)}”"
        if self.detail is None or self.kind == "Today":
            return "under today's lines"
        return f"in scenario {text.markdown_text(self.detail.name)}"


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
        persist_state="page",
    )


def _pick_name(run_id: str, result: DepotResult) -> str:
    names, key = result.scenario_names, f"scenario-{run_id}"
    if len(names) > _LONGEST_LIST:
        return names[st.number_input("Scenario number", 1, len(names), key=key) - 1]
    plans = result.line_plans
    return st.selectbox(
        "Scenario",
        names,
        format_func=lambda name: f"{name} · line plan: {plans[name]}",
        key=key,
        label_visibility="collapsed",
    )


def _searched() -> set[tuple[str, str]]:
    return st.session_state.setdefault("thorough-scenarios", set())


def _detail(run: runs.Run, result: DepotResult, kind: str) -> ScenarioDetail:
    if kind == "Today":
        return on_demand.scenario(result, None)
    if kind == "Average":
        return result.shown
    detail = result.worst if kind == "Worst" else on_demand.scenario(result, _pick_name(run.id, result))
    if (run.id, detail.name) not in _searched():
        return detail
    if (better := on_demand.searched_scenario(result, detail.name)) is None:
        st.caption("Looking for cheaper changes…")
    return better or detail


def pick_scenario(run: runs.Run, result: DepotResult) -> Shown:
    kind = _pick_kind(result)
    try:
        return Shown(run, result, kind, _detail(run, result, kind))
    except RailsiteError as error:
        today = "These depots, planned for the scenarios, cannot serve today's lines without changes."
        st.warning(today if kind == "Today" and isinstance(error, NoPlanError) else text.markdown_text(error))
        return Shown(run, result, kind, None)


def pick_year(run: runs.Run, result: DepotResult, roadmap: Roadmap) -> Shown:
    state = pick_state(roadmap)
    return Shown(run, result, "", state.detail, state)


def offer_search(shown: Shown) -> None:
    """For a scenario whose later changes are not proven the cheapest."""
    detail = shown.detail
    if detail is None or detail.is_best or shown.kind not in ("Worst", "Any") or not shown.finished:
        return
    st.button(
        "Total is an upper bound: look for cheaper changes",
        type="tertiary",
        icon=":material/search:",
        help=f"Takes up to {on_demand.THOROUGH_SECONDS:g} seconds.",
        on_click=_searched().add,
        args=((shown.run.id, detail.name),),
        disabled=(shown.run.id, detail.name) in _searched(),
    )
