"""The recommendation beside the map: all that an audience reads without scrolling."""

from dataclasses import replace

import streamlit as st

from railsite import runs
from railsite.depots import DepotResult
from railsite.recommendation import Figure, Recommendation, paper_terms, railway_terms
from railsite_dashboard.kit import text
from railsite_dashboard.kit.layout import show_figures
from railsite_dashboard.kit.run_panel import RunPanel
from railsite_dashboard.kit.run_status import while_active

_POLL_SECONDS = 0.5


def _cards(figures: tuple[Figure, ...]) -> dict[str, tuple[str, str]]:
    return {figure.label: (figure.value, figure.note) for figure in figures}


def _item(decision: str) -> str:
    what, colon, terms = map(text.html_text, decision.rpartition(": "))
    return f"<li>{what}{colon}<span>{terms}</span></li>" if colon else f"<li>{terms}</li>"


def _show_decisions(story: Recommendation, title: str) -> None:
    capital, *figures = story.figures
    safe = text.html_text
    st.html(
        f'<div class="urgent">{safe(story.urgent)}</div>' * bool(story.urgent)
        + f'<div class="figure lead decisions"><div class="label">{safe(title)}</div>'
        + f"<ul>{''.join(map(_item, story.decisions))}</ul>"
        + f'<div class="note doubt">{safe(story.doubt)}</div>' * bool(story.doubt)
        + f'<div class="sum"><span class="label">{safe(capital.label)}</span>'
        + f'<span class="note">{safe(capital.note)}</span>'
        + f'<span class="value">{safe(capital.value)}</span></div></div>'
    )
    show_figures(_cards(tuple(figures)), lead=False)


def _show(story: Recommendation, *, finished: bool) -> None:
    if story.leads_with_decisions:
        _show_decisions(story, story.title if finished else "Best plan so far")
        return
    cost, *figures = story.figures
    cost = cost if finished else replace(cost, label=f"Best plan so far: {cost.label.lower()}")
    show_figures(_cards((cost, *figures)))


@st.fragment(run_every=_POLL_SECONDS)
def _show_closing_gap(run_id: str, result: DepotResult, story: Recommendation) -> None:
    """Only what the bound bears on is worded again: the rest would take a core from the solve."""
    progress = while_active(run_id).progress
    if progress is not None and progress.lower_bound is not None:
        result = replace(result, lower_bound=max(result.lower_bound, progress.lower_bound))
    if story.leads_with_decisions:
        story = replace(story, doubt=railway_terms.describe_open_gap(result, None))
    else:
        story = replace(story, figures=paper_terms.figures(result))
    _show(story, finished=False)


def show_story(panel: RunPanel, run: runs.Run, result: DepotResult, story: Recommendation) -> None:
    with st.container(key="story" if story.leads_with_decisions else "headline", gap="xsmall"):
        if run.active:
            _show_closing_gap(run.id, result, story)
        else:
            _show(story, finished=run.has_result)
        lacks_baseline = result.has_existing_depots and not result.options.baseline
        if lacks_baseline and st.button("Work out the saving", type="tertiary", icon=":material/calculate:"):
            panel.solve(result.case, replace(result.options, baseline=True, **result.as_start()))


def show_remarks(story: Recommendation) -> None:
    """What qualifies the figures, under them."""
    for warning in story.warnings:
        st.caption(f":orange[:material/warning:] {text.markdown_text(warning)}")
    if story.later_changes:
        st.container(key="later-changes").caption(text.markdown_text(story.later_changes))
    if story.doubt and not story.leads_with_decisions:
        st.caption(text.markdown_text(story.doubt))
