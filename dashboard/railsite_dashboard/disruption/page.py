"""Outages: the controls, the map with its figures, and the details under it."""

import streamlit as st

from railsite import runs
from railsite.disruption.problem.outages import group_events, listed_events
from railsite_dashboard.disruption.controls import COMPARE, outage_controls
from railsite_dashboard.disruption.map import preview_map
from railsite_dashboard.disruption.results import plan_map, show_details, show_summary
from railsite_dashboard.kit.controls import tiles_wanted
from railsite_dashboard.kit.layout import hero_columns, page_heading, show_map
from railsite_dashboard.kit.run_panel import RunPanel
from railsite_dashboard.kit.run_status import client_token

_ASKED_TO_COMPARE = "outages-asked-to-compare"

panel = RunPanel("disruption")
with st.sidebar:
    case, options = outage_controls(panel)
    if st.session_state.pop(_ASKED_TO_COMPARE, False) and options is not None:
        panel.show(runs.submit("disruption", case, options, client=client_token()))
    panel.solve_button(case, options, autostart=True)


def compare() -> None:
    st.session_state[panel.key(COMPARE)] = st.session_state[_ASKED_TO_COMPARE] = True


page_heading("Outages", "Which depots to open now, and how to recover when sites and tracks go down")
left, right = hero_columns()
result = panel.result
with right.container():
    panel.status(
        empty="Add an outage to the list." if options is None else "Press Solve to plan for outages."
    )
if panel.run is None or result is None:
    listed = () if options is None else group_events(options.outages or listed_events(case))
    with left:
        show_map(preview_map(case, listed, tiles=tiles_wanted()))
else:
    with right:
        scenario = show_summary(panel.run.id, result)
    with left:
        show_map(plan_map(panel.run.id, scenario, tiles_wanted()))
    show_details(result, scenario, compare)
    st.subheader("Take it with you", anchor=False)
    panel.exports()
