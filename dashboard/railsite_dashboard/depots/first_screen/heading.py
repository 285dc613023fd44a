"""The heading's row, which has room for one piece of news: the solve under way, or what it changed."""

from dataclasses import replace

import streamlit as st

from railsite.compare import Comparison, compare
from railsite.depots import DepotResult
from railsite.errors import RailsiteError
from railsite_dashboard.depots.first_screen.what_changed import (
    closer_gap,
    describe_what_changed,
    is_same_plan,
)
from railsite_dashboard.kit import text
from railsite_dashboard.kit.layout import page_heading
from railsite_dashboard.kit.navigation import page_file
from railsite_dashboard.kit.run_panel import RunPanel

_TITLE = "Depot planning"
_PURPOSE = "Where to build maintenance depots, and how large, when the future is uncertain"


@st.cache_resource(max_entries=16, show_spinner=False)
def _compared(previous: str, run_id: str) -> Comparison:
    return compare(previous, run_id)


def _since_last_result(panel: RunPanel) -> Comparison | None:
    previous = panel.previous
    if panel.run is None or previous is None or previous == panel.run.id:
        return None
    try:
        comparison = _compared(previous, panel.run.id)
    except RailsiteError:  # deleted since, or stopped before it had a plan
        return None
    return comparison if comparison.first.case.name == comparison.second.case.name else None


def _show_what_changed(panel: RunPanel, comparison: Comparison) -> None:
    assert panel.run is not None
    result = comparison.second
    with st.container(key="what-changed", horizontal=True, vertical_alignment="center", wrap=False):
        st.markdown(text.markdown_text(describe_what_changed(comparison)), width="stretch")
        if not is_same_plan(comparison):
            both = {"a": panel.previous or "", "b": panel.run.id}
            st.page_link(page_file("compare"), label="Compare", icon=":material/compare:", query_params=both)
        elif (gap := closer_gap(result)) is not None:
            aim = f"to within {text.gap_percent(gap)} of the best" if gap else "for the very best plan"
            if st.button(
                "Look closer", type="tertiary", icon=":material/search:", help=f"Solve again, {aim}."
            ):
                panel.solve(result.case, replace(result.options, gap=gap, baseline=True, **result.as_start()))


def show_heading(panel: RunPanel, result: DepotResult | None) -> None:
    """Without a result the run's state stands beside the map instead, where the figures will be."""
    with st.container(key="planning-heading", horizontal=True, vertical_alignment="center", wrap=False):
        if result is None or panel.run is None:
            page_heading(_TITLE, _PURPOSE)
            return
        has_state = panel.stale or panel.run.state != "done"
        comparison = None if has_state else _since_last_result(panel)
        with st.container(width="content"):
            page_heading(_TITLE, "" if has_state or comparison else _PURPOSE)
        with st.container(gap="xxsmall"):
            panel.status(compact=True)
            if comparison is not None:
                _show_what_changed(panel, comparison)
