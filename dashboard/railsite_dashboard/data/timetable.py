"""Importing an uploaded timetable, and the choices of that import."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import streamlit as st

from railsite.errors import InputError
from railsite.importers.gtfs.importer import import_feed, list_routes
from railsite.importers.gtfs.options import RAIL_TYPES, RANGES, GtfsOptions
from railsite_dashboard.data.draft import Draft
from railsite_dashboard.data.timetable_upload import Timetable
from railsite_dashboard.data.workspace import Workspace
from railsite_dashboard.kit.text import count

_NUMBERS = {
    "sites": ("Candidate sites", "This many of the busiest end stations become candidate sites."),
    "min_trains": ("Rare below (trains a day)", "Rarer services are folded into the line they run along."),
    "max_lines": ("Most lines", "Beyond this, small lines are folded into others nearby."),
    "detour": ("Track over straight line", "A track's length, where the feed has no shapes or distances."),
}


def take_feed(space: Workspace, title: str, files: dict[str, bytes]) -> None:
    timetable = Timetable(title, files, list_routes(files))
    try:
        _import(space, timetable, None)
    except InputError:
        if not timetable.routes["route_type"].isin(RAIL_TYPES).any():  # another choice of routes may help
            space.timetable = timetable
        raise


def _import(space: Workspace, timetable: Timetable, draft: Draft | None) -> None:
    reading = import_feed(timetable.files, timetable.options, timetable.title)
    timetable = replace(timetable, is_guessed=timetable.is_guessed or bool(reading.guess))
    if draft is None:
        space.add_upload(timetable.title, reading, timetable)
        return
    draft.replace_with(reading)
    draft.guess, draft.timetable, space.refused = reading.guess, timetable, ()


def timetable_choices(space: Workspace, draft: Draft | None) -> None:
    """Of the timetable that `draft` was made from; with no draft, of the one that is waiting."""
    timetable = draft.timetable if draft else space.timetable
    if timetable is None:
        return
    routes, options = timetable.routes, timetable.options
    key = f"timetable-{id(timetable)}"
    other = 0 if options.routes else int((~routes["route_type"].isin(options.route_types)).sum())
    left_out = f" ({count(other, 'route')} of other types left out)" if other else ""
    title = f"Timetable: choose routes and week{left_out}"
    with st.expander(title, expanded=draft is None), st.form(key, border=False):
        trains, figures = st.tabs(["Routes and week", "Lines and sites"])
        with trains:
            choices = _train_choices(timetable, key)
        with figures:
            choices |= _figure_choices(options, key)
        if st.form_submit_button("Import again", help="Replaces the tables. Undo brings your edits back."):
            with st.spinner("Importing…"):
                try:
                    chosen = GtfsOptions(roads=True, **choices)
                    if chosen.encoding != options.encoding:
                        routes = list_routes(timetable.files, chosen.encoding)
                    _import(space, replace(timetable, options=chosen, routes=routes), draft)
                except InputError as error:
                    space.refused = error.problems
            st.rerun()


def _train_choices(timetable: Timetable, key: str) -> dict[str, Any]:
    routes, options = timetable.routes, timetable.options
    modes = dict(sorted(zip(routes["route_type"].tolist(), routes["mode"], strict=True)))
    names = {row.route: f"{row.name} ({row.mode.lower()}, {row.route})" for row in routes.itertuples()}
    (first, second), (third, fourth) = st.columns(2), st.columns(2, vertical_alignment="bottom")
    agencies = first.multiselect(
        "Agencies",
        sorted(set(routes["agency"]) - {""}),
        options.agencies,
        placeholder="All",
        key=f"{key}-a",
        wrap=True,
    )
    kinds = second.multiselect(
        "Route types",
        list(modes),
        [kind for kind in modes if kind in options.route_types],
        format_func=lambda kind: f"{modes[kind]} ({kind})",
        help="Some feeds type a railway as a bus.",
        key=f"{key}-types",
        wrap=True,
    )
    start = third.date_input(
        "Week from",
        options.date or options.week,
        "1990-01-01",
        "2100-01-01",
        format="YYYY-MM-DD",
        help="Empty is a week in which the whole railway runs.",
        key=f"{key}-day",
    )
    chosen = st.multiselect(
        "Routes",
        list(names),
        options.routes,
        format_func=names.__getitem__,
        placeholder="All routes of those types",
        help="Routes chosen here are taken whatever their type or name, and no others.",
        key=f"{key}-routes",
    )
    one_day = fourth.checkbox("Only that one day", options.date is not None, key=f"{key}-one-day")
    encoding = None
    if timetable.is_guessed:
        meaning = "Such as cp1250, cp932 or gbk. Fill it in if names are misspelt."
        encoding = st.text_input(
            "Encoding", options.encoding, placeholder="Guessed", help=meaning, key=f"{key}-e"
        )
    return {
        "encoding": encoding or None,
        "agencies": tuple(agencies),
        "routes": tuple(chosen),
        "route_types": tuple(kinds),
        "date" if one_day else "week": start,
    }


def _figure_choices(options: GtfsOptions, key: str) -> dict[str, Any]:
    choices: dict[str, Any] = {}
    for column, (name, (label, meaning)) in zip(
        [*st.columns(2), *st.columns(2)], _NUMBERS.items(), strict=True
    ):
        kind = float if name == "detour" else int
        low, high, start = map(kind, (*RANGES[name], getattr(options, name)))
        choices[name] = column.number_input(label, low, high, start, help=meaning, key=f"{key}-{name}")
    choices["keep_separate"] = st.checkbox(
        "Keep tiny branches separate",
        options.keep_separate,
        help="Each then needs a depot of its own. Otherwise it is linked to the rest, or left out.",
        key=f"{key}-separate",
    )
    return choices
