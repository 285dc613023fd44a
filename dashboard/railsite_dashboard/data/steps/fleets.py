"""Step 2: the fleets, their figures and their lines."""

from collections import Counter
from collections.abc import Callable
from functools import partial

import streamlit as st

from railsite.case.railway.review import review
from railsite.editing import fleets
from railsite.editing.rows import Tables, find_row
from railsite.editing.tracks import TrackColumn, unwired_lines
from railsite_dashboard.data.steps import pickers
from railsite_dashboard.data.steps.form import Form
from railsite_dashboard.data.steps.maps import StepMap, fleet_colours, fleet_map, ways_of
from railsite_dashboard.data.steps.remarks import show_detours, show_warnings
from railsite_dashboard.data.steps.status import assumed_phrases, show_rows, show_status
from railsite_dashboard.kit import palette
from railsite_dashboard.kit.text import count, currency, markdown_text, number, with_currency

_NEW = "+ New fleet"
_FIGURES = {
    "visit_km": "Km between visits",
    "visit_days": "Or days, if sooner",
    "visit_hours": "Hours a visit",
    "km_per_unit": "Km a unit runs a year",
    "failure_km": "Km between failures",
    "repair_hours": "Hours a repair",
    "equipment_capital": "Equipping a depot (¤)",
}
_ASSUMED = {
    "km_per_unit": "{} a unit",
    "visit_km": "a visit every {}",
    "visit_hours": "{} a visit",
    "failure_km": "a failure every {}",
    "repair_hours": "{} a repair",
}
_NEEDS: dict[TrackColumn, tuple[str, str]] = {"power": ("Power", "Needs no wires"), "gauge": ("Gauge", "Any")}


def show(form: Form) -> StepMap:
    names, lines = fleets.fleet_names(form.tables), fleets.todays_lines(form.tables)
    given = sum(row.get(c) is not None for row in form.tables.get("fleets", []) for c in ("units", *_FIGURES))
    running = f"{count(len(set(lines.values())), 'fleet')} on {count(len(lines), 'line')}"
    show_status([running, count(given, "figure") * bool(given)], assumed_phrases(form.case, _ASSUMED))
    fleet = form.choice("fleet", [*names, _NEW], names[0] if names else _NEW)
    blocked = _blocked_lines(form)
    groups = {
        "Lines that their fleet cannot run": blocked,
        "Lines that leave the wires": unwired_lines(form.case),
    }
    choose = partial(pickers.pick_lines, form, lines, groups)
    chosen = _new_fleet(form, choose) if fleet == _NEW else _fleet(form, fleet, choose)
    show_detours(form.draft)
    show_warnings(form.draft, "fleets", "lines", "plans.replace")
    if not form.draft.problems and lines:
        _summary(form, names, Counter(lines.values()))
    return StepMap(fleet_map(form.case, fleet, ways_of(form.case, chosen), tuple(blocked)))


def _blocked_lines(form: Form) -> list[str]:
    rows = [
        form.draft.tables["lines"][p.row - 2] for p in form.draft.problems if p.table == "lines" and p.row
    ]
    return [row["line"] for row in rows if row["plan"] == form.draft.plans[0]]


def _new_fleet(form: Form, choose_lines: Callable[[], Callable[[], list[str]]]) -> list[str]:
    name, *needs = st.columns(3)
    name.text_input("Name", max_chars=60, key=form.key("name"), autocomplete="off")
    for place, (column, (label, blank)) in zip(needs, _NEEDS.items(), strict=True):
        with place:
            pickers.pick_words(form, label, column, placeholder=blank)
    lines = choose_lines()

    def add() -> Tables:
        tables = fleets.add_fleet(form.tables, form.value("name"))
        fleet = tables["fleets"][-1]["stock"]
        tables = fleets.set_fleet(tables, fleet, {column: form.value(column) for column in _NEEDS})
        return fleets.assign_lines(tables, lines(), fleet)

    form.button("Add the fleet", add, lambda: form.remember("fleet", form.tables["fleets"][-1]["stock"]))
    return lines()


def _fleet(form: Form, fleet: str, choose_lines: Callable[[], Callable[[], list[str]]]) -> list[str]:
    def edit(cells: dict[str, object]) -> Tables:
        return fleets.set_fleet(form.tables, fleet, cells)

    def edit_cell(column: str, value: object) -> Tables:
        return edit({column: value})

    row = find_row(form.tables, "fleets", stock=fleet) or {"stock": fleet}
    units, *needs = st.columns(3)
    with units:
        form.figure(
            "Units",
            f"{fleet}-units",
            row.get("units"),
            partial(edit_cell, "units"),
            placeholder="By timetable",
        )
    for place, (column, (label, blank)) in zip(needs, _NEEDS.items(), strict=True):
        with place:
            cell = form.cell(f"{fleet}-{column}", partial(edit_cell, column))
            pickers.pick_words(form, label, column, value=row.get(column) or "", placeholder=blank, **cell)
    lines = choose_lines()
    with st.container(horizontal=True, horizontal_alignment="distribute", vertical_alignment="center"):
        form.button(
            f"Assign to {markdown_text(fleet)}",
            lambda: fleets.assign_lines(form.tables, pickers.some(lines()), fleet),
        )
        form.rename_or_remove(
            "fleet",
            fleet,
            lambda name: fleets.rename_fleet(form.tables, fleet, name),
            lambda: fleets.remove_fleet(form.tables, fleet),
        )
    with st.expander("Intervals, hours and equipment"):
        labels = {column: with_currency(label, currency(form.case)) for column, label in _FIGURES.items()}
        form.row_figures(
            "fleets", row, {column: markdown_text(text) for column, text in labels.items()}, edit
        )
    return lines()


def _summary(form: Form, names: list[str], lines: Counter[str]) -> None:
    loads = {load.stock: load for load in review(form.case).plans[0].fleets}
    rows = []
    for name in names:
        figures = ["–"] * 3
        if lines[name] and (load := loads.get(name)):
            units = number(load.units) if load.units_given else f"about {load.units:,.0f}"
            visits = load.planned_visits + load.unplanned_visits
            figures = [units, f"{visits:,.0f}", f"{load.roads_needed:,.1f}"]
        rows.append([name, str(lines[name]), *figures])
    colours = [fleet_colours(form.case).get(name, palette.TRACK) for name in names]
    show_rows(("Today", "Lines", "Units", "Visits a year", "Roads needed"), rows, colours)
