"""The row under the first screen: the exports, and the studies that start from this plan."""

import streamlit as st

from railsite import runs
from railsite.runs.rows import LONGEST_NAME
from railsite.wording import listing
from railsite_dashboard.kit import text
from railsite_dashboard.kit.navigation import page_file
from railsite_dashboard.kit.run_panel import RunPanel
from railsite_dashboard.kit.run_titles import describe_run

_STUDIES = {"scale-economy": "Economies of scale", "unplanned": "Failures", "": "Another study"}
_MOST_BESIDE = 3  # more columns would not fit an A4 page


def _pick_options(run: runs.Run) -> tuple[tuple[str, str], ...]:
    """The names and ids of the saved runs that the report sets beside this one."""
    others = {each.id: each for each in runs.list_runs("depots") if each.has_result and each.id != run.id}
    with st.popover("Options in the report", icon=":material/view_column:"), st.container(width=420):
        chosen = st.multiselect(
            "Saved runs to set beside the recommendation and waiting",
            list(others),
            format_func=lambda run_id: describe_run(others[run_id]),
            key="beside",
            max_selections=_MOST_BESIDE,
            select_all=False,
            placeholder="Choose runs",
        )
        names = [
            st.text_input(
                f"Name of {text.markdown_text(describe_run(others[run_id]))}",
                others[run_id].name,
                max_chars=LONGEST_NAME,
                key=f"beside-name-{run_id}",
            )
            for run_id in chosen
        ]
        if names:
            columns = [
                name or others[run_id].name or run_id for name, run_id in zip(names, chosen, strict=True)
            ]
            st.caption(text.markdown_text(f"The report will show {listing(columns)}."))
        if st.button("Cost a plan of your own", type="tertiary", icon=":material/edit:"):
            st.switch_page(page_file("compare"), query_params={"a": run.id})
    return tuple(zip(names, chosen, strict=True))


def show_take_along(panel: RunPanel, run: runs.Run) -> None:
    with st.container(horizontal=True, gap="xsmall", vertical_alignment="center"):
        exports = st.container(width="content")
        beside = _pick_options(run)
        with exports:
            panel.exports(beside)
        st.space("stretch")
        st.caption("Study", width="content")
        for kind, label in _STUDIES.items():
            if st.button(label, type="tertiary", icon=":material/query_stats:"):
                st.switch_page(
                    page_file("studies"), query_params={"run": run.id} | ({"kind": kind} if kind else {})
                )
