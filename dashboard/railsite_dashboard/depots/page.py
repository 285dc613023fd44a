"""Depot planning: the controls, the map with its figures, and the details under it."""

from dataclasses import replace
from operator import itemgetter
from pathlib import Path

import streamlit as st

from railsite.depots import DepotResult
from railsite_dashboard.depots.controls.sidebar import planning_controls, solve_button
from railsite_dashboard.depots.first_screen.figures import show_costs, show_headline, show_main_map
from railsite_dashboard.depots.first_screen.heading import show_heading
from railsite_dashboard.depots.first_screen.site_card import show_site
from railsite_dashboard.depots.shown import pick_scenario
from railsite_dashboard.depots.tabs.details import show_details
from railsite_dashboard.depots.tabs.worth import Worth, make_way_for_solve
from railsite_dashboard.kit.layout import hero_columns
from railsite_dashboard.kit.navigation import open_run
from railsite_dashboard.kit.run_panel import RunPanel

st.html(Path(__file__).with_name("page.css"))
panel = RunPanel("depots")
with st.sidebar:
    case, options, rules = planning_controls(panel)
result = panel.result or panel.so_far(DepotResult, differs=itemgetter("cost", "depots", "baseline"))
if options is not None and result is not None:
    options = replace(options, **result.as_start())  # a what-if is quick from the plan on screen
with st.sidebar:
    solve_button(panel, case, options)
run = panel.run
if run is not None and run.active:
    make_way_for_solve()
worth = Worth(run.id, result) if run is not None and run.has_result and result is not None else None

show_heading(panel, result)
left, right = hero_columns()
with right:
    top, card, scenario = st.container(), st.container(), st.container()
shown = None
if run is None or result is None:
    with top:
        panel.status(empty="Press Solve to plan the depots of this network.")
else:
    with top:
        show_headline(panel, run, result)
    with scenario:
        shown = pick_scenario(run, result)
with left:
    show_main_map(case, rules, shown, worth)
with card:
    show_site(case, rules, shown, worth)

if shown is not None:
    with scenario:
        show_costs(shown)
    below = st.container()
    if worth is not None:
        st.subheader("Take it with you", anchor=False)
        with st.container(horizontal=True, gap="xsmall"):
            with st.container(width="content"):
                panel.exports()
            purpose = "Vary one assumption, starting from this run's settings and rules."
            if st.button("Study this what-if", icon=":material/query_stats:", help=purpose):
                open_run("study", shown.run.id)
    with below:
        show_details(shown, worth)
    if worth is not None:
        worth.follow()
