"""The tabs under the map. Only the open one is drawn."""

from functools import partial
from typing import Any

import streamlit as st

from railsite.trucks import TruckResult
from railsite.trucks.answer.result import DESIGN_NAMES
from railsite_dashboard.kit import text
from railsite_dashboard.kit.layout import show_chart, show_map, show_table
from railsite_dashboard.kit.sister_page import show_notes, show_proof, show_tabs
from railsite_dashboard.kit.tables import table_buttons
from railsite_dashboard.trucks import view
from railsite_dashboard.trucks.map import tour_colour, tours_map


def _tours(result: TruckResult) -> None:
    tables = result.tables()
    st.caption(
        f"A truck can take a demand of {text.number(result.capacity)}. It visits its yards in the same "
        "order from whichever depot it starts."
    )
    tours = tables["Tours"].assign(utilisation=lambda table: 100 * table["utilisation"])
    tours = tours[[*tours.columns.drop("yards"), "yards"]]
    columns: dict[str, Any] = {
        name: st.column_config.Column(text.column_heading(name, view.COLUMN_LABELS)) for name in tours.columns
    }
    columns["utilisation"] = st.column_config.ProgressColumn(
        "Load", format="%.0f%%", min_value=0, max_value=100
    )
    columns["yards"] = st.column_config.TextColumn(view.COLUMN_LABELS["yards"], width=900)
    coloured = tours.style.map(
        lambda tour: f"color: white; background-color: {tour_colour(tour)}", subset="tour"
    )
    coloured = coloured.format(text.number, subset=list(tours.select_dtypes("float").columns))
    st.dataframe(coloured, column_config=columns, hide_index=True, placeholder="–")
    table_buttons(tables["Tours"], view.COLUMN_LABELS, text.currency(result.case), name="tours")
    depots = tables["Depots"].drop(columns="station")
    show_table(depots, view.COLUMN_LABELS | {"name": "Depot"}, text.currency(result.case), name="depots")


def _no_comparisons(result: TruckResult) -> None:
    remedy = "Give the solve more time" if result.options.compare else "Switch them on under Advanced"
    st.info(f"This run has no comparisons. {remedy}, and solve again.", icon=":material/compare_arrows:")


def _failures(result: TruckResult) -> None:
    show_chart(view.failure_chart(result))
    st.caption(
        "The line keeps this plan's depots and tours. The more often depots fail, the more trips start from "
        "a backup, and the more are not driven at all: that saves travel, and raises the penalty."
    )
    if result.comparisons is None:
        _no_comparisons(result)
    else:
        st.caption("Each diamond is the best plan that a short search found, without the penalty.")


def _comparisons(result: TruckResult) -> None:
    if result.comparisons is None:
        _no_comparisons(result)
        return
    show_chart(view.comparison_chart(result))
    others = list(result.compared().items())[1:]
    for column, (key, design), finding in zip(
        st.columns(2), others, view.report_findings(result), strict=True
    ):
        with column:
            st.subheader(DESIGN_NAMES[key], anchor=False)
            show_map(tours_map(result, design=design), key=key, height=420)
            st.markdown(text.markdown_text(finding))
    show_table(result.tables()["Comparisons"], view.COLUMN_LABELS, text.currency(result.case), name="designs")
    st.caption("Both other designs are the best that a short search found; they carry no proof of their own.")


def _proof(result: TruckResult) -> None:
    show_proof(result.cost, result.lower_bound, result.info, view.proof_chart(result))


def show_details(result: TruckResult) -> None:
    show_notes(result)
    parts = {
        "Tours and depots": _tours,
        "Cost against failures": _failures,
        "Other designs": _comparisons,
        "Proof": _proof,
    }
    show_tabs({title: partial(show, result) for title, show in parts.items()}, "truck-details")
