"""The map beside each step. Each is kept as a page, since most entries leave it as it is."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from itertools import cycle
from typing import NamedTuple

import numpy as np

from railsite.case import Case
from railsite.case.from_tables import Doubt
from railsite.case.words import NO_WIRES
from railsite.editing.futures import lines_in
from railsite.editing.tracks import TrackColumn, line_ways
from railsite_dashboard.data.network_map import draw_doubts, with_doubted_places
from railsite_dashboard.kit import palette
from railsite_dashboard.kit.map_frame import Place
from railsite_dashboard.kit.maps import NetworkMap, map_html, scaled
from railsite_dashboard.kit.maps.signs import ACTIONS, RULES, Sign
from railsite_dashboard.kit.text import count, currency, money, number

Ways = tuple[tuple[int, ...], ...]
_CHOSEN = "#F0E442"  # as the halo round a picked station
_CANDIDATE = Sign(colour=palette.DEPOT, shape="ring", badge="")
_SITES = {
    "existing": ("Depot today", ACTIONS["keep"]),
    "required": ("Must be built", RULES["required"]),
    "candidate": ("Candidate site", _CANDIDATE),
    "forbidden": ("Ruled out", RULES["forbidden"]),
}
_WORD_COLOURS = (palette.BLUE, palette.GREEN, palette.PURPLE, palette.SKY, palette.EQUIPMENT, palette.INK)
_FLEET_COLOURS = (*palette.SERIES, palette.EQUIPMENT, palette.MUTED, palette.INK)
_MOST_IN_LEGEND = 9
_LABELLED_ENDS = 14
_kept = lru_cache(maxsize=6)  # a case is its own key


class StepMap(NamedTuple):
    page: str
    on_pick: Callable[[Place], None] | None = None
    picked: Place | None = None


@_kept
def _ways(case: Case, plan: int) -> dict[str, list[int]]:
    return line_ways(case, plan)


def ways_of(case: Case, lines: Iterable[str], plan: int = 0) -> Ways:
    ways = _ways(case, plan)
    return tuple(tuple(ways[line]) for line in lines if line in ways)


def fleet_colours(case: Case) -> dict[str, str]:
    return dict(zip(case.fleets.stock if case.fleets else (), cycle(_FLEET_COLOURS), strict=False))


def _start(case: Case, chosen: Ways, *, tracks: bool = True) -> NetworkMap:
    drawn = NetworkMap(case, tracks=tracks)
    for way in chosen:
        drawn.line(way, colour=_CHOSEN, width=11, layer="chosen")
    if chosen:
        drawn.legend("Chosen", colour=_CHOSEN, shape="line")
    return drawn


def _finish(drawn: NetworkMap, case: Case, chosen: Ways = ()) -> str:
    """Names the ends of what is chosen, and those of the busiest lines."""
    busy: Counter[int] = Counter()
    for row in np.flatnonzero(case.lines.plan == 0).tolist():
        busy.update(
            dict.fromkeys((case.lines.start[row], case.lines.end[row]), case.lines.planned_visits[row])
        )
    named = {label["at"] for label in drawn.content["labels"]}
    ends = {end for way in chosen[:3] for end in (way[0], way[-1])} - named
    for station in sorted(ends):
        drawn.label(station, strong=True)
    for station, _ in busy.most_common(_LABELLED_ENDS):
        if station not in named | ends:
            drawn.label(station)
    return map_html(drawn)


@_kept
def track_map(
    case: Case, column: TrackColumn, doubts: Sequence[Doubt], chosen: Ways, joined: Sequence[str]
) -> str:
    """`joined` are the sites on spurs of their own, which have no power or gauge to give."""
    shown, marked = with_doubted_places(case, doubts)
    drawn, tracks, names = _start(shown, chosen, tracks=False), case.tracks, case.stations.names
    words = {
        t: w for t, w in enumerate(getattr(tracks, column)) if case.stations.ids[tracks.end[t]] not in joined
    }
    km = dict.fromkeys(sorted(set(words.values())), 0.0)
    for track, word in words.items():
        km[word] += tracks.km[track]
    colours = {"": palette.TRACK, NO_WIRES: palette.VERMILION}
    colours |= zip([word for word in km if word not in colours], cycle(_WORD_COLOURS), strict=False)
    texts = {"": f"{column.capitalize()} not given", NO_WIRES: "No wires"}
    for track, word in words.items():
        a, b = tracks.start[track], tracks.end[track]
        tooltip = [f"{names[a]} – {names[b]}", f"{tracks.km[track]:,.1f} km", texts.get(word, word)]
        layer = "unwired" if word == NO_WIRES else "given" if word else "track"
        drawn.line((a, b), track=track, colour=colours[word], width=4, tooltip=tooltip, layer=layer)
    for word in sorted(km, key=km.__getitem__, reverse=True)[:_MOST_IN_LEGEND]:
        drawn.legend(texts.get(word, word), colour=colours[word], shape="line", note=f"{number(km[word])} km")
    draw_doubts(drawn, doubts, marked)
    return _finish(drawn, case, chosen)


@_kept
def fleet_map(case: Case, in_hand: str, chosen: Ways, blocked: tuple[str, ...]) -> str:
    drawn, colours, fleet_of = _start(case, chosen), fleet_colours(case), lines_in(case, 0)
    ways, place = _ways(case, 0), {fleet: place for place, fleet in enumerate(colours)}
    # The fleet in hand is wide and lies beneath, so that the others still show where they share its tracks.
    for line, fleet in sorted(fleet_of.items(), key=lambda pair: (pair[1] != in_hand, place[pair[1]])):
        width, layer = 7 if fleet == in_hand else 2.5, f"fleet-{place[fleet]}"
        drawn.line(ways[line], colour=colours[fleet], width=width, tooltip=[line, fleet], layer=layer)
    for fleet, lines in Counter(fleet_of.values()).most_common(_MOST_IN_LEGEND):
        text = f"{fleet} ({count(lines, 'line')})"
        drawn.legend(text, colour=colours[fleet], shape="line", layer=f"fleet-{place[fleet]}")
    for way in ways_of(case, blocked):
        drawn.line(way, colour=palette.INK, dashed=True, width=2, layer="blocked")
    if blocked:
        drawn.legend("Its fleet cannot run it", colour=palette.INK, shape="dashed", layer="blocked")
    return _finish(drawn, case, chosen)


@_kept
def site_map(case: Case) -> str:
    drawn, sites, figures, symbol = _start(case, ()), case.sites, case.figures.sites, currency(case)
    kinds = np.where(
        figures.roads > 0, "existing", np.where(sites.min_capacity > 0, "required", sites.status)
    )
    for site in np.argsort(figures.roads, kind="stable").tolist():
        kind, roads, name = str(kinds[site]), figures.roads[site], case.stations.names[sites.station[site]]
        text, sign = _SITES[kind]
        facts = [count(roads, "road") + " today" if roads else text]
        if sites.status[site] != "forbidden":
            depot = "" if roads else f"{money(figures.site_capital[site], symbol, short=True)} to build, and "
            facts.append(f"{depot}{money(figures.road_capital[site], symbol, short=True)} a new road")
        radius = scaled(roads, figures.roads.max(), 11, least=7.5, area=True) if roads else 4.5
        label = f"{name} ({roads})" if roads else kind != "candidate"
        drawn.marker(
            sites.station[site], **sign, radius=radius, label=label, tooltip=[name, *facts], layer=kind
        )
    for kind, (text, sign) in _SITES.items():
        if kind in kinds:
            drawn.legend(text, **sign, note="With its roads" * (kind == "existing"), layer=kind)
    return _finish(drawn, case)


@_kept
def future_map(case: Case, plan: int, chosen: Ways) -> str:
    """Against the plan that it follows."""
    base = case.plans.based_on[plan] or 0
    now, before, drawn = lines_in(case, plan), lines_in(case, base), _start(case, chosen)
    kinds = {
        ("kept", "Lines that stay" if plan else "Today's lines", palette.BLUE, 2): [
            line for line in now if before.get(line) == now[line]
        ],
        ("refleeted", "Another fleet", palette.ORANGE, 3.5): [
            line for line in now if before.get(line, now[line]) != now[line]
        ],
        ("added", "New line", palette.OPENED, 5): [line for line in now if line not in before],
        ("dropped", "Dropped", palette.CLOSED, 3.5): [line for line in before if line not in now],
    }
    for (layer, text, colour, width), lines in kinds.items():
        is_dropped = layer == "dropped"
        for line in lines:
            way, tooltip = _ways(case, base if is_dropped else plan)[line], [line, now.get(line, text)]
            drawn.line(way, colour=colour, width=width, dashed=is_dropped, tooltip=tooltip, layer=layer)
        if lines:
            drawn.legend(text, colour=colour, shape="dashed" if is_dropped else "line", layer=layer)
    return _finish(drawn, case, chosen)
