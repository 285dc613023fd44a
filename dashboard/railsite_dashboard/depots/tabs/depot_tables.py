"""The tables of the depots, of today's left as they are, of fleets and of flows."""

from collections.abc import Iterable
from typing import Any, Literal

import pandas as pd
import streamlit as st

from railsite.depots import DepotResult
from railsite.recommendation.sentences import describe_baseline, describe_shortages
from railsite_dashboard.depots.shown import Shown
from railsite_dashboard.depots.terms import presentation_of
from railsite_dashboard.kit import text
from railsite_dashboard.kit.layout import show_table
from railsite_dashboard.kit.tables import table_buttons

_LONGEST_UNSCROLLED = 25
_DEPOT_HEADINGS = {
    "name": "Depot",
    "now": "Now",
    "size_today": "{size} today",
    "size_now": "{size}",
    "capital_now": "Capital (¤)",
    "annual_cost": "Cost (¤ a year)",
    "later": "Later",
    "size": "{size} then",
    "recovery_cost": "Change (¤ a year)",
    "units": "Units",
    "workload": "Hours a year",
    "empty_km": "Empty km a year",
    "planned_visits": "Planned visits",
    "unplanned_visits": "Unplanned visits",
    "utilisation": "Utilisation (%)",
}


def table_height(table: pd.DataFrame) -> Literal["content", "auto"]:
    return "content" if len(table) <= _LONGEST_UNSCROLLED else "auto"


def show_with_bar(table: pd.DataFrame, labels: dict[str, str], bar: str, symbol: str, name: str) -> None:
    """A table of whole numbers, in which the column `bar` is a percentage."""
    columns: dict[str, Any] = {}
    for column in map(str, table.columns):
        label = text.column_heading(column, labels, symbol)
        if column == bar:
            label = label.removesuffix(" (%)")
            columns[column] = st.column_config.ProgressColumn(
                label, format="%.0f%%", min_value=0, max_value=100
            )
        elif pd.api.types.is_numeric_dtype(table[column]):
            style = (
                "%,.2f" if table[column].abs().max() < 10 and text.needs_decimals(table[column]) else "%,.0f"
            )
            columns[column] = st.column_config.NumberColumn(label, format=style)
        else:
            columns[column] = st.column_config.TextColumn(label)
    st.dataframe(table, column_config=columns, hide_index=True, height=table_height(table), placeholder="–")
    table_buttons(table, labels, symbol, name=name)


def _rows(items: Iterable[Any], *sizes: str) -> pd.DataFrame:
    return pd.DataFrame(vars(item) | {size: getattr(item, size) for size in sizes} for item in items)


def _plan_table(shown: Shown) -> pd.DataFrame:
    """What is done now, and beside it each depot's use in the scenario on the map."""
    table = _rows(shown.result.actions, "size_today", "size").drop(columns="units")
    table = table.rename(columns={"action": "now", "size": "size_now", "capital": "capital_now"})
    if shown.detail is not None:
        uses = _rows(shown.detail.depots, "size").rename(columns={"action": "later"})
        opened = uses.loc[~uses["station"].isin(table["station"]), ["station", "name"]]
        table = pd.concat([table, opened]).merge(uses.drop(columns="name"), on="station", how="left")
        table["later"] = table["later"].str.capitalize()
        if not uses["recovery_cost"].any() and (uses["later"] == "kept").all():
            table = table.drop(columns=["later", "size", "recovery_cost"])
    table["now"] = table["now"].str.capitalize()
    return table if shown.result.has_existing_depots else table.drop(columns=["now", "size_today"])


def depots_table(shown: Shown) -> pd.DataFrame:
    if shown.state is None:
        table = _plan_table(shown)
    else:
        table = _rows(shown.state.detail.depots, "size_before", "size").rename(
            columns={"size_before": "size_today"}
        )
        table = table.drop(columns="recovery_cost")
    if "utilisation" in table:
        table["utilisation"] *= 100
    unused = presentation_of(shown.result.case).unused_columns
    return table[[column for column in _DEPOT_HEADINGS if column in table and column not in unused]]


def _show_today(result: DepotResult) -> None:
    st.subheader("If nothing is built now", anchor=False)
    st.markdown(text.markdown_text(f"{describe_baseline(result)} {describe_shortages(result)}"))
    if not any(each.share for each in result.shortages):
        return
    table = _rows(result.shortages).drop(columns=list(result.terms.unused - {"share"}), errors="ignore")
    table["share"] *= 100
    show_with_bar(table, {**result.terms.headings, "share": "Out of room in (%)"}, "share", "", "room")
    equipped = " and that is equipped for its fleet" * result.has_fleets
    st.caption(
        f"Room counts only at a depot that a train can reach{equipped}. "
        "The average is over the scenarios that fall short."
    )


def show_depots(shown: Shown) -> None:
    result, terms = shown.result, shown.result.terms
    use = f", and their use {shown.where}" if shown.detail else ""
    st.caption(f"The depots {shown.where}." if shown.state else f"The plan's depots{use}. {terms.size_note}")
    labels = {column: label.format(size=terms.size_label) for column, label in _DEPOT_HEADINGS.items()}
    show_with_bar(depots_table(shown), labels, "utilisation", terms.symbol, "depots")
    if shown.state is None:
        presentation_of(result.case).show_under_depots(shown)
    if result.has_existing_depots and shown.finished and shown.state is None:
        _show_today(result)


def fleet_grid(shown: Shown) -> pd.DataFrame:
    """A row per depot and a column per fleet, with the visits a year where the depot is equipped."""
    assert shown.detail is not None
    uses = shown.detail.fleets_table()
    uses["visits"] = (uses["planned_visits"] + uses["unplanned_visits"]).round()
    grid = uses.pivot(index=["name", "station"], columns="stock", values="visits")
    return grid.droplevel("station").rename_axis(index="Depot", columns=None)


def show_fleets(shown: Shown) -> None:
    if shown.detail is None:
        return
    symbol = text.currency(shown.result.case)
    st.caption(f"Visits a year {shown.where}, where a depot is equipped for a fleet.")
    grid = fleet_grid(shown)
    st.dataframe(grid, height=table_height(grid), placeholder="")
    table_buttons(
        grid.reset_index(allow_duplicates=True), {fleet: fleet for fleet in grid}, name="fleet-visits"
    )
    st.caption("The same, with each piece of equipment: installed today or bought, and its cost.")
    table = shown.detail.fleets_table().drop(columns="station").sort_values(["name", "stock"])
    table["equipment"] = table["equipment"].str.capitalize()
    show_table(table, shown.result.terms.headings, symbol, name="fleets")


def show_flows(shown: Shown) -> None:
    result, detail = shown.result, shown.detail
    if detail is None:
        return
    stations = result.case.stations
    names = dict(zip(stations.ids, stations.names, strict=True))
    symbol = text.currency(result.case)
    flows, interchanges = detail.flows_table(), detail.interchanges_table()
    left, right = st.columns((5, 4))
    with left:
        st.caption(f"Empty running from each line to its depots, {shown.where}.")
        show_table(flows.assign(depot=flows["depot"].map(names)), result.terms.headings, symbol, name="flows")
    with right:
        st.caption("Trains that move to another line first." if len(interchanges) else "No interchanges.")
        if len(interchanges):
            interchanges["station"] = interchanges["station"].map(names)
            show_table(interchanges, result.terms.headings, symbol, name="interchanges")
