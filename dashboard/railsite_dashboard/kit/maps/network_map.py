"""A folium map of one network, and the few things that every model draws on it."""

from __future__ import annotations

import base64
import json
import re
from collections.abc import Iterable, Sequence
from importlib.resources import files
from typing import Any, Literal

import folium
from folium.template import Template

from railsite.case import Case
from railsite_dashboard.kit import palette
from railsite_dashboard.kit.maps.bends import Bends
from railsite_dashboard.kit.maps.outlines import backdrop

Station = int | str  # a position in the stations table, or an id
Tooltip = str | Sequence[str]  # plain text; of several lines, the first is the heading
Shape = Literal["circle", "ring", "barred", "square", "frame", "diamond", "triangle", "cross"]
Badge = Literal["", "plus", "up", "cross", "tick", "exclamation", "question", "equals"]
Corner = Literal["nw", "ne", "sw", "se"]


def _embedded(package: str, path: str) -> tuple[str, str]:
    kind = "text/css" if path.endswith(".css") else "text/javascript"
    content = base64.b64encode(files(package).joinpath(path).read_bytes()).decode("ascii")
    return path, f"data:{kind};charset=utf-8;base64,{content}"


_SCRIPTS = [
    _embedded("js_lib_leaflet", "static/js_lib_leaflet/leaflet.js"),
    *(_embedded(__package__, name) for name in ("symbols.js", "view.js", "picture.js", "draw.js")),
]
_STYLES = [
    _embedded("js_lib_leaflet", "static/js_lib_leaflet/leaflet.css"),
    _embedded(__package__, "map.css"),
]


def scaled(value: float, largest: float, most: float, *, least: float = 1.0, area: bool = False) -> float:
    """Pixels for `value`, when `largest` gets `most`. With `area`, a marker's area is proportional."""
    share = max(value, 0) / largest if largest > 0 else 0.0
    return max(least, most * (share**0.5 if area else share))


class _Drawing(folium.MacroElement):
    """Everything on the map as one piece of data, which draw.js shows as text and never as markup."""

    _template = Template(
        "{% macro script(this, kwargs) %}"
        "railsite.draw({{ this._parent.get_name() }}, JSON.parse({{ this.literal() }}));"
        "{% endmacro %}"
    )

    def __init__(self, content: dict[str, Any]) -> None:
        super().__init__()
        self.content = content

    def literal(self) -> str:
        # Folium passes its output through Jinja a second time, so braces go as well as HTML's signs.
        literal = json.dumps(json.dumps(self.content, separators=(",", ":"), allow_nan=False))
        return re.sub(r"[{}<>&]", lambda match: f"\\u{ord(match[0]):04x}", literal)


class NetworkMap(folium.Map):
    """Land, water, tracks and stations. Later additions lie on top. Pass users' text as it is.

    A `layer` names a group: its legend entry hides and shows it, and its elements get the CSS class
    `layer-NAME`. With `tiles`, OpenStreetMap covers the outlines wherever it can be reached.
    """

    default_js = _SCRIPTS
    default_css = _STYLES
    glyphicons_css = ""

    def __init__(self, case: Case, *, tiles: bool = False, tracks: bool = True) -> None:
        lat, lon = case.stations.lat, case.stations.lon
        super().__init__(
            # Rounded, as the frame loads its page afresh when anything but the content differs.
            location=(round(float(lat.mean())), round(float(lon.mean()))),
            tiles="OpenStreetMap" if tiles else None,
            zoom_control="topright",
            font_size="13px",
            zoom_snap=0,
            scroll_wheel_zoom=False,
            track_resize=False,  # view.js does, and would take it for a move by the user
        )
        self._case, self._bends = case, Bends(case)
        self._points = list(zip(lat.round(5).tolist(), lon.round(5).tolist(), strict=True))
        self.content: dict[str, Any] = {
            "backdrop": backdrop(tuple((x, y) for y, x in self._points)),
            "points": self._points,
            "ids": case.stations.ids,
            "names": case.stations.names,
            "file_name": re.sub(r"\W+", "-", f"{case.name[:60]} map").strip("-"),
            "bends": self._bends.points,
            "lines": [],
            "markers": [],
            "labels": [],
            "legend": [],
        }
        self.add_child(_Drawing(self.content))
        names = case.stations.names
        if tracks:
            ends = zip(case.tracks.start, case.tracks.end, strict=True)
            for track, (start, end) in enumerate(ends):
                tooltip = (f"{names[start]} – {names[end]}", f"{case.tracks.km[track]:,.1f} km")
                self.line(
                    (start, end), track=track, colour=palette.TRACK, width=1.3, tooltip=tooltip, layer="track"
                )

    def _position(self, station: Station) -> int:
        return self._case.stations.position[station] if isinstance(station, str) else int(station)

    def line(
        self,
        stations: Iterable[Station],
        *,
        track: int | None = None,
        colour: str = palette.BLUE,
        width: float = 3,
        opacity: float = 1,
        dashed: bool = False,
        offset: float = 0,
        tooltip: Tooltip = (),
        layer: str = "line",
    ) -> None:
        """A line through stations; `Network.path` gives those along the tracks.

        Between neighbours it follows the geometry of their shortest track, or of `track` if that is given.
        `offset` moves it that many pixels to its right, so that two flows can share a track.
        """
        style = {
            "colour": colour,
            "width": round(float(width), 2),
            "opacity": float(opacity),
            "dashed": dashed,
        }
        path = [self._position(station) for station in stations]
        place = {"path": path, "legs": self._bends.legs(path, track), "offset": round(float(offset), 2)}
        self.content["lines"].append({**place, **style, "tooltip": _lines(tooltip), "layer": layer})

    def marker(
        self,
        station: Station,
        *,
        colour: str = palette.DEPOT,
        radius: float = 8,
        shape: Shape = "circle",
        badge: Badge = "",
        beside: float = 0,
        corner: Corner = "sw",
        clickable: bool = False,
        label: bool | str = False,
        tooltip: Tooltip = (),
        layer: str = "marker",
    ) -> None:
        """A symbol on a station. `label=True` writes the station's name next to it.

        `beside` is the radius of another marker on the same station: this one then sits on its rim, at
        `corner`. A click on a `clickable` one picks its station, with `pick_on_map`.
        """
        at, radius = self._position(station), round(float(radius), 2)
        tooltip = _lines(tooltip) or [self._case.stations.names[at]]
        style = {"colour": colour, "radius": radius, "shape": shape, "badge": badge}
        place = {"at": at, "beside": float(beside), "corner": corner, "clickable": clickable}
        self.content["markers"].append({**place, **style, "tooltip": tooltip, "layer": layer})
        if label:
            self.label(at, None if label is True else label, strong=True, clearance=radius, layer=layer)

    def label(
        self,
        station: Station,
        text: str | None = None,
        *,
        strong: bool = False,
        clearance: float = 3,
        layer: str = "label",
    ) -> None:
        """Text beside a station, shown where there is room. Those that need most clearance go first."""
        at = self._position(station)
        text = self._case.stations.names[at] if text is None else text
        label = {"at": at, "text": text, "strong": strong, "clearance": float(clearance), "layer": layer}
        self.content["labels"].append(label)

    def legend(
        self,
        text: str,
        *,
        colour: str = palette.DEPOT,
        shape: Shape | Literal["line", "dashed"] = "circle",
        badge: Badge = "",
        note: str = "",
        layer: str = "",
    ) -> None:
        """One legend entry, with a smaller `note` under it (what the size means, say)."""
        entry = {"text": text, "colour": colour, "shape": shape, "badge": badge, "note": note, "layer": layer}
        self.content["legend"].append(entry)


def _lines(tooltip: Tooltip) -> list[str]:
    return [str(line) for line in ([tooltip] if isinstance(tooltip, str) else tooltip) if line]


def map_html(drawn: folium.Map) -> str:
    """A whole, self-contained page. The same map gives the same text, so a browser does not redraw it."""
    page: str = drawn.get_root().render()
    elements = [drawn, *drawn._children.values()]
    for position, element in enumerate(elements):
        page = page.replace(element._id, str(position))
    return page
