"""The tables of what to do at each depot, of today's depots left as they are, and of the fleets."""

from typing import Any, Literal

import pandas as pd
import streamlit as st

from railsite.depots import DepotResult
from railsite_dashboard.depots.shown import Shown
from railsite_dashboard.depots.view import COLUMN_LABELS
from railsite_dashboard.depots.wording import describe_baseline, describe_shortages
from railsite_dashboard.kit import text
from railsite_dashboard.kit.layout import show_table
from railsite_dashboard.kit.tables import table_buttons

_LONGEST_UNSCROLLED = 25
_DEPOT_HEADINGS = {
    "name": "Depot",
    "now": "Now",
    "capacity_today": "Capacity today",
    "capacity_now": "Capacity",
    "annual_cost": "Cost (¤ a year)",
    "later": "Later",
    "capacity": "Capacity then",
    "recovery_cost": "Change (¤ a year)",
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


def depots_table(shown: Shown) -> pd.DataFrame:
    """What is done now, and beside it each depot's use in the scenario on the map."""
    result = shown.result
    table = result.actions_table().rename(columns={"action": "now", "capacity": "capacity_now"})
    if shown.detail is not None:
        uses = shown.detail.depots_table().rename(columns={"action": "later"})
        opened = uses.loc[~uses["station"].isin(table["station"]), ["station", "name"]]
        table = pd.concat([table, opened]).merge(uses.drop(columns="name"), on="station", how="left")
        table["utilisation"] *= 100
        table["later"] = table["later"].str.capitalize()
        if not uses["recovery_cost"].any() and (uses["later"] == "kept").all():
            table = table.drop(columns=["later", "capacity", "recovery_cost"])
    table["now"] = table["now"].str.capitalize()
    if not result.has_existing_depots:
        table = table.drop(columns=["now", "capacity_today"])
    return table[[column for column in _DEPOT_HEADINGS if column in table]]


def _show_today(result: DepotResult) -> None:
    st.subheader("If nothing is built now", anchor=False)
    st.markdown(text.markdown_text(f"{describe_baseline(result)} {describe_shortages(result)}"))
    if not any(each.share for each in result.shortages):
        return
    table = pd.DataFrame(map(vars, result.shortages))
    table["share"] *= 100
    show_with_bar(table, {**COLUMN_LABELS, "share": "Out of room in (%)"}, "share", "", "room")
    equipped = " and that is equipped for its fleet" * result.has_fleets
    st.caption(
        f"Room counts only at a depot that a train can reach{equipped}. "
        "The average is over the scenarios that fall short."
    )


def show_depots(shown: Shown) -> None:
    result = shown.result
    share = text.percent(result.case.settings.unplanned_workload)
    use = f", and their use {shown.where}" if shown.detail else ""
    st.caption(
        f"The plan's depots{use}. Capacities and visits are per year; "
        f"an unplanned visit takes {share} of the capacity of a planned one."
    )
    show_with_bar(depots_table(shown), _DEPOT_HEADINGS, "utilisation", text.currency(result.case), "depots")
    if result.has_existing_depots and shown.finished:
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
    show_table(table, COLUMN_LABELS, symbol, name="fleets")
