"""The planning page in a railway's terms: roads and capital in, decisions out."""

from dataclasses import replace

import streamlit as st

from railsite.case import Case
from railsite.depots import DepotResult
from railsite.recommendation import Recommendation, railway_terms
from railsite_dashboard.depots.controls.groups import empty_running, equipment
from railsite_dashboard.depots.controls.settings import SettingControls
from railsite_dashboard.depots.first_screen.costs import show_costs
from railsite_dashboard.depots.shown import Shown
from railsite_dashboard.depots.terms.base import Presentation, cards
from railsite_dashboard.kit import text
from railsite_dashboard.kit.layout import show_figures

_MILLIONS = 1e-6


class RailwayPresentation(Presentation):
    # Decisions need more room than figures, and would push a clicked site's card out of sight.
    map_width = 1.35
    story_key = "story"
    site_card_first = True
    explains_unasked = True
    unused_columns = ("planned_visits", "unplanned_visits")

    def show_controls(self, settings: SettingControls, case: Case) -> None:
        with st.expander("Roads"):
            _roads(settings)
        with st.expander("Capital and upkeep"):
            _prices(settings, case)
        with st.expander("Empty running and failures"):
            _failures(settings, case)

    def show_story(self, story: Recommendation, *, finished: bool) -> None:
        capital, *figures = story.figures
        title, safe = story.title if finished else "Best plan so far", text.html_text
        st.html(
            f'<div class="urgent">{safe(story.urgent)}</div>' * bool(story.urgent)
            + f'<div class="figure lead decisions"><div class="label">{safe(title)}</div>'
            + f"<ul>{''.join(map(_item, story.decisions))}</ul>"
            + f'<div class="note doubt">{safe(story.doubt)}</div>' * bool(story.doubt)
            + f'<div class="sum"><span class="label">{safe(capital.label)}</span>'
            + f'<span class="note">{safe(capital.note)}</span>'
            + f'<span class="value">{safe(capital.value)}</span></div></div>'
        )
        show_figures(cards(*figures), lead=False)

    def with_bound(self, story: Recommendation, result: DepotResult) -> Recommendation:
        return replace(story, doubt=railway_terms.describe_open_gap(result, None))

    def show_under_story(self, story: Recommendation, shown: Shown) -> None:
        """Nothing: the decisions take the room."""

    def show_under_depots(self, shown: Shown) -> None:
        with st.container(width=480):
            show_costs(shown)


def _item(decision: str) -> str:
    what, colon, terms = map(text.html_text, decision.rpartition(": "))
    return f"<li>{what}{colon}<span>{terms}</span></li>" if colon else f"<li>{terms}</li>"


def _roads(settings: SettingControls) -> None:
    settings.number("min_roads", "Fewest roads of a new depot", (1, 100, 1), "No smaller depot is built.")
    settings.figure(
        "max_roads",
        "Most roads",
        (1, 100, 1),
        "What the land of a site allows. Today's roads always fit.",
        placeholder="12 more than today",
        optional=True,
    )
    settings.figure(
        "road_hours", "Hours of a road", (1, 8760, 250.0), "The hours a year that it can be used."
    )
    settings.factor(
        "road_hours_factor", "Hours of all roads", "Multiplies every road's.", unless_blank=("road_hours",)
    )


def _prices(settings: SettingControls, case: Case) -> None:
    for name, label, step, help in (
        ("site_capital", "Depot capital (¤M)", 1.0, "Millions, once, for a new depot before any road."),
        ("road_capital", "Road capital (¤M)", 1.0, "Millions, once, for each new road."),
        ("closing_cost", "Closing cost (¤M)", 1.0, "Millions, once, for a depot that is closed."),
        ("site_upkeep", "Depot upkeep (¤M)", 0.1, "Millions a year, for an open depot, before any road."),
        ("road_upkeep", "Road upkeep (¤M)", 0.01, "Millions a year, for each road of an open depot."),
    ):
        settings.figure(name, label, (0, 1e6, step), help, _MILLIONS)
    for kind in ("capital", "upkeep"):
        help = f"Multiplies the {kind} of every depot and road."
        settings.factor(f"{kind}_factor", f"All {kind}", help, unless_blank=(f"site_{kind}", f"road_{kind}"))
    settings.factor(
        "site_cost_factor",
        "A depot's own costs",
        "Economies of scale: multiplies the capital and upkeep that a depot has whatever its roads.",
        unless_blank=("site_capital", "site_upkeep"),
    )
    equipment(settings, case)
    settings.figure(
        "discount_rate", "Discount rate (%)", (0, 50, 0.5), "Turns capital into a cost a year.", 100
    )
    settings.figure("life_years", "Life (years)", (1, 200, 5), "Capital is spread over these.")
    settings.figure("build_years", "Years to build", (0, 30, 1), "From a decision to the opening.")


def _failures(settings: SettingControls, case: Case) -> None:
    empty_running(settings, case, settings.figure)
    settings.figure("failure_km", "Km between failures", (1, 1e9, 10_000), "Those that need a depot.")
    settings.figure("repair_hours", "Hours of a repair", (0, 8760, 1.0), "On a road, for each failure.")
