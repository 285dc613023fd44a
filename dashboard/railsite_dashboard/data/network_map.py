"""The Data page's map: today's lines, the sites, and what needs a look."""

from __future__ import annotations

from collections.abc import Container, Sequence
from dataclasses import replace

import numpy as np

from railsite.case import Case
from railsite.case.from_tables import Doubt
from railsite.case.words import NO_WIRES
from railsite.network import FleetNetworks
from railsite_dashboard.kit import palette
from railsite_dashboard.kit.maps import NetworkMap, scaled
from railsite_dashboard.kit.maps.network_map import Shape
from railsite_dashboard.kit.text import currency, number, per_year

_SITE_STYLES: dict[str, tuple[str, Shape, str]] = {
    "existing": ("Existing depot", "square", palette.DEPOT),
    "candidate": ("Candidate site", "ring", palette.DEPOT),
    "required": ("Required site", "circle", palette.GREEN),
    "forbidden": ("Forbidden site", "cross", palette.VERMILION),
}
_NAMED_MARKS = 3  # of one doubt; its other places get only its number


def case_map(case: Case, doubts: Sequence[Doubt] = ()) -> NetworkMap:
    shown, marked = with_doubted_places(case, doubts)
    drawn = NetworkMap(shown)
    _draw_lines(drawn, case)
    _draw_sites(drawn, case, unnamed=marked)
    draw_doubts(drawn, doubts, marked)
    return drawn


def draw_doubts(drawn: NetworkMap, doubts: Sequence[Doubt], marked: dict[int, list[int]]) -> None:
    for station, numbers in marked.items():
        name = drawn.content["names"][station]
        label = ", ".join(str(n + 1) for n in numbers)
        is_named = name and min(len(doubts[n].stations) for n in numbers) <= _NAMED_MARKS
        drawn.marker(
            station,
            colour=palette.ORANGE,
            radius=8 if is_named else 6,
            shape="triangle",
            label=f"{label}. {name}" if is_named else label,
            tooltip=[name or "Not in the network", *(doubts[n].text for n in numbers)],
            layer="doubt",
        )
    if marked:
        drawn.legend("Needs a look", colour=palette.ORANGE, shape="triangle", layer="doubt")


def with_doubted_places(case: Case, doubts: Sequence[Doubt]) -> tuple[Case, dict[int, list[int]]]:
    """The case with the doubts' own places as nameless stations, and the doubts at each station."""
    stations = case.stations
    known = np.column_stack([stations.lat, stations.lon])
    margin = 1 + np.ptp(known, axis=0) / 2  # a place beyond this would shrink the network to a dot
    low, high = known.min(axis=0) - margin, known.max(axis=0) + margin
    marked: dict[int, list[int]] = {}
    added: dict[tuple[float, float], int] = {}
    for index, doubt in enumerate(doubts):
        places = [stations.position[key] for key in doubt.stations if key in stations.position]
        for point in doubt.points:
            if ((low <= point) & (point <= high)).all():
                places.append(added.setdefault(point, len(known) + len(added)))
        for place in dict.fromkeys(places):
            marked.setdefault(place, []).append(index)
    lat, lon = np.vstack([known, *added]).T
    blank = ("",) * len(added)
    more = replace(stations, ids=stations.ids + blank, names=stations.names + blank, lat=lat, lon=lon)
    return replace(case, stations=more), marked


def _draw_lines(drawn: NetworkMap, case: Case) -> None:
    """As the visits of all of today's lines on each track."""
    networks = FleetNetworks(case)
    lines, tracks, names = case.lines, case.tracks, case.stations.names
    visits = np.zeros(len(tracks.km))
    running: dict[int, list[str]] = {}
    for line in np.flatnonzero(lines.plan == 0).tolist():
        network = networks.running(lines.stock[line])
        path = network.path(lines.stops(line))
        for track in set(network.tracks_along(path)):
            visits[track] += lines.planned_visits[line]
            running.setdefault(track, []).append(lines.ids[line])
    for track, ids in sorted(running.items()):
        a, b = tracks.start[track], tracks.end[track]
        is_unwired = tracks.power[track] == NO_WIRES
        power, gauge = "no wires" if is_unwired else tracks.power[track], tracks.gauge[track]
        facts = " · ".join(filter(None, [f"{tracks.km[track]:,.1f} km", power, gauge and f"gauge {gauge}"]))
        more = [f"and {len(ids) - 6} more"] if len(ids) > 6 else []
        drawn.line(
            (a, b),
            track=track,
            colour=palette.PURPLE if is_unwired else palette.BLUE,
            width=scaled(visits[track], visits.max(), 6, least=1.5),
            opacity=0.8,
            tooltip=[f"{names[a]} – {names[b]}", facts, *ids[:6], *more],
            layer="unwired" if is_unwired else "lines",
        )
    if running:
        drawn.legend(
            "Today's lines", colour=palette.BLUE, shape="line", note="Wider: more visits", layer="lines"
        )
    if any(tracks.power[track] == NO_WIRES for track in running):
        drawn.legend("Without wires", colour=palette.PURPLE, shape="line", layer="unwired")


def _draw_sites(drawn: NetworkMap, case: Case, unnamed: Container[int]) -> None:
    sites = case.sites
    kinds = np.where(sites.min_capacity > 0, "required", sites.status)
    kinds = np.where(sites.existing_capacity > 0, "existing", kinds)
    for site, kind in enumerate(kinds.tolist()):
        label, shape, colour = _SITE_STYLES[kind]
        drawn.marker(
            sites.station[site],
            colour=colour,
            radius=4 if kind == "candidate" else 7,
            shape=shape,
            label=sites.station[site] not in unnamed,
            tooltip=[case.stations.names[sites.station[site]], label, *_site_facts(case, site)],
            layer=kind,
        )
    for kind, (label, shape, colour) in _SITE_STYLES.items():
        if kind in kinds:
            drawn.legend(label, colour=colour, shape=shape, layer=kind)


def _site_facts(case: Case, site: int) -> list[str]:
    sites, symbol = case.sites, currency(case)
    if sites.existing_capacity[site]:
        facts = [f"Room for {number(sites.existing_capacity[site])} visits a year"]
        if np.isfinite(sites.existing_cost[site]):
            facts.append(f"{per_year(sites.existing_cost[site], symbol)} to keep")
        if rule := {"required": "Must stay open", "forbidden": "Must close"}.get(sites.status[site]):
            facts.append(rule)
    else:
        facts = [f"{per_year(sites.annual_cost[site], symbol)}, for a third of the workload"]
    if sites.min_capacity[site]:
        facts.append(f"Must have room for at least {number(sites.min_capacity[site])} visits")
    if np.isfinite(sites.max_capacity[site]):
        facts.append(f"Land for at most {number(sites.max_capacity[site])} visits")
    if table := case.equipment:
        rows = np.flatnonzero(table.station == sites.station[site])
        if installed := [table.stock[row] for row in rows if table.status[row] == "installed"]:
            facts.append(f"Equipped for {', '.join(installed)}")
    return facts
