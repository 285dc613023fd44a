"""A map on a page. Redrawn for the same network, it keeps its zoom and position, and does not flicker."""

from collections.abc import Callable
from importlib.resources import files

import folium
import streamlit as st

from railsite_dashboard.kit.maps import map_html

Place = str | tuple[float, float]  # a station's id, or a latitude and longitude

_HEIGHT = 580
_frame = st.components.v2.component(
    "railsite_map", js=files(__package__).joinpath("map_frame.js").read_text("utf-8"), isolate_styles=False
)


def show_map(drawn: folium.Map | str, *, key: str = "main", height: int | None = None) -> None:
    """A map, or its cached `map_html`. With no height it fills the window under the page's heading."""
    _show(drawn, key, height)


def pick_on_map(drawn: folium.Map | str, state: str) -> None:
    """`show_map`, where a click on a `clickable` marker picks its station.

    Its id is in `st.session_state[state]` before the page runs, and stays there. The map highlights whichever
    station is there, so a selectbox with the key `state` picks too.
    """
    _show(drawn, "main", None, st.session_state.get(state), lambda at: st.session_state.update({state: at}))


def pick_anywhere(
    drawn: folium.Map | str, picked: Place | None, on_pick: Callable[[Place], None], *, key: str = "main"
) -> None:
    """`show_map`, where any click calls `on_pick` before the page runs. `picked` is highlighted."""
    _show(drawn, key, None, picked, on_pick, anywhere=True)


def _show(
    drawn: folium.Map | str,
    key: str,
    height: int | None,
    picked: Place | None = None,
    on_pick: Callable[[Place], None] | None = None,
    *,
    anywhere: bool = False,
) -> None:
    frame_key = f"frame-of-map-{key}"

    def pass_click_on() -> None:
        match st.session_state[frame_key].get("click"):
            case str(station) if on_pick:
                on_pick(station)
            case [int() | float() as lat, int() | float() as lon] if on_pick and anywhere:
                on_pick((round(lat, 5), round(lon, 5)))

    data = {
        "page": drawn if isinstance(drawn, str) else map_html(drawn),
        "key": key,
        "height": height or _HEIGHT,
        "takes_clicks": on_pick is not None,
        "anywhere": anywhere,
        "picked": picked,
    }
    with st.container(key=f"map-{'fixed' if height else 'hero'}-{key}"):
        _frame(key=frame_key, data=data, on_click_change=pass_click_on)
