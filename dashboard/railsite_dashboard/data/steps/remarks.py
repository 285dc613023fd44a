"""Problems, refusals and warnings, without their places in the tables, which the steps do not show."""

from collections.abc import Sequence
from functools import lru_cache

import streamlit as st

from railsite.case.caveats import case_doubts
from railsite.editing.names import with_names
from railsite.errors import InputProblem
from railsite.network import detours
from railsite_dashboard.data.draft import Draft
from railsite_dashboard.data.steps.form import take_refusal
from railsite_dashboard.kit.text import count, markdown_text

_MOST_WARNINGS, _MOST_REFUSALS = 3, 8
_detours = lru_cache(maxsize=6)(detours)


def show_alerts(draft: Draft) -> None:
    """What stands in the way, in whichever step."""
    if refusal := take_refusal():
        st.error(_listed("Nothing has changed.", refusal, _MOST_REFUSALS), icon=":material/error:")
    elif draft.problems:
        st.error(
            _listed("Mend this before saving.", draft.problems, 1),
            icon=":material/error:",
        )
    elif draft.no_plan:
        st.warning(markdown_text(draft.no_plan), icon=":material/warning:")


def show_detours(draft: Draft) -> None:
    if not draft.problems and (found := _detours(draft.case)):
        problems = [InputProblem(detour.message, detour.remedy) for detour in found]
        heading = f"{count(len(found), 'detour')}."
        st.warning(_listed(heading, problems, _MOST_WARNINGS), icon=":material/alt_route:")


def show_warnings(draft: Draft, *topics: str | None, but: str = "") -> None:
    """A topic is a table, a `table.column`, or None for the case as a whole."""
    if draft.problems:
        return
    every = with_names(draft.warned_tables, draft.warnings) + with_names(draft.tidy, case_doubts(draft.case))
    about = [(warning, {warning.table, f"{warning.table}.{warning.column}"}) for warning in every]
    if warnings := [warning for warning, its in about if its.intersection(topics) and but not in its]:
        st.warning(_listed("Worth a look.", warnings, _MOST_WARNINGS), icon=":material/warning:")


def _listed(heading: str, problems: Sequence[InputProblem], most: int) -> str:
    texts = [f"Row {p.row}: " * bool(p.row and not p.table) + f"{p.message} {p.remedy}" for p in problems]
    texts = [markdown_text(text) for text in dict.fromkeys(texts)]
    more = [f"And {len(texts) - most:,} more."] if texts[most:] else []
    if len(texts[:most]) == 1:
        return " ".join([f"**{heading}**", texts[0], *more])
    return "\n- ".join([f"**{heading}**\n", *texts[:most], *more])
