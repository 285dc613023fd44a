"""Rebuilds a plan from the case alone, track by track, and refuses one that is not what the search said."""

import math
from collections.abc import Sequence
from dataclasses import replace

from railsite.case import Case
from railsite.case.unsized_depots import site_costs
from railsite.errors import AuditError
from railsite.network import Network
from railsite.trucks.answer.design import Design, Tour
from railsite.trucks.options import TruckOptions
from railsite.trucks.problem import Plan, Problem


def audited_design(
    case: Case, network: Network, options: TruckOptions, problem: Problem, plan: Plan
) -> Design:
    """Of `problem`, only its numbering and the limits that were asked for are taken on trust."""
    options = replace(options, failure=problem.failure, levels=problem.levels)
    depots = [int(problem.sites[depot]) for depot in plan.depots]
    tours = [[int(problem.yards[yard]) for yard in tour] for tour in plan.tours]
    design = _drive(case, network, options, depots, tours)
    faults = _faults(case, design, problem.levels, problem.vehicles, problem.capacity)
    if not math.isclose(cost := design.expected(options).cost, plan.cost, rel_tol=1e-8, abs_tol=1e-9):
        faults.append(f"it costs {cost!r}, not {plan.cost!r}")
    if faults:
        raise AuditError(
            f"The plan failed its check, and is not shown: {'; '.join(faults)}. Please report this."
        )
    return design


def _drive(
    case: Case, network: Network, options: TruckOptions, depots: list[int], tours: list[list[int]]
) -> Design:
    ids = case.stations.ids

    def km(stops: Sequence[int]) -> float:
        path = network.path(stops)
        return float(case.tracks.km[network.tracks_along(path)].sum()) if path else math.inf

    driven = []
    for yards in tours:
        inside = km(yards)
        trips = sorted((inside + km([yards[0], depot]) + km([yards[-1], depot]), depot) for depot in depots)
        ranked = [trip for trip in trips[: options.levels] if trip[0] < math.inf]
        driven.append(
            Tour(
                yards=tuple(ids[yard] for yard in yards),
                demand=float(case.stations.demand[yards].sum()),
                depots=tuple(ids[depot] for _, depot in ranked),
                km=tuple(length for length, _ in ranked),
            )
        )
    own_cost = dict(zip(case.sites.station.tolist(), site_costs(case).tolist(), strict=True))
    costs = {ids[d]: own_cost[d] if options.depot_cost is None else float(options.depot_cost) for d in depots}
    return Design(costs, tuple(driven))


def _faults(case: Case, design: Design, levels: int, vehicles: int, capacity: float) -> list[str]:
    ids, sites = case.stations.ids, case.sites
    yards = [station for station, demand in zip(ids, case.stations.demand, strict=True) if demand > 0]
    rules = [
        (ids[station] in design.depots, status, existing > 0)
        for station, status, existing in zip(sites.station, sites.status, sites.min_capacity, strict=True)
    ]
    checks = {
        "a yard is missed or visited twice": sorted(y for t in design.tours for y in t.yards)
        == sorted(yards),
        "there are more tours than trucks": len(design.tours) <= vehicles,
        "a truck is overloaded": all(tour.demand <= capacity * (1 + 1e-8) for tour in design.tours),
        "a tour lacks a backup depot": all(len(set(tour.depots)) == levels for tour in design.tours),
        "a forbidden site is open": not any(built and status == "forbidden" for built, status, _ in rules),
        "a required site is closed": all(
            built for built, status, old in rules if old or status == "required"
        ),
    }
    return [fault for fault, passed in checks.items() if not passed]
