"""Problems, refusals and warnings, without their places in the tables, which the steps do not show."""

from collections.abc import Sequence
from functools import lru_cache

import streamlit as st

from railsite.case.caveats import case_doubts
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
        st.error(_listed("Mend this before saving.", draft.problems, 1), icon=":material/error:")
    elif draft.no_plan:
        st.warning(markdown_text(draft.no_plan), icon=":material/warning:")


def show_detours(draft: Draft) -> None:
    if not draft.problems and (found := _detours(draft.case)):
        problems = [InputProblem(detour.message, detour.remedy) for detour in found]
        heading = f"{count(len(found), 'detour')}."
        st.warning(_listed(heading, problems, _MOST_WARNINGS), icon=":material/alt_route:")


def show_warnings(draft: Draft, *tables: str | None) -> None:
    """Those about these tables; None is the case as a whole."""
    every = () if draft.problems else (*draft.warnings, *case_doubts(draft.case))
    if warnings := [warning for warning in every if warning.table in tables]:
        st.warning(_listed("Worth a look.", warnings, _MOST_WARNINGS), icon=":material/warning:")


def _listed(heading: str, problems: Sequence[InputProblem], most: int) -> str:
    texts = [f"Row {p.row}: " * bool(p.row and not p.table) + f"{p.message} {p.remedy}" for p in problems]
    texts = [markdown_text(text) for text in dict.fromkeys(texts)]
    more = [f"And {len(texts) - most:,} more."] if texts[most:] else []
    if len(texts[:most]) == 1:
        return " ".join([f"**{heading}**", texts[0], *more])
    return "\n- ".join([f"**{heading}**\n", *texts[:most], *more])
