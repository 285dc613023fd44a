"""The sidebar's sizes and prices, for a case in the paper's terms."""

import streamlit as st

from railsite.case import Case
from railsite.case.settings import DEFAULT_SIZES, format_share
from railsite_dashboard.depots.controls.groups import empty_running, equipment
from railsite_dashboard.depots.controls.settings import SettingControls
from railsite_dashboard.kit import text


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
    settings.slider(
        "depot_cost_factor",
        "Depot costs",
        (0.25, 4, 0.05),
        "Multiplies the annual cost of every depot.",
        format="%g×",
    )
    if case.sizes is not None:
        st.caption("Sites in this network's sizes table keep their own sizes; only the multiplier applies.")


def paper_groups(settings: SettingControls, case: Case) -> None:
    with st.expander("Depot sizes and costs"):
        _depots(settings, case)
        equipment(settings, case)
    with st.expander("Empty running and failures"):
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
