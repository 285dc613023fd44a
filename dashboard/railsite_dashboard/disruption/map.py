"""An outage plan on the map: the first stage, or one scenario with what is down and what is done."""

from collections.abc import Iterable
from typing import Any

from railsite.case import Case
from railsite.case.unsized_depots import todays_depots
from railsite.disruption import DisruptionResult, Outage, Recovery
from railsite.disruption.answer.plan import Service
from railsite.network import Network
from railsite_dashboard.kit import palette, text
from railsite_dashboard.kit.maps import NetworkMap, scaled

ACTION_COLOURS = {"kept": palette.BLUE, "allocated": palette.PURPLE, "reallocated": palette.ORANGE}
_ACTIONS = {"kept": "Allocated now", "allocated": "Allocated late", "reallocated": "Re-allocated"}
_OFFSETS = {"kept": 0, "allocated": 2.5, "reallocated": -2.5}
_SYMBOLS: dict[str, tuple[str, float, dict[str, Any]]] = {
    "depot": ("Depot, opened now", 9, {"colour": palette.DEPOT}),
    "standing": ("Today's depot, kept", 9, {"colour": palette.DEPOT, "shape": "square"}),
    "given-up": ("Today's depot, closed", 7, {"colour": palette.MUTED, "shape": "square", "badge": "cross"}),
    "opened": ("Depot, opened late", 10, {"colour": palette.OPENED, "badge": "plus"}),
    "lost": ("Depot lost", 10, {"colour": palette.CLOSED, "badge": "cross"}),
    "site": ("Possible site", 4, {"colour": palette.MUTED, "shape": "ring"}),
    "site-down": ("Site down", 5, {"colour": palette.CLOSED, "shape": "cross"}),
    "waiting": ("Customer that waits", 4.5, {"colour": palette.PURPLE, "shape": "ring"}),
    "no-demand": ("No demand", 3.5, {"colour": palette.MUTED, "shape": "square"}),
    "unserved": ("Unserved", 7, {"colour": palette.CLOSED, "shape": "triangle"}),
}


def _mark(drawn: NetworkMap, case: Case, layer: str, stations: Iterable[str]) -> None:
    words, radius, style = _SYMBOLS[layer]
    stations = list(dict.fromkeys(stations))
    for station in stations:
        tooltip = (case.stations.names[case.stations.position[station]], words)
        drawn.marker(station, radius=radius, label=radius >= 7, tooltip=tooltip, layer=layer, **style)
    if stations:
        drawn.legend(words, layer=layer, **style)


def _mark_depots(drawn: NetworkMap, case: Case, depots: Iterable[str]) -> None:
    today, depots = todays_depots(case), list(depots)
    _mark(drawn, case, "standing", (depot for depot in depots if depot in today))
    _mark(drawn, case, "depot", (depot for depot in depots if depot not in today))


def _draw_outages(drawn: NetworkMap, case: Case, outages: list[Outage], *, hide: Iterable[str] = ()) -> None:
    ids, names = case.stations.ids, case.stations.names
    down = {frozenset(ends) for outage in outages for ends in outage.tracks_down}
    ends = enumerate(zip(case.tracks.start.tolist(), case.tracks.end.tolist(), strict=True))
    tracks = {track: (a, b) for track, (a, b) in ends if frozenset((ids[a], ids[b])) in down}
    style: dict[str, Any] = {"colour": palette.CLOSED, "width": 4, "dashed": True, "layer": "track-down"}
    for track, (a, b) in tracks.items():
        drawn.line((a, b), track=track, tooltip=(f"{names[a]} – {names[b]}", "Track down"), **style)
    if tracks:
        drawn.legend("Track down", colour=palette.CLOSED, shape="dashed", layer="track-down")
    hidden = set(hide)
    _mark(drawn, case, "no-demand", (station for outage in outages for station in outage.no_demand))
    _mark(drawn, case, "site-down", (s for outage in outages for s in outage.sites_down if s not in hidden))


def _draw_services(
    drawn: NetworkMap, result: DisruptionResult, network: Network, services: Iterable[Service]
) -> None:
    position, largest = result.case.stations.position, float(result.case.stations.demand.max())
    services, symbol = list(services), text.currency(result.case)
    for action, words in _ACTIONS.items():
        colour, chosen = ACTION_COLOURS[action], [each for each in services if each.action == action]
        for each in chosen:
            demand, first = result.demand_of(each.customer), result.plan.allocation.get(each.customer)
            tooltip = (
                result.name_of(each.customer),
                f"{words} to {result.name_of(each.site)}",
                f"Before: {result.name_of(first)}" if action == "reallocated" else "",
                f"Demand: {text.number(demand)} a year",
                f"Costs {text.per_year(each.cost, symbol)}" if action != "kept" else "",
            )
            path = network.path((position[each.customer], position[each.site or each.customer]))
            if len(path) > 1:
                width, offset = scaled(demand, largest, 4.5, least=1.8), _OFFSETS[action]
                drawn.line(path, colour=colour, width=width, offset=offset, tooltip=tooltip, layer=action)
            radius = scaled(demand, largest, 6.5, least=3, area=True)
            drawn.marker(
                each.customer, colour=colour, radius=radius, tooltip=tooltip, layer=f"{action}-customer"
            )
        if chosen:
            drawn.legend(words, colour=colour, shape="line", layer=action)


def preview_map(case: Case, outages: Iterable[Outage] = (), *, tiles: bool = False) -> NetworkMap:
    """Before there is a plan: the sites, and all the listed outages at once."""
    drawn = NetworkMap(case, tiles=tiles)
    _mark(drawn, case, "site", (case.stations.ids[site] for site in case.sites.station[case.sites.allowed]))
    _draw_outages(drawn, case, list(outages))
    return drawn


def first_stage_map(result: DisruptionResult, *, tiles: bool = False) -> NetworkMap:
    drawn, case, allocation = NetworkMap(result.case, tiles=tiles), result.case, result.plan.allocation
    services = [Service(customer, "kept", depot, 0.0) for customer, depot in allocation.items()]
    _draw_services(drawn, result, Network(case), services)
    _mark(drawn, case, "waiting", (customer for customer in result.customers if customer not in allocation))
    _mark(drawn, case, "given-up", (depot for depot in todays_depots(case) if depot not in result.depots))
    _mark_depots(drawn, case, result.depots)
    return drawn


def scenario_map(
    result: DisruptionResult, outage: Outage, recovery: Recovery, *, tiles: bool = False
) -> NetworkMap:
    drawn, case = NetworkMap(result.case, tiles=tiles), result.case
    _draw_services(drawn, result, outage.network(case), recovery.services)
    _draw_outages(drawn, case, [outage], hide=recovery.lost)
    _mark_depots(drawn, case, (depot for depot in result.depots if depot not in recovery.lost))
    _mark(drawn, case, "lost", recovery.lost)
    _mark(drawn, case, "opened", recovery.opened)
    _mark(drawn, case, "unserved", (service.customer for service in recovery.served("unserved")))
    return drawn
