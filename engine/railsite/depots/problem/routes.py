"""The distinct routes of all line plans, and the cost of one visit from each route to each site."""

from dataclasses import dataclass

import numpy as np

from railsite.arrays import Floats, Ints
from railsite.case import Case
from railsite.network import Network


@dataclass(frozen=True, eq=False)
class Routes:
    """Thousands of scenarios share a few hundred routes, so costs are kept by route."""

    of_line: Ints  # the route of each row of the lines table
    ends: Ints  # [route, 2]
    tracks: tuple[list[int], ...]
    visit_cost: Floats  # [planned or unplanned, route, site]; infinite where there is no way


def build_routes(case: Case, site_stations: Ints) -> Routes:
    lines, settings = case.lines, case.settings
    priced = set(case.deadhead.line) if case.deadhead else set()
    names = [line if line in priced else None for line in lines.ids] if priced else [None] * len(lines.ids)
    known: dict[tuple[int, int, tuple[int, ...], str | None], int] = {}
    keys = zip(lines.start.tolist(), lines.end.tolist(), lines.via, names, strict=True)
    of_line = np.array([known.setdefault(key, len(known)) for key in keys], dtype=np.int64)

    network = Network(case)
    ends = np.array([key[:2] for key in known], dtype=np.int64).reshape(-1, 2)
    tracks = tuple(network.tracks_along(network.path((start, *via, end))) for start, end, via, _ in known)
    from_end = network.distances(site_stations).T[ends].min(axis=1)
    from_failure = from_end.copy()  # a line of no length fails where it stands
    from_midpoint = network.midpoint_distances(site_stations).T
    for route, along in enumerate(tracks):
        moving = [track for track in along if network.length[track] > 0]
        if moving:
            km = network.length[moving]
            from_failure[route] = km @ from_midpoint[moving] / km.sum()

    distance = np.stack([from_end, from_failure])
    per_km = np.array([settings.planned_cost_per_km, settings.unplanned_cost_per_km])[:, None, None]
    visit_cost = np.multiply(distance, per_km, out=distance, where=np.isfinite(distance))
    _apply_deadhead_table(case, [key[3] for key in known], site_stations, visit_cost)
    return Routes(of_line, ends, tracks, visit_cost)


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
