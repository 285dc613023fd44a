"""Service trucks: depots that may fail, and the tours that fall back from one to the next."""

import streamlit as st

from railsite.trucks import TruckResult
from railsite_dashboard.kit.controls import tiles_wanted
from railsite_dashboard.kit.layout import hero_columns, page_heading, show_map
from railsite_dashboard.kit.run_panel import RunPanel
from railsite_dashboard.kit.sister_page import NO_DEMAND, show_exports
from railsite_dashboard.trucks.controls import truck_controls
from railsite_dashboard.trucks.details import show_details
from railsite_dashboard.trucks.first_screen import show_result
from railsite_dashboard.trucks.map import tours_map, yards_map

panel = RunPanel("trucks")
with st.sidebar:
    case, options = truck_controls(panel)
    has_yards = bool(case.stations.demand.any())
    panel.solve_button(case, options if has_yards else None, autostart=True)

page_heading("Service trucks", "Where to base the trucks that serve the yards, when a depot may be down")
left, right = hero_columns()
with right.container():
    panel.status(empty="Press Solve to plan depots and tours." if has_yards else NO_DEMAND, on_map=False)
result = panel.result
if panel.run is None or result is None:
    so_far = panel.so_far(TruckResult) if panel.run and panel.run.active else None
    with left:
        show_map(tours_map(so_far, tiles=tiles_wanted()) if so_far else yards_map(case, tiles=tiles_wanted()))
else:
    with right:
        drawn = show_result(panel.run.id, result)
    with left:
        show_map(drawn)
    show_details(result)
    show_exports(panel)
