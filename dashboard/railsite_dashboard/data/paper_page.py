"""The page of a case in the paper's terms: its tables, under a map and a summary."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from railsite.errors import InputError
from railsite_dashboard.data.draft import Draft
from railsite_dashboard.data.editor import table_editor
from railsite_dashboard.data.network_map import case_map
from railsite_dashboard.data.overview import show_doubts, show_notes, show_summary
from railsite_dashboard.data.workspace import Workspace
from railsite_dashboard.kit.layout import hero_columns, show_map
from railsite_dashboard.kit.navigation import page_file
from railsite_dashboard.kit.text import markdown_text


def show_paper_page(space: Workspace, draft: Draft) -> None:
    left, right = hero_columns()
    with left:
        show_map(case_map(draft.case, draft.doubts), key="data", height=440)
    with right:
        show_summary(draft)
        if draft.unsaved:
            st.info("Not saved yet. Save it to use it on the other pages.", icon=":material/edit:")
        elif st.button("Plan depots for this network", type="primary", width="stretch"):
            st.switch_page(page_file("planning"))
        st.caption(markdown_text(f"{draft.guess} {draft.caveat}"))
    with st.container():
        show_doubts(draft)
        show_notes(draft)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.subheader("Tables", anchor=False)
        st.button("Undo", icon=":material/undo:", disabled=not draft.history, on_click=draft.undo)
    table_editor(draft, space.key, _plan_actions)


def _plan_actions(draft: Draft, picker: str, row: DeltaGenerator) -> None:
    plan = st.session_state[picker]

    def copy() -> None:
        name, growth = st.session_state["data-new-plan"], st.session_state["data-growth"] / 100
        try:
            st.session_state[picker] = draft.copy_plan(st.session_state[picker], name, growth)
        except InputError as error:
            st.session_state["data-copy-error"] = str(error)

    with row.popover("Copy this plan", icon=":material/content_copy:", disabled=not draft.case.lines.ids):
        with st.form("data-copy-plan", border=False):
            st.text_input("Name of the new plan", key="data-new-plan", max_chars=60)
            st.number_input("Change in visits (%)", -100, 1000, 0, 5, key="data-growth")
            st.form_submit_button("Make the copy", on_click=copy)
        if error := st.session_state.pop("data-copy-error", None):
            st.error(markdown_text(error))
    row.button(
        "Remove this plan",
        icon=":material/delete:",
        disabled=plan == draft.plans[0],
        help="Also removes its scenarios. Today's plan cannot be removed.",
        on_click=draft.remove_plan,
        args=(plan,),
    )
    scenarios = draft.tables.get("scenarios")
    if scenarios and plan != draft.plans[0] and all(each.get("plan") != plan for each in scenarios):
        st.info("No scenario uses this plan yet. Add one under Scenarios.", icon=":material/info:")
