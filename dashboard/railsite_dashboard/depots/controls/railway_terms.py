"""The sidebar's roads, capital and failures, for a case in railway terms."""

import streamlit as st

from railsite.case import Case
from railsite_dashboard.depots.controls.groups import empty_running, equipment
from railsite_dashboard.depots.controls.settings import SettingControls

_MILLIONS = 1e-6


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
        "road_hours", "Hours of a road a year", (1, 8760, 250.0), "The hours that it can be used."
    )
    settings.factor(
        "road_hours_factor", "Hours of all roads", "Multiplies every road's.", unless_blank=("road_hours",)
    )


def _prices(settings: SettingControls, case: Case) -> None:
    for name, label, step, help in (
        ("site_capital", "Capital of a new depot (¤ million)", 1.0, "Once, before any road."),
        ("road_capital", "Capital of a road (¤ million)", 1.0, "Once, for each new road."),
        ("closing_cost", "Cost of closing (¤ million)", 1.0, "Once, for a depot that is closed."),
        ("site_upkeep", "Upkeep of a depot (¤ million a year)", 0.1, "For an open depot, before any road."),
        ("road_upkeep", "Upkeep of a road (¤ million a year)", 0.01, "For each road of an open depot."),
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
    settings.figure(
        "life_years", "Life of an investment (years)", (1, 200, 5), "Capital is spread over these."
    )
    settings.figure("build_years", "Years to build", (0, 30, 1), "From a decision to the opening.")


def _failures(settings: SettingControls, case: Case) -> None:
    empty_running(settings, case, settings.figure)
    settings.figure("failure_km", "Km between failures", (1, 1e9, 10_000), "Those that need a depot.")
    settings.figure("repair_hours", "Hours of a repair", (0, 8760, 1.0), "On a road, for each failure.")


def railway_groups(settings: SettingControls, case: Case) -> None:
    with st.expander("Roads"):
        _roads(settings)
    with st.expander("Capital and upkeep"):
        _prices(settings, case)
    with st.expander("Empty running and failures"):
        _failures(settings, case)
