"""What the relief, service-truck and outage pages show alike under their maps."""

from collections.abc import Callable, Mapping

import plotly.graph_objects as go
import streamlit as st

from railsite.results import Result, RunInfo, describe_gap
from railsite_dashboard.kit.layout import show_chart
from railsite_dashboard.kit.run_panel import RunPanel
from railsite_dashboard.kit.text import markdown_text

NO_DEMAND = "No station has a demand. On the Data page, give one to each station that needs service."


def show_notes(result: Result) -> None:
    """What the figures rest on, where nobody has to open a tab to learn it."""
    if result.info.notes:
        st.caption("  \n".join(map(markdown_text, result.info.notes)))


def show_tabs(parts: Mapping[str, Callable[[], None]], key: str, first: str | None = None) -> None:
    """Titles to what they show. Only the open one is drawn."""
    tabs = st.tabs(list(parts), default=first, key=key, on_change="rerun")
    for tab, show in zip(tabs, parts.values(), strict=True):
        if tab.open:
            with tab:
                show()


def show_proof(cost: float, lower_bound: float, info: RunInfo, chart: go.Figure) -> None:
    st.markdown(markdown_text(f"{describe_gap(cost, lower_bound)} {info.describe()}"))
    show_chart(chart, key="convergence")


def show_exports(panel: RunPanel) -> None:
    st.subheader("Take it with you", anchor=False)
    panel.exports()
