"""Step 1: the upload's doubts, and the power and gauge of the tracks."""

from contextlib import suppress
from functools import partial

import streamlit as st

from railsite.case.describe import case_figures
from railsite.case.words import NO_WIRES
from railsite.editing import tracks
from railsite.editing.fleets import todays_lines
from railsite.editing.names import station_names
from railsite.editing.rows import Tables
from railsite.errors import InputError
from railsite_dashboard.data.steps import pickers
from railsite_dashboard.data.steps.form import Form
from railsite_dashboard.data.steps.maps import StepMap, Ways, track_map, ways_of
from railsite_dashboard.data.steps.remarks import show_detours, show_warnings
from railsite_dashboard.data.steps.status import show_status
from railsite_dashboard.kit.text import count, number

_BETWEEN, _LINES, _ = _WHERE = ("Between stations", "On lines", "All the rest")
_ANY = "Suits every fleet"


def show(form: Form) -> StepMap:
    case = form.case
    _status(form)
    with st.container(horizontal=True, horizontal_alignment="distribute"):
        column: tracks.TrackColumn = "power" if form.switch("Set", ("Power", "Gauge")) == "Power" else "gauge"
        where = form.switch("Where", _WHERE)
    chosen: Ways = ()
    lines = None
    if where == _BETWEEN:
        pickers.pick_ends(form, station_names(form.tables))
        with suppress(InputError):
            chosen = (tuple(tracks.way_through(case, pickers.chosen_stops(form))),)
    elif where == _LINES:
        lines = pickers.pick_lines(form, todays_lines(form.tables))
        chosen = ways_of(case, lines())
    else:
        rest = len(tracks.rows_not_set(form.tables, column))
        grey = f"The {count(rest, 'track')} whose {column} is not given yet, grey on the map."
        st.caption(grey if rest else f"Every track has its {column}.")

    def edit() -> Tables:
        if lines:
            rows = tracks.rows_of_lines(form.tables, form.case, pickers.some(lines()))
        elif where == _BETWEEN:
            rows = tracks.rows_between(form.tables, form.case, pickers.chosen_stops(form))
        else:
            rows = tracks.rows_not_set(form.tables, column)
        if not (text := form.value(column)):
            raise InputError(f"Choose the {column} that these tracks have.")
        return tracks.set_tracks(form.tables, rows, column, "" if text == _ANY else text)

    left, right = st.columns(2, vertical_alignment="bottom")
    with left:
        first = (NO_WIRES, _ANY) if column == "power" else (_ANY,)
        label, both = ("Power system", "25kV 1500V") if column == "power" else ("Gauge in mm", "1435 1668")
        hint = f"For a track that has two, type both: {both}."
        pickers.pick_words(form, label, column, first, placeholder="Choose or type", help=hint)
    with right:
        form.button(f"Set the {column}", edit, width="stretch")
    show_detours(form.draft)
    show_warnings(form.draft, "stations", "tracks")
    on_pick = partial(pickers.click_end, form) if where == _BETWEEN else None
    joined = tuple(row["station"] for row in form.tables["sites"] if row.get("lat") is not None)
    page = track_map(case, column, form.draft.doubts, chosen, joined)
    return StepMap(page, on_pick, form.value("From") if on_pick and not chosen else None)


def _status(form: Form) -> None:
    rows = form.tables["tracks"]
    total, lines = sum(row["km"] for row in rows), case_figures(form.case)["lines"]
    stations = count(len(form.tables["stations"]), "station")
    given, assumed = [f"{stations}, {number(total)} km of track, {count(lines, 'line')}"], []
    for column in ("power", "gauge"):
        known = sum(row["km"] for row in rows if row.get(column))
        if known:
            given.append(f"{column} on {'all of it' if known == total else f'{number(known)} km'}")
        if known < total:
            assumed.append(
                f"any {column} suits " + (f"on {number(total - known)} km" if known else "everywhere")
            )
    show_status(given, assumed)
