"""Outages: the controls, the map with its figures, and the details under it."""

import streamlit as st

from railsite.disruption.problem.outages import group_events, listed_events
from railsite_dashboard.disruption.controls import outage_controls
from railsite_dashboard.disruption.map import first_stage_map, preview_map, scenario_map
from railsite_dashboard.disruption.results import show_details, show_summary
from railsite_dashboard.kit.controls import tiles_wanted
from railsite_dashboard.kit.layout import hero_columns, page_heading, show_map
from railsite_dashboard.kit.run_panel import RunPanel
from railsite_dashboard.kit.sister_page import NO_DEMAND, show_exports

panel = RunPanel("disruption")
with st.sidebar:
    case, options = outage_controls(panel)
    has_demand = bool(case.stations.demand.any())
    panel.solve_button(case, options if has_demand else None, autostart=True)

page_heading("Outages", "Which depots to open now, and how to recover when sites and tracks go down")
left, right = hero_columns()
result = panel.result
next_step = "Add an outage to the list." if options is None else "Press Solve to plan for outages."
with right.container():
    panel.status(empty=next_step if has_demand else NO_DEMAND)
if panel.run is None or result is None:
    listed = () if options is None else group_events(options.outages or listed_events(case))
    with left:
        show_map(preview_map(case, listed, tiles=tiles_wanted()))
else:
    with right:
        scenario = show_summary(panel.run.id, result)
    with left:
        if scenario is None:
            show_map(first_stage_map(result, tiles=tiles_wanted()))
        else:
            show_map(scenario_map(result, *result.scenario(scenario), tiles=tiles_wanted()))
    show_details(panel, result, scenario)
    show_exports(panel)
