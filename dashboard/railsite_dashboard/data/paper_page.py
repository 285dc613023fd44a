"""The page of a case in the paper's terms: its tables, under a map and a summary."""

import streamlit as st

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
    table_editor(draft, space.key)
