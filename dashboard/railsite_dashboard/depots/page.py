"""Depot planning: the controls, the map with its figures, and the details under it."""

from dataclasses import replace

import streamlit as st

from railsite_dashboard.depots.controls import planning_controls
from railsite_dashboard.depots.details import show_details
from railsite_dashboard.depots.first_screen import show_result
from railsite_dashboard.depots.map import sites_map
from railsite_dashboard.kit.controls import tiles_wanted
from railsite_dashboard.kit.layout import hero_columns, page_heading, show_map
from railsite_dashboard.kit.run_panel import RunPanel

panel = RunPanel("depots")
with st.sidebar:
    case, options, rules = planning_controls(panel)
    result = panel.result
    if options is not None:
        # A what-if is quick when it starts from the plan on screen.
        options = replace(options, start=None if result is None else result.plan)
    panel.solve_button(case, options, autostart=True)

page_heading(
    "Depot planning", "Where to build maintenance depots, and how large, when the future is uncertain"
)
left, right = hero_columns()
with right.container():
    panel.status(empty="Press Solve to plan the depots of this network.")
if panel.run is None or result is None:
    with left:
        show_map(sites_map(case, tiles=tiles_wanted()))
else:
    drawn, detail = show_result(panel.run.id, result, right)
    with left:
        show_map(drawn)
    below = st.container()
    st.subheader("Take it with you", anchor=False)
    panel.exports()
    with below:
        show_details(panel.run.id, result, detail)
