"""What the steps share: the bar that leads through them, the map, and the problems of each."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import NamedTuple

import streamlit as st

from railsite.case import Case
from railsite.case.railway.review import review
from railsite.errors import InputProblem
from railsite.network import detours
from railsite_dashboard.data.draft import Draft
from railsite_dashboard.data.editor import table_editor
from railsite_dashboard.data.overview import show_doubts, show_notes
from railsite_dashboard.data.saving import plan_button
from railsite_dashboard.data.steps import depots, fleets, futures, network, prices
from railsite_dashboard.data.steps.form import Form, take_refusal
from railsite_dashboard.data.steps.maps import StepMap
from railsite_dashboard.data.timetable import timetable_choices
from railsite_dashboard.data.workspace import Workspace
from railsite_dashboard.kit.layout import page_heading, show_map
from railsite_dashboard.kit.map_frame import pick_anywhere
from railsite_dashboard.kit.text import count, markdown_text


class _Step(NamedTuple):
    show: Callable[[Form], StepMap]
    question: str
    tables: tuple[str | None, ...]  # whose warnings it shows


_STEPS = {
    "network": _Step(network.show, "Where can each train run?", ("stations", "tracks")),
    "fleets": _Step(fleets.show, "Which fleets run the lines?", ("fleets", "lines")),
    "depots": _Step(depots.show, "Which depots do you have?", ("sites", "equipment", None)),
    "futures": _Step(futures.show, "What may change, and when?", ("plans", "scenarios")),
    "prices": _Step(prices.show, "What does it cost?", ("settings",)),
}
_TABLES = "tables"
_TITLES = {name: f"{place} {name.capitalize()}" for place, name in enumerate(_STEPS, 1)} | {_TABLES: "Tables"}
_MOST_LISTED = 3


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
    step = _STEPS[name]
    left, right = st.container(key="data-step-frame").columns(2, gap="medium")
    with right, st.container(key="data-step-panel", gap="small"):
        with st.container(horizontal=True, horizontal_alignment="distribute", vertical_alignment="center"):
            st.subheader(step.question, anchor=False, width="content")
            if later := list(_STEPS)[list(_STEPS).index(name) + 1 :]:
                arrow = ":material/arrow_forward:"
                st.button("Next", icon=arrow, icon_position="right", on_click=_go_to, args=(later[0],))
        with st.container(key="data-step-alerts"):
            _alerts(draft)
        with st.container(gap="small"):
            shown = step.show(Form(draft, f"{space.key}-{name}"))
        with st.container(gap="small"):
            _remarks(name, draft)
            if name == "network":
                _upload(space, draft)
    with left:
        if shown.on_pick:
            pick_anywhere(shown.page, shown.picked, shown.on_pick, key="data")
        else:
            show_map(shown.page, key="data")


def _alerts(draft: Draft) -> None:
    if refusal := take_refusal():
        st.error(_listed("Nothing has changed.", refusal, 8), icon=":material/error:")
    elif draft.problems:
        st.error(_listed("Mend this before saving.", draft.problems, 1), icon=":material/error:")
    elif draft.no_plan:
        st.warning(markdown_text(draft.no_plan), icon=":material/warning:")


def _listed(heading: str, problems: Sequence[InputProblem], most: int) -> str:
    """Without their places in the tables, which the steps do not show."""
    texts = [f"Row {p.row}: " * bool(p.row and not p.table) + f"{p.message} {p.remedy}" for p in problems]
    texts = [markdown_text(text) for text in dict.fromkeys(texts)]
    more = [f"And {len(texts) - most:,} more."] if texts[most:] else []
    if len(texts[:most]) == 1:
        return " ".join([f"**{heading}**", texts[0], *more])
    return "\n- ".join([f"**{heading}**\n", *texts[:most], *more])


@lru_cache(maxsize=6)
def _found_in(case: Case) -> tuple[tuple[InputProblem, ...], tuple[InputProblem, ...]]:
    """Its detours, and its figures that are far from those of real railways."""
    return tuple(InputProblem(way.message, way.remedy) for way in detours(case)), review(case).doubts


def _remarks(name: str, draft: Draft) -> None:
    if draft.problems:
        return
    ways_round, doubts = _found_in(draft.case)
    if ways_round and name in ("network", "fleets"):
        st.warning(
            _listed(f"{count(len(ways_round), 'detour')}.", ways_round, _MOST_LISTED),
            icon=":material/alt_route:",
        )
    if warnings := [p for p in (*draft.warnings, *doubts) if p.table in _STEPS[name].tables]:
        st.warning(_listed("Worth a look.", warnings, _MOST_LISTED), icon=":material/warning:")


def _upload(space: Workspace, draft: Draft) -> None:
    show_doubts(draft)
    with st.container(gap="xsmall"):
        timetable_choices(space, draft)
        show_notes(draft)
    hint = "To start from your own timetable, upload it on the left." * (
        not draft.unsaved and not draft.notes
    )
    st.caption(markdown_text(f"{draft.guess} {draft.caveat} {hint}"))
