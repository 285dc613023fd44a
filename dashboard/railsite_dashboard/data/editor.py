"""The editable tables."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import pandas as pd
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from railsite.case.schema import EQUIPMENT_STATUSES, EVENTS, STATUSES, Column
from railsite.editing.names import place_names, via_ids, via_names
from railsite.editing.rows import Rows
from railsite_dashboard.data.draft import Draft, edited_rows
from railsite_dashboard.data.overview import show_problems
from railsite_dashboard.kit.text import currency, markdown_text, with_currency

_FIRST = ("lines", "sites", "fleets", "equipment", "plans", "scenarios")
_LABELS = {
    "min_capacity": "Must have at least",
    "max_capacity": "Land for at most",
    "lat": "Latitude",
    "lon": "Longitude",
    "km": "km",
    "max_roads": "Land for at most",
    "required_roads": "Must have at least",
}
_SITES_FIRST = (
    "station",
    "roads",
    "annual_cost",
    "status",
    "existing_capacity",
    "existing_cost",
    "max_capacity",
)
_MONEY = ("cost", "capital", "upkeep")
_ROW_HEIGHT = 35

# Given the key of the box that picks a line plan, and the row that it stands in.
PlanActions = Callable[[Draft, str, DeltaGenerator], None]


def table_editor(draft: Draft, key: str, plan_actions: PlanActions | None = None) -> None:
    """With the draft's problems and warnings under it."""
    schema = draft.case.schemas
    table = st.segmented_control(
        "Table",
        [name for name in dict.fromkeys([*_FIRST, *schema]) if name in schema],
        default="lines",
        required=True,
        format_func=str.capitalize,
        key=f"data-table-{'-'.join(schema)}",
        label_visibility="collapsed",
    )
    st.caption(f"{schema[table].meaning} Double-click a cell to change it; add rows at the bottom.")
    rows, plan, first = draft.tables.get(table, []), None, 0
    if table == "lines":
        plan = _pick_plan(draft, key, plan_actions)
        first = next((place for place, row in enumerate(rows) if row["plan"] == plan), 0)
        rows = [row for row in rows if row["plan"] == plan]

    # The editor reports its changes against the rows it was first given, so those must stay the same.
    widget = f"data-editor-{key}-{table}-{plan}-{draft.generation}"
    if widget not in st.session_state or st.session_state.get("data-given", ("",))[0] != widget:
        st.session_state["data-given"] = widget, rows
    given: Rows = st.session_state["data-given"][1]
    names = place_names(draft.tables)

    def apply() -> None:
        edits = st.session_state[widget]
        new = edited_rows(given, edits)
        if plan:
            written = {row.get("via") for row in given}
            new = [r if r.get("via") in written else r | {"via": via_ids(names, r.get("via"))} for r in new]
        # After a deletion the row numbers have moved.
        draft.change({table: draft.with_plan(plan, new) if plan else new}, redraw=bool(edits["deleted_rows"]))

    columns = [column for column in schema[table].columns.values() if not (plan and column.name == "plan")]
    frame = pd.DataFrame(
        {"row": pd.Series(range(first + 2, first + 2 + len(given)), dtype=float)}
        | {
            c.name: pd.Series(
                [row.get(c.name) for row in given], dtype=float if c.kind == "number" else "string"
            )
            for c in columns
        }
    )
    config = {column.name: _column_config(draft, table, column, names) for column in columns}
    config["row"] = st.column_config.NumberColumn("Row", disabled=True, width=50, format="%d", pinned=True)
    if plan:
        frame["via"] = pd.Series([via_names(names, row.get("via")) for row in given], dtype="string")
    if table == "settings":
        frame["meaning"] = frame["setting"].map(draft.case.settings.meanings)
    leading = _SITES_FIRST if table == "sites" else ()
    st.data_editor(
        frame,
        key=widget,
        on_change=apply,
        column_config=config | {"meaning": st.column_config.TextColumn("Meaning")},
        column_order=[name for name in dict.fromkeys(["row", *leading, *frame]) if name in frame],
        disabled=["row", "setting", "meaning"],
        num_rows="fixed" if table == "settings" else "dynamic",
        hide_index=True,
        height=_ROW_HEIGHT * min(max(len(given) + 2, 5), 12) + 3,
        placeholder="",
    )
    show_problems("Problems to mend before saving.", draft.problems)
    show_problems("Warnings.", draft.warnings, warning=True)


def _column_config(draft: Draft, table: str, column: Column, names: dict[str, str]) -> Any:
    name, meaning = column.name, markdown_text(column.meaning)
    label = _LABELS.get(name, name.replace("_", " ").capitalize())
    if column.kind == "number":
        style = "localized" if name.endswith(_MONEY) else "%.12g"  # "plain" shows 1000 as 999.9999999999999
        if name.endswith(_MONEY) and name != "relief_cost":
            label = with_currency(f"{label} (¤)", currency(draft.case))
        return st.column_config.NumberColumn(label, help=meaning, format=style)
    if name in ("from", "to", "station") and table != "stations":
        used = {row[name] for row in draft.tables.get(table, []) if row.get(name)}
        titles = {key: key for key in sorted(used)} | names
        options = sorted(titles, key=titles.__getitem__)
        return st.column_config.SelectboxColumn(
            label, help=meaning, options=options, width=175, format_func=lambda key: titles[key]
        )
    choices = {"status": STATUSES, "event": EVENTS, "based_on": draft.plans}
    if table != "plans":
        choices["plan"] = draft.plans
    if table in ("fleets", "equipment"):
        rows = [row for other in ("lines", "fleets", "equipment") for row in draft.tables.get(other, [])]
        stock = sorted({row["stock"] for row in rows if row.get("stock")})
        choices = {"status": EQUIPMENT_STATUSES, "stock": stock}
    if name in choices:
        return st.column_config.SelectboxColumn(label, help=meaning, options=choices[name])
    return st.column_config.TextColumn(label, help=meaning, width="small" if name == "geometry" else None)


def _pick_plan(draft: Draft, key: str, actions: PlanActions | None) -> str:
    picker = f"data-plan-{key}"
    if st.session_state.get(picker) not in draft.plans:
        st.session_state[picker] = draft.plans[0]
    with st.container():
        row = st.container(horizontal=True, vertical_alignment="bottom")
        plan = row.selectbox(
            "Line plan", draft.plans, key=picker, width=260, help="The first plan is today's."
        )
        if actions:
            actions(draft, picker, row)
    return plan
