"""Upload, check, edit and save a network."""

from pathlib import Path

import streamlit as st

from railsite.errors import InputError
from railsite_dashboard.data.layer import layer_preview
from railsite_dashboard.data.overview import show_problems
from railsite_dashboard.data.paper_page import show_paper_page
from railsite_dashboard.data.saving import discard_control, save_control
from railsite_dashboard.data.steps.frame import show_step, step_bar
from railsite_dashboard.data.timetable import timetable_choices
from railsite_dashboard.data.upload import encoding_control, upload_control
from railsite_dashboard.data.workspace import Workspace
from railsite_dashboard.kit.layout import page_heading

space = Workspace.current()
draft = unreadable = None
try:
    draft = space.draft()
except InputError as error:
    unreadable = error.problems
has_steps = draft is not None and draft.case.in_railway_terms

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
        save_control(space, draft, is_main=not has_steps)  # the steps have a button of their own
    discard_control(space)
    space.keep()

st.html(Path(__file__).with_name("page.css"))
step = None
with st.container(key="data-heading", horizontal=True, vertical_alignment="center"):
    if draft and has_steps:
        step = step_bar(space, draft)
    else:
        page_heading("Data", "Bring your own railway, or change one of ours.")
with st.container(key="data-notices"):
    show_problems("The upload was not used, and nothing has changed.", space.refused)
    show_problems("The network was not saved.", space.not_saved)
    space.not_saved = ()
    show_problems("This network cannot be read.", unreadable or ())
    timetable_choices(space, None)

if draft and not layer_preview(draft):
    if step:
        show_step(step, space, draft)
    else:
        show_paper_page(space, draft)
