"""The recommendation beside the map: all that an audience reads without scrolling."""

from dataclasses import replace

import streamlit as st

from railsite import runs
from railsite.depots import DepotResult
from railsite.recommendation import Recommendation
from railsite_dashboard.depots.terms import presentation_of
from railsite_dashboard.kit import text
from railsite_dashboard.kit.caveats import show_warnings
from railsite_dashboard.kit.run_panel import RunPanel
from railsite_dashboard.kit.run_status import while_active

_POLL_SECONDS = 2.0  # each poll makes the browser render the page again


@st.fragment(run_every=_POLL_SECONDS)
def _show_closing_gap(run_id: str, result: DepotResult, story: Recommendation) -> None:
    """Only what the bound bears on is worded again: the rest would take a core from the solve."""
    progress = while_active(run_id).progress
    if progress is not None and progress.lower_bound is not None:
        result = replace(result, lower_bound=max(result.lower_bound, progress.lower_bound))
    presentation = presentation_of(result.case)
    presentation.show_story(presentation.with_bound(story, result), finished=False)


def show_story(panel: RunPanel, run: runs.Run, result: DepotResult, story: Recommendation) -> None:
    presentation = presentation_of(result.case)
    with st.container(key=presentation.story_key, gap="xsmall"):
        if run.active:
            _show_closing_gap(run.id, result, story)
        else:
            presentation.show_story(story, finished=run.has_result)
        lacks_baseline = result.has_existing_depots and not result.options.baseline
        if lacks_baseline and st.button("Work out the saving", type="tertiary", icon=":material/calculate:"):
            panel.solve(result.case, replace(result.options, baseline=True, **result.as_start()))


def show_remarks(story: Recommendation) -> None:
    """What qualifies the figures, under them."""
    show_warnings(story.warnings)
    if story.later_changes:
        st.container(key="later-changes").caption(text.markdown_text(story.later_changes))
