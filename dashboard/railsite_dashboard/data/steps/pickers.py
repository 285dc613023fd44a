"""Choosing stations, lines, power and gauge by name."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import streamlit as st

from railsite.case.words import NO_WIRES
from railsite.editing.names import matching, station_names
from railsite.editing.tracks import TrackColumn
from railsite.errors import InputError
from railsite.wording import listing
from railsite_dashboard.data.steps.form import Form
from railsite_dashboard.kit.map_frame import Place
from railsite_dashboard.kit.text import count, markdown_text

_USUAL = {
    "power": ("25kV", "15kV", "3kV", "1500V", "750V"),
    "gauge": ("1435", "1520", "1668", "1600", "1000"),
}


def pick_station(form: Form, label: str, names: Mapping[str, str], placeholder: str) -> None:
    st.selectbox(
        label, list(names), None, format_func=names.__getitem__, placeholder=placeholder, key=form.key(label)
    )


def pick_ends(form: Form, names: Mapping[str, str]) -> None:
    for column, label in zip(st.columns(2), ("From", "To"), strict=True):
        with column:
            pick_station(form, label, names, "Type, or click the map")


def chosen_stops(form: Form) -> list[str]:
    """From, Via if it is there, and To."""
    if not (form.value("From") and form.value("To")):
        raise InputError("Choose a station under From and one under To.")
    return [stop for stop in map(form.value, ("From", "Via", "To")) if stop]


def click_end(form: Form, place: Place) -> None:
    """The first click is From, the second To, and a third starts again."""
    if isinstance(place, str) and place in station_names(form.tables):
        if form.value("From") and not form.value("To"):
            st.session_state[form.key("To")] = place
        else:
            st.session_state.update({form.key("From"): place, form.key("To"): None})


def pick_lines(
    form: Form, lines: Mapping[str, str], groups: Mapping[str, Sequence[str]] | None = None
) -> Callable[[], list[str]]:
    """From `lines`, which gives each one's fleet. The list offers `groups` and whole fleets first.

    Returns how to ask for the choice, as a button may be pressed before a typed pattern has come back.
    """
    by_fleet: dict[str, list[str]] = {}
    for line, fleet in lines.items():
        by_fleet.setdefault(f"All lines of {fleet}", []).append(line)
    every = {**(groups or {}), "All lines": list(lines), **(by_fleet if len(by_fleet) > 1 else {})}
    options = {f"{name} ({len(some)})": list(some) for name, some in every.items() if some}
    options |= {line: [line] for line in sorted(lines)}
    left, right = st.columns((2, 1))
    left.multiselect(
        "Lines",
        list(options),
        placeholder="Choose from the list",
        key=form.key("lines"),
        select_all=False,
        wrap=True,
    )
    pattern = right.text_input(
        "Or by pattern",
        placeholder="IC*, Coast",
        key=form.key("pattern"),
        autocomplete="off",
        help="Lines with these words in their name. A \\* stands for any text; commas part several patterns.",
    )
    fitting = matching(lines, pattern)
    if pattern:
        found = f"{count(len(fitting), 'line')}: {listing(fitting, 3)}." if fitting else "No line fits this."
        st.caption(markdown_text(found))

    def chosen() -> list[str]:
        listed = [line for option in form.value("lines") or () for line in options.get(option, ())]
        return list(dict.fromkeys([*listed, *matching(lines, form.value("pattern") or "")]))

    return chosen


def some(lines: list[str]) -> list[str]:
    if not lines:
        raise InputError("Choose some lines, from the list or by a pattern.")
    return lines


def word_text(word: str) -> str:
    return "No wires" if word == NO_WIRES else word


def pick_words(
    form: Form, label: str, column: TrackColumn, first: Sequence[str] = (), value: str = "", **more: Any
) -> None:
    """The power systems or gauges in use come before the usual ones, and any other can be typed."""
    used = [row.get(column) for table in ("tracks", "fleets") for row in form.tables.get(table, [])]
    options = list(dict.fromkeys([*first, *(w for w in used if w and w != NO_WIRES), *_USUAL[column]]))
    options += [value] if value and value not in options else []
    key = more.setdefault("key", form.key(column))
    if value and key not in st.session_state:  # only a box without a default can be emptied
        st.session_state[key] = value
    st.selectbox(label, options, None, format_func=word_text, accept_new_options=True, **more)
