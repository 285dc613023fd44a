"""Depot planning."""

import streamlit as st

from railsite_dashboard.layout import hero_columns, page_heading, show_map
from railsite_dashboard.maps import NetworkMap
from railsite_dashboard.run_panel import RunPanel

panel = RunPanel("depots")
with st.sidebar:
    case = panel.pick_network()
    panel.solve_button(case, None)
page_heading("Depot planning", "Where to build maintenance depots, and how large")
left, right = hero_columns()
with left:
    show_map(NetworkMap(case))
with right:
    panel.status()
