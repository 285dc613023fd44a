"""Upload, check, edit and save a network."""

import streamlit as st

from railsite.errors import InputError
from railsite_dashboard.data.editor import table_editor
from railsite_dashboard.data.layer import layer_preview
from railsite_dashboard.data.network_map import case_map
from railsite_dashboard.data.overview import show_doubts, show_problems, show_summary
from railsite_dashboard.data.saving import discard_control, save_control
from railsite_dashboard.data.timetable import timetable_choices
from railsite_dashboard.data.upload import encoding_control, upload_control
from railsite_dashboard.data.workspace import Workspace
from railsite_dashboard.kit.layout import hero_columns, page_heading, show_map
from railsite_dashboard.kit.navigation import page_file
from railsite_dashboard.kit.text import markdown_text

space = Workspace.current()
draft = unreadable = None
try:
    draft = space.draft()
except InputError as error:
    unreadable = error.problems

with st.sidebar:
    titles = space.titles()
    st.session_state["data-network"] = space.key
    st.selectbox(
        "Network",
        list(titles),
        format_func=titles.__getitem__,
        key="data-network",
        on_change=lambda: space.show(st.session_state["data-network"]),
        help="The network to look at, edit or download.",
    )
    upload_control(space, draft)
    if draft:
        encoding_control(space, draft)
        save_control(space, draft)
    discard_control(space)
    space.keep()

page_heading("Data", "Bring your own railway, or change one of ours.")
with st.container():
    show_problems("The upload was not used, and nothing has changed.", space.refused)
    show_problems("This network cannot be read.", unreadable or ())
    timetable_choices(space)

if draft and not layer_preview(draft):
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
        if draft.notes:
            with st.expander(f"What was assumed and left out ({len(draft.notes)})"):
                st.markdown("\n".join(f"- {markdown_text(note)}" for note in draft.notes))
    with st.container(horizontal=True, vertical_alignment="center"):
        st.subheader("Tables", anchor=False)
        st.button("Undo", icon=":material/undo:", disabled=not draft.history, on_click=draft.undo)
    with st.container():
        table_editor(draft, space.key)
    show_problems("Problems to mend before saving.", draft.problems)
    show_problems("Warnings.", draft.warnings, warning=True)
