"""What the steps share: the bar that leads through them, and the map beside each."""

import streamlit as st

from railsite_dashboard.data.draft import Draft
from railsite_dashboard.data.editor import table_editor
from railsite_dashboard.data.overview import show_doubts, show_notes
from railsite_dashboard.data.saving import plan_button
from railsite_dashboard.data.steps import depots, fleets, futures, network, prices
from railsite_dashboard.data.steps.form import Form
from railsite_dashboard.data.steps.remarks import show_alerts
from railsite_dashboard.data.timetable import timetable_choices
from railsite_dashboard.data.workspace import Workspace
from railsite_dashboard.kit.layout import page_heading, show_map
from railsite_dashboard.kit.map_frame import pick_anywhere
from railsite_dashboard.kit.text import markdown_text

_STEPS = {
    "network": (network.show, "Where can each train run?"),
    "fleets": (fleets.show, "Which fleets run the lines?"),
    "depots": (depots.show, "Which depots do you have?"),
    "futures": (futures.show, "What may change, and when?"),
    "prices": (prices.show, "What does it cost?"),
}
_TABLES = "tables"
_TITLES = {name: f"{place} {name.capitalize()}" for place, name in enumerate(_STEPS, 1)} | {_TABLES: "Tables"}


def _go_to(step: str) -> None:
    st.session_state["data-step"] = step


def step_bar(space: Workspace, draft: Draft) -> str:
    """Returns the step on screen, which the address keeps over a reload."""
    step = st.session_state.get("data-step") or st.query_params.get("step")
    step = step if step in _TITLES else "network"
    _go_to(step)
    if st.query_params.get("step") != step:
        st.query_params["step"] = step
    with st.container(width="content"):
        page_heading("Data")
    key = f"data-steps-{step}"
    st.segmented_control(
        "Step",
        list(_TITLES),
        default=step,
        required=True,
        format_func=_TITLES.__getitem__,
        key=key,
        on_change=lambda: _go_to(st.session_state[key]),
        label_visibility="collapsed",
    )
    st.space("stretch")
    st.button(
        "Undo", icon=":material/undo:", type="tertiary", disabled=not draft.history, on_click=draft.undo
    )
    plan_button(space, draft)
    return str(step)


def show_step(name: str, space: Workspace, draft: Draft) -> None:
    if name == _TABLES or (draft.problems and not draft.only_fleets_clash):
        if name != _TABLES:
            st.info("The steps go on once the problems under the table are mended, or undone.")
        table_editor(draft, space.key)
        return
    show, question = _STEPS[name]
    left, right = st.container(key="data-step-frame").columns(2, gap="medium")
    with right, st.container(key="data-step-panel", gap="small"):
        with st.container(horizontal=True, horizontal_alignment="distribute", vertical_alignment="center"):
            st.subheader(question, anchor=False, width="content")
            if later := list(_STEPS)[list(_STEPS).index(name) + 1 :]:
                arrow = ":material/arrow_forward:"
                st.button("Next", icon=arrow, icon_position="right", on_click=_go_to, args=(later[0],))
        with st.container(key="data-step-alerts"):
            show_alerts(draft)
        with st.container(gap="small"):
            shown = show(Form(draft, f"{space.key}-{name}"))
        if name == "network":
            with st.container(gap="small"):
                _upload(space, draft)
    with left:
        if shown.on_pick:
            pick_anywhere(shown.page, shown.picked, shown.on_pick, key="data")
        else:
            show_map(shown.page, key="data")


def _upload(space: Workspace, draft: Draft) -> None:
    show_doubts(draft)
    with st.container(gap="xsmall"):
        timetable_choices(space, draft)
        show_notes(draft)
    hint = "" if draft.unsaved or draft.notes else "To start from your own timetable, upload it on the left."
    st.caption(markdown_text(f"{draft.guess} {draft.caveat} {hint}"))
