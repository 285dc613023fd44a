"""The distinct routes of all line plans, and the cost of one visit from each route to each site."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from railsite.arrays import Floats, Ints
from railsite.case import Case
from railsite.network import FleetNetworks


@dataclass(frozen=True, eq=False)
class Routes:
    """Thousands of scenarios share a few hundred routes, so costs are kept by route."""

    of_line: Ints  # the route of each row of the lines table
    ends: Ints  # [route, 2]
    visit_cost: Floats  # [planned or unplanned, route, site]; infinite where there is no way
    km: Floats  # likewise, but 0 where there is no way: only the deadhead table then lets a visit go


def build_routes(case: Case, site_stations: Ints) -> Routes:
    lines, settings = case.lines, case.settings
    priced = set(case.deadhead.line) if case.deadhead else set()
    names = [line if line in priced else None for line in lines.ids] if priced else [None] * len(lines.ids)
    networks = FleetNetworks(case)
    # Fleets that need the same of a track share their routes.
    alike = {traction: stock for stock, traction in networks.traction.items()}
    stand_in = {stock: alike[traction] for stock, traction in networks.traction.items()}
    known: dict[tuple[int, int, tuple[int, ...], str | None, str], int] = {}
    fleets = map(stand_in.__getitem__, lines.stock)
    keys = zip(lines.start.tolist(), lines.end.tolist(), lines.via, names, fleets, strict=True)
    of_line = np.array([known.setdefault(key, len(known)) for key in keys], dtype=np.int64)

    from_station = cache(lambda network: network.distances(site_stations).T)
    from_midpoint = cache(lambda network: network.midpoint_distances(site_stations).T)
    ends = np.array([key[:2] for key in known], dtype=np.int64).reshape(-1, 2)
    distance = np.empty((2, len(known), len(site_stations)))
    for route, (start, end, via, _, stock) in enumerate(known):
        running, towing = networks.running(stock), networks.towing(stock)
        distance[0, route] = from_station(running)[[start, end]].min(axis=0)
        along = running.tracks_along(running.path((start, *via, end)))
        if moving := [track for track in along if running.length[track] > 0]:
            km = running.length[moving]
            distance[1, route] = km @ from_midpoint(towing)[moving] / km.sum()
        else:  # a line of no length fails where it stands
            distance[1, route] = from_station(towing)[[start, end]].min(axis=0)

    per_km = np.array([settings.planned_cost_per_km, settings.unplanned_cost_per_km])[:, None, None]
    visit_cost = np.multiply(distance, per_km, out=distance.copy(), where=np.isfinite(distance))
    _apply_deadhead_table(case, [key[3] for key in known], site_stations, visit_cost)
    return Routes(of_line, ends, visit_cost, np.nan_to_num(distance, posinf=0))


def _apply_deadhead_table(case: Case, names: list[str | None], stations: Ints, visit_cost: Floats) -> None:
    table = case.deadhead
    if table is None:
        return
    site_at = {station: site for site, station in enumerate(stations.tolist())}
    routes_of: dict[str | None, list[int]] = {}
    for route, name in enumerate(names):
        routes_of.setdefault(name, []).append(route)
    for kind, costs in enumerate((table.planned_cost, table.unplanned_cost)):
        for line, station, cost in zip(table.line, table.station.tolist(), costs.tolist(), strict=True):
            if station in site_at and not np.isnan(cost):
                visit_cost[kind, routes_of.get(line, []), site_at[station]] = cost
