"""The sidebar's groups of settings that a case has in either terms."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from railsite.case import Case
from railsite.depots.terms import terms_of
from railsite_dashboard.depots.controls.settings import SettingControls
from railsite_dashboard.kit import text


def most_depots(settings: SettingControls) -> None:
    settings.number(
        "max_depots",
        "Most depots",
        (1, 100_000, 1),
        "The most depots open at once, today's included: now, and after any later change.",
        placeholder="No limit",
        optional=True,
    )


def line_plans(settings: SettingControls, case: Case) -> None:
    plans = [case.lines.plans[future] for future in case.plans.futures]
    if len(plans) == 1 or not settings.sampled:
        return
    start = [plan for plan in plans if plan in (settings.start.scenario_plans or plans)]
    with st.container(gap="xxsmall"):
        st.caption("Line plans to draw the scenarios from")
        chosen = [
            plan
            for plan in plans
            if st.checkbox(text.markdown_text(plan), plan in start, key=settings.panel.key(f"draw-{plan}"))
        ]
    if not chosen:
        settings.problems.append("Choose at least one line plan, under Futures.")
    elif chosen != start:
        settings.changes["scenario_plans"] = chosen if len(chosen) < len(plans) else ()


def scenario_ranges(settings: SettingControls) -> None:
    share: dict[str, Any] = {"scale": 100, "format": "%g%%", "disabled": not settings.sampled}
    settings.slider(
        "visits_decrease",
        "Largest fall in a line's visits",
        (0, 100, 2.5),
        "In a scenario, each line's maintenance visits can fall by up to this much.",
        **share,
    )
    settings.slider(
        "visits_increase",
        "Largest rise in a line's visits",
        (0, 200, 5.0),
        "In a scenario, each line's maintenance visits can rise by up to this much.",
        **share,
    )
    settings.slider(
        "stock_swap_share",
        "Lines that swap stock, at most",
        (0, 100, 5.0),
        "In a scenario, up to this share of the lines run with another type of train.",
        **share,
    )


def equipment(settings: SettingControls, case: Case) -> None:
    if case.has_fleets:
        settings.slider(
            "equipment_cost_factor",
            "Equipment prices",
            (0, 4, 0.05),
            "Multiplies what it costs to equip a depot for a fleet. Installed equipment stays free.",
            format="%g×",
        )


def empty_running(settings: SettingControls, case: Case, box: Callable[..., None]) -> None:
    unit = f"{settings.symbol or 'cost'} per km"
    box(
        "planned_cost_per_km",
        f"To a planned visit ({unit})",
        (0, 1e9, 5.0),
        "The cost of running a train empty from the end of its line to a depot.",
    )
    box(
        "unplanned_cost_per_km",
        f"After a failure ({unit})",
        (0, 1e9, 5.0),
        "The cost of running or towing a train from where it failed to a depot.",
    )
    if case.deadhead is not None:
        st.caption("The costs in this network's deadhead table stay as they are.")
    settings.slider(
        "unplanned_frequency",
        "How often trains fail",
        (0, 4, 0.05),
        "Multiplies every line's failures. Depot sizes and prices stay as they are.",
        format="%g×",
    )


def interchanges(settings: SettingControls, case: Case) -> None:
    settings.number(
        "interchange_cost",
        text.with_currency("Cost of an interchange (¤)", settings.symbol),
        (0, 1e9, 25.0),
        "Two lines swap trains at a shared end station, to bring one nearer to a depot.",
    )
    fixed = st.session_state.get(settings.panel.key("interchange_budget"), settings.start.interchange_budget)
    settings.range(
        "interchange_budget",
        "Interchange budget",
        (0, 200, 5.0),
        "Each scenario allows a number of interchanges from this range, as a share of today's "
        f"{terms_of(case).budget_base}.",
        unit="%",
        disabled=fixed is not None,
    )
    settings.number(
        "interchange_budget",
        "Or one budget for all scenarios (%)",
        (0, 100_000, 5.0),
        "Replaces every scenario's own budget; 0 forbids interchanges.",
        scale=100,
        placeholder="Each its own",
        optional=True,
    )
    settings.number(
        "stock_types",
        "Stock types per class, at most",
        (1, 1000, 1),
        "Only lines with the same type of train can interchange, so fewer types allow more.",
        placeholder="As in the network",
        optional=True,
    )


def later_changes(settings: SettingControls, recovery: bool) -> bool:
    recovery = st.toggle(
        "Allow later changes",
        recovery,
        key=settings.panel.key("recovery"),
        help="Recovery: once a scenario is known, depots may be opened, upgraded or closed, at a price.",
    )
    for name, label, span, unit, help in (
        (
            "upgrade_factor",
            "Price of upgrading later",
            (0.5, 4, 0.05),
            "×",
            "What enlarging or equipping a depot costs later, against building it now.",
        ),
        (
            "open_markup",
            "Price of opening later",
            (0.5, 4, 0.05),
            "×",
            "What a new depot costs later, against an upgrade of the same value.",
        ),
        (
            "close_factor",
            "Saving from closing",
            (0, 100, 5.0),
            "%",
            "The share of its annual cost that closing a depot saves.",
        ),
    ):
        if settings.start.applies(f"{name}_min"):
            settings.range(name, label, span, help, unit=unit, disabled=not recovery)
    return recovery
