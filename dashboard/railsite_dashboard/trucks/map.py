"""Yards, depots and tours on the map, on a normal day or with some depots down."""

from collections.abc import Collection
from functools import partial
from typing import Any

import folium
import numpy as np

from railsite.case import Case
from railsite.trucks import Design, Tour, TruckResult
from railsite.trucks.vrp import is_plane
from railsite_dashboard.kit import palette, text
from railsite_dashboard.kit.maps import NetworkMap, scaled

# Vermilion is kept for what is down.
_COLOURS = tuple(colour for colour in palette.SERIES if colour != palette.CLOSED)
_MORE_COLOURS = ("#332288", "#8C6D31", "#882255", "#999933", "#44AA99")
_PLAIN_PAPER = (
    "<style>.leaflet-container { background: #FAFBFC !important; } "
    ".leaflet-control-scale, .leaflet-control-attribution { display: none; }</style>"
)


def tour_colour(number: int) -> str:
    colours = _COLOURS + _MORE_COLOURS
    return colours[(number - 1) % len(colours)]


def distance(case: Case, km: float) -> str:
    """A VRPLIB file's distances have no unit."""
    return text.number(km) + ("" if is_plane(case) else " km")


def _base(case: Case, tiles: bool) -> NetworkMap:
    if not is_plane(case):
        return NetworkMap(case, tiles=tiles)
    drawn = NetworkMap(case, tracks=False)
    drawn.content["backdrop"] = {"home": [], "abroad": [], "lakes": []}
    drawn.get_root().header.add_child(folium.Element(_PLAIN_PAPER), name="plain-paper")  # type: ignore[attr-defined]
    return drawn


def _yard(drawn: NetworkMap, case: Case, at: int, colour: str, note: str = "", lost: bool = False) -> None:
    demand = case.stations.demand
    drawn.marker(
        at,
        colour=colour,
        radius=scaled(demand[at], demand.max(), 6, least=3, area=True) + 2 * lost,
        shape="cross" if lost else "circle",
        tooltip=[case.stations.names[at], f"Demand {text.number(demand[at])}", note],
        layer="unserved" if lost else "yard",
    )


def yards_map(case: Case, *, tiles: bool = False) -> NetworkMap:
    """Before there is a plan."""
    drawn = _base(case, tiles)
    for at in case.sites.station[case.sites.allowed].tolist():
        drawn.marker(at, colour=palette.MUTED, radius=7, shape="ring", layer="site")
    for at in np.flatnonzero(case.stations.demand > 0).tolist():
        _yard(drawn, case, at, palette.BLUE)
    drawn.legend("Yard", colour=palette.BLUE, note="Larger with more demand", layer="yard")
    drawn.legend("Possible depot", colour=palette.MUTED, shape="ring", layer="site")
    return drawn


def tours_map(
    result: TruckResult,
    down: Collection[str] = (),
    *,
    focus: int | None = None,
    design: Design | None = None,
    tiles: bool = False,
) -> NetworkMap:
    """`focus` is the number of one tour to show with all its backups; `design` replaces the result's own."""
    case, design = result.case, design or result.design
    drawn = _base(case, tiles)
    is_direct = len(design.tours) > result.options.vehicles
    for number, tour in enumerate(design.tours, 1):
        colour = palette.BLUE if is_direct else tour_colour(number)
        _draw_tour(drawn, result, tour, number, down, colour if focus in (None, number) else None, focus)
    ranking = design.tours[focus - 1].depots if focus else ()
    for depot in design.depots:
        rank = f" ({_rank(ranking.index(depot))})" if depot in ranking else ""
        first = [str(n) for n, tour in enumerate(design.tours, 1) if tour.depots[0] == depot]
        backup = [str(n) for n, tour in enumerate(design.tours, 1) if depot in tour.depots[1:]]
        drawn.marker(
            depot,
            colour=palette.CLOSED if depot in down else palette.DEPOT,
            radius=9,
            shape="square",
            badge="cross" if depot in down else "",
            label=result.name(depot) + rank,
            tooltip=[
                f"{result.name(depot)}: depot" + " (down)" * (depot in down),
                f"First depot of tours: {', '.join(first) or 'none'}",
                f"Backup for tours: {', '.join(backup) or 'none'}",
            ],
            layer="down" if depot in down else "depot",
        )
    layers = {item["layer"] for item in drawn.content["lines"] + drawn.content["markers"]}
    entries: tuple[tuple[str, str, dict[str, Any]], ...] = (
        ("depot", "Depot", {"shape": "square"}),
        ("down", "Depot that is down", {"shape": "square", "badge": "cross", "colour": palette.CLOSED}),
        ("yard", "Yard", {"colour": palette.BLUE}),
        ("unserved", "Yard without service", {"shape": "cross", "colour": palette.CLOSED}),
        ("tour", "Trip" if is_direct else "Tour", {"shape": "line", "colour": palette.BLUE}),
        ("fallback", "To and from a backup", {"shape": "dashed", "colour": palette.BLUE}),
    )
    for layer, words, style in entries:
        if layer in layers:
            drawn.legend(words, layer=layer, **style)
    return drawn


def _rank(level: int) -> str:
    return f"backup {level}" if level else "first depot"


def _draw_tour(
    drawn: NetworkMap,
    result: TruckResult,
    tour: Tour,
    number: int,
    down: Collection[str],
    colour: str | None,
    focus: int | None,
) -> None:
    """With no colour, only its yards are drawn, in grey."""
    case, used = result.case, tour.level_in_use(down)
    for stop, yard in enumerate(tour.yards, 1):
        shade = palette.CLOSED if used is None else colour or palette.TRACK
        _yard(drawn, case, case.stations.position[yard], shade, f"Tour {number}, stop {stop}", used is None)
        if focus == number and yard not in tour.depots:
            drawn.label(yard, f"{result.name(yard)} (stop {stop})", clearance=5)
    if used is None or colour is None:
        return
    tooltip = [f"Tour {number}", result.names(tour.yards, " › ")] + [
        f"{_rank(level).capitalize()}: {result.name(depot)}, {distance(case, km)}"
        + " (down)" * (depot in down)
        for level, (depot, km) in enumerate(zip(tour.depots, tour.km, strict=True))
    ]
    # Tours that share a track lie side by side.
    offset = 0 if is_plane(case) else 1.3 + 1.3 * ((number - 1) % 3) * (focus is None)
    line = partial(drawn.line, colour=colour, width=2.6, offset=offset, tooltip=tooltip)
    home = tour.depots[:1] if used == 0 else ()
    line(result.route(*home, *tour.yards, *home), layer="tour")
    for level, depot in enumerate(tour.depots):
        if level and (level == used or (focus and depot not in down)):
            for leg in ((depot, tour.yards[0]), (tour.yards[-1], depot)):
                line(result.route(*leg), dashed=True, opacity=1 if level == used else 0.45, layer="fallback")
