"""The planning page in the paper's terms: sizes and prices in, a cost a year out."""

from dataclasses import replace

import streamlit as st

from railsite.case import Case
from railsite.case.settings import DEFAULT_SIZES, format_share
from railsite.depots import DepotResult
from railsite.recommendation import Recommendation, paper_terms
from railsite_dashboard.depots.controls.groups import empty_running, equipment
from railsite_dashboard.depots.controls.settings import SettingControls
from railsite_dashboard.depots.first_screen.costs import show_costs
from railsite_dashboard.depots.shown import Shown
from railsite_dashboard.depots.terms.base import Presentation, cards
from railsite_dashboard.kit import text
from railsite_dashboard.kit.layout import show_figures


class PaperPresentation(Presentation):
    map_width = 2.05
    story_key = "headline"
    site_card_first = False
    explains_unasked = False
    unused_columns = ("capital_now", "units", "workload", "empty_km")

    def show_controls(self, settings: SettingControls, case: Case) -> None:
        with st.expander("Depot sizes and costs"):
            _depots(settings, case)
            equipment(settings, case)
        with st.expander("Empty running and failures"):
            _failures(settings, case)

    def show_story(self, story: Recommendation, *, finished: bool) -> None:
        cost, *figures = story.figures
        cost = cost if finished else replace(cost, label=f"Best plan so far: {cost.label.lower()}")
        show_figures(cards(cost, *figures))

    def with_bound(self, story: Recommendation, result: DepotResult) -> Recommendation:
        return replace(story, figures=paper_terms.figures(result))

    def show_under_story(self, story: Recommendation, shown: Shown) -> None:
        show_costs(shown)
        if story.doubt:
            st.caption(text.markdown_text(story.doubt))

    def show_under_depots(self, shown: Shown) -> None:
        """Nothing: the costs are on the first screen."""


def _depots(settings: SettingControls, case: Case) -> None:
    start = settings.start.sizes
    sizes = st.pills(
        "Allowed sizes",
        sorted({*DEFAULT_SIZES, *start}),
        selection_mode="multi",
        default=start,
        format_func=format_share,
        key=settings.panel.key("sizes"),
        help="The sizes a depot can have, as shares of the network's workload of "
        f"{text.count(case.reference_workload, 'visit')} a year.",
    )
    if not sizes:
        settings.problems.append("Allow at least one depot size.")
    elif tuple(sorted(sizes)) != start:
        settings.changes["sizes"] = sizes
    settings.slider(
        "scale_economy",
        "Economies of scale (C)",
        (0, 3, 0.01),
        "At 0 every depot costs the same per visit; the higher, the more a large one saves.",
    )
    settings.factor("depot_cost_factor", "Depot costs", "Multiplies the annual cost of every depot.")
    if case.sizes is not None:
        st.caption("Sites in this network's sizes table keep their own sizes; only the multiplier applies.")


def _failures(settings: SettingControls, case: Case) -> None:
    empty_running(settings, case, settings.number)
    settings.slider(
        "unplanned_workload",
        "Work in an unplanned visit",
        (0, 200, 5.0),
        "The depot capacity that an unplanned visit takes, against a planned one. "
        "Depot sizes and prices stay as they are.",
        scale=100,
        format="%g%%",
    )
