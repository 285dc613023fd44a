"""The map and the figures beside it: all that an audience sees without scrolling."""

from contextlib import suppress
from dataclasses import asdict, replace
from functools import partial
from typing import Any

import streamlit as st

from railsite import runs
from railsite.case import Case
from railsite.depots import DepotResult
from railsite.depots.answer.result import COST_LABELS
from railsite.errors import RailsiteError
from railsite_dashboard.depots import on_demand
from railsite_dashboard.depots.controls.rules import SiteRules
from railsite_dashboard.depots.map import plan_map, sites_map
from railsite_dashboard.depots.map.marks import mark_rules, mark_verdicts
from railsite_dashboard.depots.shown import Shown, offer_search
from railsite_dashboard.depots.tabs.worth import Worth
from railsite_dashboard.depots.view import COST_COLOURS
from railsite_dashboard.depots.wording import describe_changes, describe_later_changes, headline_figures
from railsite_dashboard.kit import controls, text
from railsite_dashboard.kit.layout import pick_on_map, show_figures, show_split
from railsite_dashboard.kit.maps import map_html
from railsite_dashboard.kit.run_panel import RunPanel
from railsite_dashboard.kit.run_status import while_active

_POLL_SECONDS = 0.5
_MOST_SCENARIOS_UNASKED = 1024  # beyond this, searching them all waits until its tab is opened
_FLEET = "fleet-on-map"


@st.fragment(run_every=_POLL_SECONDS)
def _show_closing_gap(run_id: str, result: DepotResult) -> None:
    progress = while_active(run_id).progress
    if progress is not None and progress.lower_bound is not None:
        result = replace(result, lower_bound=max(result.lower_bound, progress.lower_bound))
    show_figures(headline_figures(result, finished=False))


def show_headline(panel: RunPanel, run: runs.Run, result: DepotResult) -> None:
    with st.container(key="headline", gap="xsmall"):
        if run.active:
            _show_closing_gap(run.id, result)
        else:
            show_figures(headline_figures(result, finished=run.has_result))
        lacks_baseline = result.has_existing_depots and not result.options.baseline
        if lacks_baseline and st.button("Work out the saving", type="tertiary", icon=":material/calculate:"):
            panel.solve(result.case, replace(result.options, baseline=True, **result.as_start()))


def _across_scenarios(shown: Shown) -> str:
    result, count = shown.result, len(shown.result.scenario_costs)
    if shown.finished and result.options.recovery and 1 < count <= _MOST_SCENARIOS_UNASKED:
        with suppress(RailsiteError):  # its tab says why
            found = on_demand.later_changes(result)
            return describe_later_changes(found[0], most=1) if found else "Looking at the other scenarios…"
    return ""


def show_costs(shown: Shown) -> None:
    result, detail = shown.result, shown.detail
    if detail is None:
        return
    is_mean = shown.kind == "Average"
    split = result.split if is_mean else detail.split
    costs = asdict(split)
    parts = [
        (COST_LABELS[name], costs[name], colour)
        for name, colour in COST_COLOURS.items()
        if costs[name] or name == "depots"
    ]
    money = partial(text.money, symbol=text.currency(result.case), short=True, like=split.total)
    show_split(parts, money, "Average a year" if is_mean else "Total a year")
    if shown.kind == "Today":
        st.caption("Today's lines on the planned depots, with the scenarios' median interchange budget.")
        return
    words = f"Scenario {detail.name}, line plan “{detail.line_plan}”."
    if is_mean:
        words = f"The map shows {detail.name}, the scenario nearest to the average."
    elif detail.name == result.worst_scenario and detail.cost < result.scenario_costs.max() * (1 - 5e-4):
        words += " Solved on its own, it is cheaper than the solve allowed for."
    st.caption(text.markdown_text(f"{words} {describe_changes(result, detail)} {_across_scenarios(shown)}"))
    offer_search(shown)


def _pick_fleet(shown: Shown | None) -> str | None:
    if shown is None or not shown.result.has_fleets:
        return None
    fleets = {fleet for depot in shown.result.depots for fleet in depot.fleets}
    fleets |= {each.stock for each in (shown.detail.fleets if shown.detail else ())}
    with st.container(key="fleet-picker"):
        fleet = st.selectbox(
            "Fleet on the map",
            ["", *sorted(fleets, key=str.casefold)],
            format_func=lambda fleet: fleet or "All fleets",
            key=_FLEET,
            label_visibility="collapsed",
            persist_state="page",
        )
    return fleet or None


@st.cache_resource(max_entries=40, show_spinner=False)
def _plan_page(
    _shown: Shown,
    identity: tuple[object, ...],
    rules: dict[str, str],
    verdicts: tuple[tuple[str, str, str], ...],
    **look: Any,
) -> str:
    """Kept, since every move of a control draws the page again. `identity` stands for `_shown`."""
    drawn = plan_map(_shown.result, _shown.detail, all_sites=True, **look)
    mark_rules(drawn, rules)
    mark_verdicts(drawn, verdicts)
    return map_html(drawn)


def show_main_map(case: Case, rules: SiteRules, shown: Shown | None, worth: Worth | None) -> None:
    """Always in one place on the page, so that it is redrawn without flicker."""
    with st.container(key="planning-map", gap=None):
        frame, tiles = st.container(), controls.tiles_wanted()
        fleet = _pick_fleet(shown)
    if shown is None:
        drawn = sites_map(case, tiles=tiles)
        mark_rules(drawn, rules.in_force)
        page = map_html(drawn)
    else:
        scenario = shown.detail and (shown.kind, shown.detail.name, shown.detail.cost)
        identity = shown.run.id, shown.result.cost, shown.result.plan, scenario
        verdicts = worth.verdicts if worth else ()
        page = _plan_page(
            shown, identity, rules.in_force, verdicts, tiles=tiles, fleet=fleet, served_by=rules.chosen
        )
    with frame:
        pick_on_map(page, rules.site_key)
