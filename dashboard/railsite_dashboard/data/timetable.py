"""Importing an uploaded timetable, and the choices of that import."""

from __future__ import annotations

from typing import Any

import pandas as pd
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
    "max_lines": ("Most lines", "Beyond this, small lines are folded into others nearby."),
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
    timetable.is_guessed |= bool(reading.guess)
    if timetable.draft_key in space.drafts:
        space.drafts[timetable.draft_key].replace_with(reading)
        space.drafts[timetable.draft_key].guess = reading.guess
        space.refused = ()
    else:
        timetable.draft_key = space.add_upload(timetable.title, reading)


def timetable_choices(space: Workspace) -> None:
    timetable = space.timetable
    if timetable is None or timetable.draft_key not in (None, space.key):
        return
    routes, options = timetable.routes, timetable.options
    key = f"timetable-{space.uploads}"
    other = 0 if options.routes else int((~routes["route_type"].isin(options.route_types)).sum())
    left_out = f" ({count(other, 'route')} of other types left out)" if other else ""
    title = f"Timetable: choose routes, week and fleets{left_out}"
    with st.expander(title, expanded=timetable.draft_key is None), st.form(key, border=False):
        trains, fleets, figures = st.tabs(["Routes and week", "Fleets", "Lines, sites and costs"])
        with trains:
            choices = _train_choices(timetable, key)
        with fleets:
            choices["fleets"] = _fleet_choices(timetable, key)
        with figures:
            choices |= _figure_choices(options, key)
        if st.form_submit_button("Import again", help="Replaces the tables. Undo brings your edits back."):
            with st.spinner("Importing…"):
                try:
                    timetable.options = GtfsOptions(**choices)
                    if timetable.options.encoding != options.encoding:
                        timetable.routes = list_routes(timetable.files, timetable.options.encoding)
                    _import(space, timetable)
                except InputError as error:
                    space.refused = error.problems
            st.rerun()


def _train_choices(timetable: Timetable, key: str) -> dict[str, Any]:
    routes, options = timetable.routes, timetable.options
    modes = dict(sorted(zip(routes["route_type"].tolist(), routes["mode"], strict=True)))
    names = {row.route: f"{row.name} ({row.mode.lower()}, {row.route})" for row in routes.itertuples()}
    first, second, third = st.columns(3)
    agencies = first.multiselect(
        "Agencies", sorted(set(routes["agency"]) - {""}), options.agencies, placeholder="All", key=f"{key}-a"
    )
    kinds = second.multiselect(
        "Route types",
        list(modes),
        [kind for kind in modes if kind in options.route_types],
        format_func=lambda kind: f"{modes[kind]} ({kind})",
        help="Some feeds type a railway as a bus.",
        key=f"{key}-types",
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
    wide, narrow = st.columns([2, 1])
    chosen = wide.multiselect(
        "Routes",
        list(names),
        options.routes,
        format_func=names.__getitem__,
        placeholder="All routes of those types",
        help="Routes chosen here are taken whatever their type or name, and no others.",
        key=f"{key}-routes",
    )
    one_day = narrow.checkbox("Only that one day", options.date is not None, key=f"{key}-one-day")
    encoding = None
    if timetable.is_guessed:
        meaning = "Such as cp1250, cp932 or gbk. Fill it in if names are misspelt."
        encoding = narrow.text_input(
            "Encoding", options.encoding, placeholder="Guessed", help=meaning, key=f"{key}-e"
        )
    return {
        "encoding": encoding or None,
        "agencies": tuple(agencies),
        "routes": tuple(chosen),
        "route_types": tuple(kinds),
        "date" if one_day else "week": start,
    }


def _fleet_choices(timetable: Timetable, key: str) -> dict[str, list[str]]:
    """Routes of one name share a row, as many feeds have a route for each direction."""
    routes, options = timetable.routes, timetable.options
    taken = (
        routes["route"].isin(options.routes)
        if options.routes
        else routes["route_type"].isin(options.route_types)
    )
    ids = routes[taken].groupby("name")["route"].agg(list)
    fleet_of = {route: fleet for fleet, members in options.fleets.items() for route in members}
    st.caption(
        "Only lines of one fleet can swap trains. Type a fleet's name beside its routes, such as Electric or "
        "Diesel. Routes left empty share a fleet, unless their brand (ICE, TGV) or route type differs."
    )
    edited = st.data_editor(
        pd.DataFrame({"Route": ids.index, "Fleet": [fleet_of.get(same[0], "") for same in ids]}, dtype=str),
        hide_index=True,
        disabled=["Route"],
        column_config={"Fleet": st.column_config.TextColumn(max_chars=100)},
        height=250 if len(ids) > 6 else "content",
        # Edits are kept by row number, so they must not outlive these rows.
        key=f"{key}-fleets-{hash(tuple(ids.index))}",
    )
    fleets: dict[str, list[str]] = {}
    for same, fleet in zip(ids, edited["Fleet"].fillna("").str.strip(), strict=True):
        if fleet:
            fleets.setdefault(fleet, []).extend(same)
    return fleets


def _figure_choices(options: GtfsOptions, key: str) -> dict[str, Any]:
    choices: dict[str, Any] = {}
    for column, (name, (label, meaning)) in zip(
        [*st.columns(3), *st.columns(3)], _NUMBERS.items(), strict=True
    ):
        kind, value = float if name == "detour" else int, getattr(options, name)
        low, high = map(kind, RANGES[name])
        start = None if value is None else kind(value)
        choices[name] = column.number_input(label, low, high, start, help=meaning, key=f"{key}-{name}")
    choices["keep_separate"] = st.checkbox(
        "Keep tiny branches separate",
        options.keep_separate,
        help="Each then needs a depot of its own. Otherwise it is linked to the rest, or left out.",
        key=f"{key}-separate",
    )
    return choices
