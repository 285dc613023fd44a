"""Importing an uploaded timetable, and the choices of that import."""

from __future__ import annotations

from typing import Any

import streamlit as st

from railsite.errors import InputError
from railsite.importers.gtfs.importer import import_feed, list_routes
from railsite.importers.gtfs.options import RAIL_TYPES, RANGES, GtfsOptions
from railsite_dashboard.data.timetable_upload import Timetable
from railsite_dashboard.data.workspace import Workspace
from railsite_dashboard.kit.text import count

_NUMBERS = {
    "km_per_visit": (
        "Train-km per planned visit",
        "A line's train-km per year, divided by this, are its visits.",
    ),
    "sites": ("Candidate sites", "This many of the busiest end stations become candidate sites."),
    "site_cost": ("Annual cost of a depot", "For a third of the workload. Empty is in proportion to that."),
    "min_trains": ("Rare below (trains a day)", "Rarer services are folded into the line they run along."),
    "max_lines": ("Most lines", "Beyond this, the smallest lines are folded into others."),
    "detour": ("Track length over straight line", "Used where the feed has no shapes or distances."),
}


def take_feed(space: Workspace, title: str, files: dict[str, bytes]) -> None:
    previous, space.timetable = space.timetable, Timetable(title, files, list_routes(files))
    try:
        _import(space, space.timetable)
    except InputError:
        if space.timetable.routes["route_type"].isin(RAIL_TYPES).any():
            space.timetable = previous  # other choices of routes would not help
        raise


def _import(space: Workspace, timetable: Timetable) -> None:
    reading = import_feed(timetable.files, timetable.options, timetable.title)
    if timetable.draft_key in space.drafts:
        space.drafts[timetable.draft_key].replace_with(reading)
        space.refused = ()
    else:
        timetable.draft_key = space.add_upload(timetable.title, reading)


def timetable_choices(space: Workspace) -> None:
    timetable = space.timetable
    if timetable is None or timetable.draft_key not in (None, space.key):
        return
    routes, options = timetable.routes, timetable.options
    key = f"timetable-{space.uploads}"
    modes = dict(sorted(zip(routes["route_type"].tolist(), routes["mode"], strict=True)))
    names = {row.route: f"{row.name} ({row.mode.lower()}, {row.route})" for row in routes.itertuples()}
    other = 0 if options.routes else int((~routes["route_type"].isin(options.route_types)).sum())
    left_out = f" ({count(other, 'route')} of other types left out)" if other else ""
    with (
        st.expander(
            f"Timetable: choose agencies, routes and day{left_out}", expanded=timetable.draft_key is None
        ),
        st.form(key, border=False),
    ):
        first, second, third = st.columns(3)
        agencies = first.multiselect(
            "Agencies",
            sorted(set(routes["agency"]) - {""}),
            options.agencies,
            placeholder="All",
            key=f"{key}-a",
        )
        kinds = second.multiselect(
            "Route types",
            list(modes),
            [kind for kind in modes if kind in options.route_types],
            format_func=lambda kind: f"{modes[kind]} ({kind})",
            help="Some feeds type a railway as a bus.",
            key=f"{key}-types",
        )
        date = third.date_input(
            "Day",
            options.date,
            "1990-01-01",
            "2100-01-01",
            format="YYYY-MM-DD",
            help="Empty is a typical midweek day.",
            key=f"{key}-day",
        )
        chosen = st.multiselect(
            "Routes",
            list(names),
            options.routes,
            format_func=names.__getitem__,
            placeholder="All routes of those types",
            help="Routes chosen here are taken whatever their type, and no others.",
            key=f"{key}-routes",
        )
        numbers: dict[str, Any] = {}
        for column, (name, (label, meaning)) in zip(
            [*st.columns(3), *st.columns(3)], _NUMBERS.items(), strict=True
        ):
            kind, value = float if name == "detour" else int, getattr(options, name)
            low, high = map(kind, RANGES[name])
            start = None if value is None else kind(value)
            numbers[name] = column.number_input(label, low, high, start, help=meaning, key=f"{key}-{name}")
        if st.form_submit_button("Import again", help="Replaces the tables. Undo brings your edits back."):
            with st.spinner("Importing…"):
                try:
                    timetable.options = GtfsOptions(
                        agencies=tuple(agencies),
                        routes=tuple(chosen),
                        route_types=tuple(kinds),
                        date=date,
                        **numbers,
                    )
                    _import(space, timetable)
                except InputError as error:
                    space.refused = error.problems
            st.rerun()
