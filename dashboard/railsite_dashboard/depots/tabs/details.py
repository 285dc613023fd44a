"""The tabs under the map. Only the open one is worked out."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from railsite.errors import RailsiteError
from railsite.recommendation import Recommendation
from railsite.roadmap import Roadmap
from railsite_dashboard.depots.shown import Shown
from railsite_dashboard.depots.tabs import guesses
from railsite_dashboard.depots.tabs.depot_tables import show_depots, show_fleets, show_flows
from railsite_dashboard.depots.tabs.objectives import show_comparison
from railsite_dashboard.depots.tabs.scenarios import show_scenarios
from railsite_dashboard.depots.tabs.worth import Worth
from railsite_dashboard.kit import text
from railsite_dashboard.kit.layout import show_error
from railsite_dashboard.kit.tables import show_text_table
from railsite_dashboard.roadmap.panel import show_roadmap


def _show_actions(story: Recommendation, roadmap: Roadmap | None, worth: Worth | None) -> None:
    if story.actions:
        show_text_table(story.actions_table(), name="actions")
    st.caption(text.markdown_text(" ".join(story.notes)))
    if roadmap is not None:
        show_roadmap(roadmap)
        st.subheader("What each depot of the plan is worth", anchor=False)
    if worth is not None:
        worth.show(in_actions=roadmap is None)


def _show_fleets_and_flows(shown: Shown) -> None:
    if shown.result.has_fleets:
        show_fleets(shown)
    show_flows(shown)


def show_details(shown: Shown, story: Recommendation, roadmap: Roadmap | None, worth: Worth | None) -> None:
    """`worth` is None until the solve has ended."""
    result, run_id = shown.result, shown.run.id
    at_once: dict[str, Callable[[], None]] = {"Recommendation": partial(_show_actions, story, roadmap, worth)}
    if story.assumed:
        at_once[guesses.TAB] = partial(guesses.show_assumed, run_id, result, story)
    at_once["Depots"] = partial(show_depots, shown)
    at_once["Fleets and flows" if result.has_fleets else "Flows"] = partial(_show_fleets_and_flows, shown)
    at_the_end = {
        "Scenarios": partial(show_scenarios, result),
        "Worst case or expected?": partial(show_comparison, run_id, result),
    }
    titles = [*at_once, *at_the_end]
    tabs = st.tabs(titles, key="details", on_change="rerun")
    title, tab = next((title, tab) for title, tab in zip(titles, tabs, strict=True) if tab.open)
    with tab:
        try:
            if title in at_once:
                at_once[title]()
            elif shown.finished:
                at_the_end[title]()
            else:
                st.caption("This follows when the solve has ended.")
        except RailsiteError as error:
            show_error(error)
