"""What a draft looks like: its figures, its doubts and its problems."""

from __future__ import annotations

from collections.abc import Sequence

import pandas as pd
import streamlit as st

from railsite.case.describe import case_figures, held_workload
from railsite.errors import InputProblem
from railsite_dashboard.data.draft import Draft
from railsite_dashboard.kit.layout import show_figures
from railsite_dashboard.kit.text import count, markdown_text, number

_LEADING = 6
_IN_WORDS = 4  # more problems than this go in a table


def show_summary(draft: Draft) -> None:
    n = case_figures(draft.case)
    scenarios = count(n["scenarios"], "scenario") if n["scenarios"] else "scenarios are sampled"
    show_figures(
        {
            "Stations": (number(n["stations"]), f"{number(n['track_km'])} km of track"),
            "Lines today": (number(n["lines"]), f"{number(n['planned_visits'])} planned visits a year"),
            "Sites": (
                number(n["sites"]),
                f"{count(n['existing_depots'], 'depot')} today" if n["existing_depots"] else "",
            ),
            "Line plans": (number(n["plans"]), scenarios),
        },
        lead=False,
    )
    if draft.problems:
        problems = count(len(draft.problems), "problem")
        stale = "" if draft.only_fleets_clash else " The map shows the last good version."
        st.error(f"{problems}, listed under the table.{stale}", icon=":material/error:")
    elif draft.no_plan:
        st.warning(
            f"No depot plan is possible yet. {markdown_text(draft.no_plan)}", icon=":material/warning:"
        )
    elif draft.doubts:
        st.warning(
            f"Usable, with {count(len(draft.doubts), 'thing')} to look at below.", icon=":material/warning:"
        )
    elif draft.warnings:
        st.warning(f"Usable, with {count(len(draft.warnings), 'warning')} below.", icon=":material/warning:")
    elif draft.guess:
        st.warning("Usable. Look whether the names are spelt right.", icon=":material/warning:")
    else:
        verdict = "Usable, on the assumptions below." if draft.notes else "No problems found."
        st.success(verdict, icon=":material/check_circle:")
    if held := held_workload(draft.case):
        st.caption(markdown_text(held))


def show_doubts(draft: Draft) -> None:
    """Numbered as on the map."""
    if not draft.doubts:
        return
    items = [f"{place}. {markdown_text(doubt)}" for place, doubt in enumerate(draft.doubts, 1)]
    with st.container(border=True, key="data-doubts"):
        st.markdown("\n".join(["**Needs a look**\n", *items[:_LEADING]]))
        if items[_LEADING:]:
            st.expander(f"{len(items) - _LEADING:,} more").markdown("\n".join(items[_LEADING:]))
        st.button(
            "I have looked at these",
            icon=":material/done:",
            help="Takes them off the map, and keeps them among the notes.",
            on_click=draft.settle_doubts,
        )


def show_notes(draft: Draft) -> None:
    if draft.notes:
        with st.expander(f"What was assumed and left out ({len(draft.notes)})"):
            st.markdown("\n".join(f"- {markdown_text(note)}" for note in draft.notes))


def show_problems(heading: str, problems: Sequence[InputProblem], *, warning: bool = False) -> None:
    if not problems:
        return
    alert = st.warning if warning else st.error
    if len(problems) <= _IN_WORDS:
        alert("\n".join([f"**{heading}**\n", *(f"- {markdown_text(problem)}" for problem in problems)]))
        return
    alert(f"**{heading}** All {len(problems):,} are listed here.")
    rows = [(p.table or "", str(p.row or ""), p.column or "", p.message, p.remedy) for p in problems]
    frame = pd.DataFrame(rows, columns=["Table", "Row", "Column", "Problem", "What to do"])
    with st.container(height=300 if len(problems) > 8 else "content", border=False):
        st.table(frame.map(markdown_text), hide_index=True, border="horizontal")
