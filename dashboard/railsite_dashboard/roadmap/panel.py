"""The roadmap on the planning page: it follows each solve, and puts any future and year on the map."""

from collections.abc import Sequence
from contextlib import suppress

import pandas as pd
import streamlit as st

from railsite import roadmap as roadmaps
from railsite import runs
from railsite.errors import RailsiteError
from railsite.roadmap import Decision, Roadmap, State
from railsite_dashboard.kit import text
from railsite_dashboard.kit.layout import show_chart, show_error
from railsite_dashboard.kit.own_jobs import own_jobs
from railsite_dashboard.kit.run_status import client_token, show_run
from railsite_dashboard.kit.tables import table_buttons
from railsite_dashboard.roadmap.view import report_charts

_AWAITED = "roadmap-awaited"


def follow(run: runs.Run) -> Roadmap | None:
    """The roadmap of a finished run, once it is there. It is started without being asked for."""
    found = roadmaps.saved(run.id)
    # One that somebody else cancelled, or that made way for a solve, is no answer for this browser.
    if (found is None or found.status == "cancelled") and run.id not in own_jobs():
        _start(run.id)
    if found is not None and found.status == "cancelled" and (job := _job(run.id)) and job.active:
        found = None
    st.session_state[_AWAITED] = found is None
    return found


def _job(run_id: str) -> runs.Run | None:
    own = own_jobs().get(run_id)
    with suppress(runs.UnknownRunError):
        return runs.get(own) if isinstance(own, str) else roadmaps.job(run_id)
    return None


def _start(run_id: str) -> None:
    try:
        own_jobs()[run_id] = roadmaps.submit(run_id, client=client_token())
    except RailsiteError as error:
        own_jobs()[run_id] = error


def show_progress(run: runs.Run) -> None:
    """While there is no roadmap, or only one that was stopped early: its progress, or how to get it."""
    own, job = own_jobs().get(run.id), _job(run.id)
    if job is not None and job.active:
        show_run(job, on_cancel=lambda job_id: own_jobs().update({run.id: job_id}), compact=True)
        return
    if job is not None and job.has_result and st.session_state.pop(_AWAITED, False):
        st.rerun()  # it came in while the page was being drawn
    if job is not None and job.state == "done":
        return
    if isinstance(own, RailsiteError) or (job is not None and job.state == "failed"):
        show_error(own if isinstance(own, RailsiteError) else job.error if job else "")
    label = "Finish the roadmap" if job is not None and job.has_result else "Work out the roadmap"
    st.button(label, icon=":material/timeline:", on_click=_start, args=(run.id,))


def pick_state(roadmap: Roadmap) -> State:
    """It starts on what is decided now. The years offered are those in which anything changes."""
    futures = {future.plan: future for future in roadmap.futures}
    names, likeliest = list(futures), max(roadmap.futures, key=lambda future: future.probability)
    changing = {roadmap.first_year, *(year for future in roadmap.futures for year, _ in future.steps)}
    years = sorted(year for year in changing if year < roadmap.today + roadmap.life_years)
    with st.container(horizontal=True, gap="xsmall", key="roadmap-state"):
        name = st.selectbox(
            "Future on the map",
            names,
            names.index(likeliest.plan),
            format_func=lambda name: f"{name} ({text.percent(futures[name].probability)})",
            key="roadmap-future",
            persist_state="page",
        )
        year = st.selectbox(
            "Year",
            years,
            years.index(roadmap.first_year) if roadmap.first_year in years else 0,
            key="roadmap-year",
            width=100,
            persist_state="page",
        )
    return roadmap.state(name, year)


def _show_decisions(roadmap: Roadmap, title: str, decisions: Sequence[Decision], otherwise: str) -> None:
    st.subheader(title, anchor=False)
    lines = [f"- {text.markdown_text(each.sentence(roadmap.money))}" for each in decisions]
    st.markdown("\n".join(lines) or otherwise)


def show_roadmap(roadmap: Roadmap) -> None:
    """All that comes after what to decide now, which is on the first screen."""
    later, reserve = st.columns(2)
    with later:
        _show_decisions(roadmap, "What can wait", roadmap.can_wait, "No future calls for any later change.")
    with reserve:
        _show_decisions(roadmap, "Held in reserve", roadmap.reserve, "The futures call for all of the plan.")
        if roadmap.reserve:
            st.caption(
                "The plan has this for traffic above the forecast. No future, as written, calls for it."
            )
    for title, chart in report_charts(roadmap).items():
        show_chart(chart, key=f"roadmap-{title}", title=title)
    st.subheader("Present values", anchor=False)
    table = pd.DataFrame(roadmap.present_values_text())
    money = {heading: st.column_config.TextColumn(alignment="right") for heading in table.columns[3:]}
    st.dataframe(table, hide_index=True, column_config=money)
    table_buttons(table, {}, name="present-values")
    st.caption(text.markdown_text(f"{roadmap.present_values_note} {roadmap.proof}"))
