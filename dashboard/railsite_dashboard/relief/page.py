"""Relief trains: the controls, the map beside the front, and the details under it."""

import streamlit as st

from railsite_dashboard.kit.controls import tiles_wanted
from railsite_dashboard.kit.layout import hero_columns, page_heading, show_map
from railsite_dashboard.kit.maps import NetworkMap
from railsite_dashboard.kit.run_panel import RunPanel
from railsite_dashboard.relief.controls import relief_controls
from railsite_dashboard.relief.details import show_details
from railsite_dashboard.relief.first_screen import show_choice
from railsite_dashboard.relief.map import plan_map

panel = RunPanel("relief")
with st.sidebar:
    case, options, weight = relief_controls(panel)
    panel.solve_button(case, options, autostart=True)

page_heading("Relief trains", "Where to base them, to cover the most exposed tracks and reach all quickly")
left, right = hero_columns()
with right.container():
    panel.status(empty="Press Solve to place relief trains on this network.")
if panel.run is None or panel.result is None:
    with left:
        show_map(NetworkMap(case, tiles=tiles_wanted()))
else:
    with right:
        result, colouring = show_choice(panel.run.id, panel.result, weight)
    with left:
        show_map(plan_map(result, colouring, tiles=tiles_wanted()))
    show_details(panel, result)
