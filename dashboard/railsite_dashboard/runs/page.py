"""The saved runs: open, name, rerun, export and delete them, and see the queue."""

from collections.abc import Callable
from contextlib import suppress
from datetime import datetime
from textwrap import shorten

import streamlit as st

from railsite import runs
from railsite.errors import RailsiteError
from railsite.models import MODEL_NAMES
from railsite.runs.rows import LONGEST_NAME
from railsite.runs.wording import describe_outcome, describe_state, describe_variation
from railsite.trucks.vrp import is_plane
from railsite_dashboard.kit import text
from railsite_dashboard.kit.exports import export_buttons
from railsite_dashboard.kit.layout import page_heading, show_error
from railsite_dashboard.kit.navigation import PAGES, model_page, page_file
from railsite_dashboard.kit.run_panel import open_saved
from railsite_dashboard.kit.run_status import client_token, while_active
from railsite_dashboard.kit.run_titles import is_own

PAGE_LENGTH = 10
POLL_SECONDS = 1
STATE_COLOURS = {"done": "green", "queued": "blue", "running": "blue", "cancelled": "gray", "failed": "red"}


def model_title(model: str) -> str:
    return {"explain": "Explanation", "roadmap": "Roadmap"}.get(model) or PAGES.get(model_page(model), model)


def matches(run: runs.Run, words: str) -> bool:
    known = " ".join((run.name, run.id, run.case_name, model_title(run.model), describe_state(run)))
    return all(word in known.casefold() for word in words.casefold().split())


def state_badge(run: runs.Run) -> str:
    colour = "orange" if run.figures.get("status") == "time_limit" else STATE_COLOURS.get(run.state, "orange")
    return f":{colour}-badge[{describe_state(run)}]"


def details(run: runs.Run) -> str:
    when = datetime.fromtimestamp(run.created)
    parts = [model_title(run.model), run.case_name if run.name else "", f"{when.day} {when:%b %Y, %H:%M}"]
    if run.started is not None and not run.active:
        parts.append(f"{run.seconds:,.1f} s")
    return " · ".join(filter(None, parts))


def outcome_lines(run: runs.Run) -> tuple[str, str]:
    """The first headline, with money written as on the other pages, and a note under it."""
    outcome, cost, gap = describe_outcome(run), run.figures.get("cost"), run.figures.get("gap")
    if cost is not None and run.model in MODEL_NAMES:
        with suppress(RailsiteError):  # a damaged run must stay in the list, to be deleted
            case = runs.load_input(run.id)[0]
            if not is_plane(case):  # a benchmark file's costs have no unit
                outcome = f"{next(iter(run.headlines))}: {text.per_year(cost, text.currency(case))}"
    if is_own(run):
        return outcome, "Your own plan"
    if run.model == "relief":  # which has no gap, and whose runs differ in their budgets
        return outcome, f"Bases: {run.headlines['Bases']}"
    return outcome, "" if gap is None else f"Proven gap {text.gap_percent(gap)}"


@st.fragment(run_every=POLL_SECONDS)
def show_live_state(run_id: str) -> None:
    run = while_active(run_id)
    st.markdown(state_badge(run) + (f" {run.seconds:,.0f} s" if run.state == "running" else ""))
    if run.progress is not None:
        st.caption(text.markdown_text(f"{run.progress.phase} · gap {text.gap_percent(run.progress.gap)}"))


@st.dialog("Name this run")
def ask_name(run: runs.Run) -> None:
    with st.form("name", border=False):
        name = st.text_input("Name", run.name, max_chars=LONGEST_NAME, placeholder="Dearer towing, say")
        if st.form_submit_button("Save", type="primary"):
            act(runs.rename, run.id, name)


@st.dialog("Delete this run?")
def confirm_delete(run: runs.Run) -> None:
    st.markdown(
        f"**{text.markdown_text(run.label)}** will be deleted for everybody who uses this server, "
        "and links to it will stop working. This cannot be undone."
    )
    with st.container(horizontal=True):
        if st.button("Delete for good", type="primary"):
            act(runs.delete, run.id)
        if st.button("Keep it"):
            st.rerun()


@st.dialog("Export this run")
def offer_exports(run: runs.Run) -> None:
    st.markdown(f"**{text.markdown_text(run.label)}**")
    try:
        export_buttons(run.id)
    except RailsiteError as error:
        show_error(error)


def act(action: Callable[..., object], *arguments: object) -> None:
    """Another browser may have deleted the run meanwhile, and a dialog has no error handler of its own."""
    try:
        action(*arguments)
    except RailsiteError as error:
        st.session_state["runs-problem"] = error
    st.rerun()


def show_actions(run: runs.Run) -> None:
    def button(label: str, icon: str, purpose: str | None = None, *, enabled: bool = True) -> bool:
        key = f"{label.lower()}-{run.id}"
        return st.button(
            label, key, purpose, icon=f":material/{icon}:", type="tertiary", disabled=not enabled
        )

    with st.container(horizontal=True, horizontal_alignment="right", vertical_alignment="center"):
        if st.button("Open", f"open-{run.id}"):
            act(open_saved, run)
        if button("Name", "edit"):
            ask_name(run)
        if run.active:
            if button("Cancel", "stop_circle", "Stops it for everybody, and keeps the best plan so far."):
                act(runs.cancel, run.id)
        elif button("Rerun", "replay"):
            act(lambda: runs.rerun(run.id, client=client_token()))
        if button("Export", "download", enabled=run.has_result):
            offer_exports(run)
        if button("Delete", "delete"):
            confirm_delete(run)


def show_row(run: runs.Run) -> None:
    with st.container(key=f"run-{run.id}", border=True):
        about, state, actions = st.columns((3.5, 3.2, 4), vertical_alignment="center")
        with about, st.container(gap="xxsmall"):
            st.markdown(f"**{text.markdown_text(run.label)}**")
            st.caption(text.markdown_text(details(run)))
            if variation := describe_variation(run.id):
                st.caption(text.markdown_text(shorten(f"With {variation}", 110, placeholder=" …")))
        with state, st.container(gap="xxsmall"):
            if run.active:
                show_live_state(run.id)
            elif run.has_result:
                outcome, note = outcome_lines(run)
                st.markdown(text.markdown_text(outcome))
                st.caption(f"{state_badge(run)} {text.markdown_text(note)}")
            else:
                st.markdown(state_badge(run))
                st.caption(text.markdown_text(describe_outcome(run)[:300] or "There was no plan yet."))
        with actions:
            show_actions(run)


def show_list(saved: list[runs.Run]) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        words = st.text_input(
            "Search",
            placeholder="Search by name, network, state or id",
            icon=":material/search:",
            label_visibility="collapsed",
            width=340,
        )
        models = sorted({run.model for run in saved}, key=model_title)
        model = None
        if len(models) > 1:
            model = st.pills("Model", models, format_func=model_title, label_visibility="collapsed")
        st.space("stretch")
        st.page_link(page_file("compare"), label="Compare two depot plans", icon=":material/compare_arrows:")
    found = [run for run in saved if model in (None, run.model) and matches(run, words)]
    if not found:
        st.info("No run fits this search.", icon=":material/search_off:")
        return
    rows, pages, page = st.container(gap=None), -(-len(found) // PAGE_LENGTH), 1
    if pages > 1:
        page = st.pagination(pages, key=f"runs-page-{words}-{model}")
    with rows:
        show_rows(found[(page - 1) * PAGE_LENGTH : page * PAGE_LENGTH])


def show_rows(shown: list[runs.Run]) -> None:
    """Streamlit redraws by position, piece by piece, which would put one run's buttons in another's row.

    So whenever the rows change, they are drawn in the other of two places.
    """
    ids = [run.id for run in shown]
    earlier, place = st.session_state.get("runs-rows", (ids, 0))
    place = place if ids == earlier else 1 - place
    st.session_state["runs-rows"] = ids, place
    places = [st.container(gap="xsmall") if number == place else st.empty() for number in (0, 1)]
    with places[place]:
        for run in shown:
            show_row(run)


saved_runs = runs.list_runs()
unfinished = sum(run.active for run in saved_runs)
counts = f"{text.count(len(saved_runs), 'saved run')}" + f", {unfinished} under way" * bool(unfinished)
page_heading("Saved runs", f"Every solve is kept with its input · {counts}")
if problem := st.session_state.pop("runs-problem", None):
    show_error(problem)
if saved_runs:
    show_list(saved_runs)
else:
    st.info("Nothing has been solved yet. Each solve will appear here.", icon=":material/history:")
    st.page_link(page_file("planning"), label="Plan depots", icon=":material/arrow_forward:")
