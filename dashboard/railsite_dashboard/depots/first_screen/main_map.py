"""The map of the first screen, with its fleet picker."""

from typing import Any

import streamlit as st

from railsite.case import Case
from railsite_dashboard.depots.controls.rules import SiteRules
from railsite_dashboard.depots.map import plan_map, sites_map, state_map
from railsite_dashboard.depots.map.marks import mark_rules, mark_verdicts
from railsite_dashboard.depots.shown import Shown
from railsite_dashboard.depots.tabs.worth import Worth
from railsite_dashboard.kit import controls
from railsite_dashboard.kit.layout import pick_on_map
from railsite_dashboard.kit.maps import map_html

_FLEET = "fleet-on-map"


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
    if _shown.state is None:
        drawn = plan_map(_shown.result, _shown.detail, all_sites=True, **look)
    else:
        drawn = state_map(_shown.result, _shown.state, all_sites=True, **look)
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
        identity = shown.run.id, shown.result.cost, shown.result.plan, scenario, shown.where
        verdicts = worth.verdicts if worth and shown.state is None else ()
        page = _plan_page(
            shown, identity, rules.in_force, verdicts, tiles=tiles, fleet=fleet, served_by=rules.chosen
        )
    with frame:
        pick_on_map(page, rules.site_key)
