"""A map on a page. Redrawn for the same network, it keeps its zoom and position, and does not flicker."""

from importlib.resources import files

import folium
import streamlit as st

from railsite_dashboard.kit.maps import map_html

_HEIGHT = 580
_frame = st.components.v2.component(
    "railsite_map", js=files(__package__).joinpath("map_frame.js").read_text("utf-8"), isolate_styles=False
)


def show_map(drawn: folium.Map | str, *, key: str = "main", height: int | None = None) -> None:
    """A map, or its cached `map_html`. With no height it fills the window under the page's heading."""
    _show(drawn, key, height, None)


def pick_on_map(
    drawn: folium.Map | str, state: str, *, key: str = "main", height: int | None = None
) -> str | None:
    """`show_map`, where a click on a `clickable` marker picks its station. Returns the station picked.

    Its id is in `st.session_state[state]` before the page runs, and stays there. The map highlights whichever
    station is there, so a selectbox with the key `state` picks too.
    """
    _show(drawn, key, height, state)
    return st.session_state.get(state)


def _show(drawn: folium.Map | str, key: str, height: int | None, state: str | None) -> None:
    frame_key = f"frame-of-map-{key}"

    def remember_click() -> None:
        station = st.session_state[frame_key].get("click")
        if state and isinstance(station, str):
            st.session_state[state] = station

    data = {
        "page": drawn if isinstance(drawn, str) else map_html(drawn),
        "key": key,
        "height": height or _HEIGHT,
        "takes_clicks": state is not None,
        "picked": st.session_state.get(state) if state else None,
    }
    with st.container(key=f"map-{'fixed' if height else 'hero'}-{key}"):
        _frame(key=frame_key, data=data, on_click_change=remember_click)
