"""The first plan: depots as for direct visits, and tours by ring sweep (Daganzo 1984)."""

import math
from collections.abc import Callable

import numpy as np

from railsite.arrays import Floats
from railsite.errors import NoPlanError
from railsite.progress import Monitor
from railsite.solver import Model, Solver
from railsite.trucks.problem import Plan, Problem, first_fit
from railsite.trucks.search.siting import direct_visits

Tours = list[list[int]]


def first_plan(
    problem: Problem, places: Floats, solver: Solver, monitor: Monitor, hurry: Callable[[], bool]
) -> Plan:
    """`places` holds each station's position on a plane. A tight fleet is packed, not swept.

    `hurry` cuts short the choice of depots, which the search revisits anyway.
    """
    depots = direct_visits(problem, hurry).depots
    tours = _fit_fleet(problem, ring_sweep(problem, depots, places))
    if len(tours) > problem.vehicles:
        tours = first_fit(problem.demand, problem.yard_part, problem.load_limit)
    if len(tours) > problem.vehicles:
        tours = _pack_exactly(problem, solver, monitor)
    return problem.plan(depots, tours)


def ring_sweep(problem: Problem, depots: tuple[int, ...], places: Floats) -> Tours:
    """Cut each depot's nearest yards into rings, and each ring by bearing into truck loads."""
    nearest = np.array(depots)[problem.reach[list(depots)].argmin(axis=0)]
    tours: Tours = []
    for depot in depots:
        yards = np.flatnonzero(nearest == depot)
        yards = yards[np.argsort(problem.reach[depot, yards], kind="stable")]
        rings = max(1, round(math.sqrt(problem.demand[yards].sum() / problem.capacity / math.pi)))
        for ring in np.array_split(yards, rings):
            east, north = (places[problem.yards[ring]] - places[problem.sites[depot]]).T
            load = math.inf
            for yard in ring[np.argsort(np.arctan2(north, east), kind="stable")].tolist():
                if load + problem.demand[yard] > problem.load_limit:
                    tours.append([])
                    load = 0.0
                tours[-1].append(yard)
                load += problem.demand[yard]
    return tours


def _fit_fleet(problem: Problem, tours: Tours) -> Tours:
    """Share out the lightest tours' yards, while there are too many tours and the others have room."""
    while len(tours) > problem.vehicles:
        lightest, *others = sorted(map(list, tours), key=lambda tour: problem.demand[tour].sum())
        for yard in sorted(lightest, key=lambda yard: -problem.demand[yard]):
            away = [
                problem.between[yard, tour].min()
                if problem.demand[[*tour, yard]].sum() <= problem.load_limit
                else math.inf
                for tour in others
            ]
            if min(away) == math.inf:
                return tours
            others[int(np.argmin(away))].append(yard)
        tours = others
    return tours


def _pack_exactly(problem: Problem, solver: Solver, monitor: Monitor) -> Tours:
    yards, trucks = len(problem.yards), problem.vehicles
    size_rank = np.argsort(np.argsort(-problem.demand, kind="stable"))
    model = Model()
    # Trucks are alike, so the k-th largest yard can keep to the first k of them.
    rides = model.add_variables((yards, trucks), upper=np.arange(trucks) <= size_rank[:, None], integer=True)
    works_in = model.add_variables((len(problem.parts), trucks), upper=1, integer=True)
    model.add_terms(model.add_rows(yards, lower=1, upper=1)[:, None], rides)
    model.add_terms(model.add_rows(trucks, upper=1), works_in)
    room = model.add_rows(works_in.shape, upper=0)
    share = np.maximum(problem.demand / problem.capacity, 1e-9)
    model.add_terms(room[np.searchsorted(problem.parts, problem.yard_part)], rides, 1e3 * share[:, None])
    model.add_terms(room, works_in, -1e3)
    solution = solver.solve(model, monitor=monitor)
    if solution.found:
        tours = [np.flatnonzero(aboard).tolist() for aboard in solution.values[rides].T > 0.5 if aboard.any()]
        if problem.is_feasible(tours):
            return tours
    fleet = f"{trucks:,} trucks with a capacity of {problem.capacity:,.12g}"
    enough = len(first_fit(problem.demand, problem.yard_part, problem.load_limit))
    if solution.status == "infeasible":
        reason = f"Too few trucks: whole yards cannot be divided over {fleet}."
    else:
        reason = f"No way to divide the yards over {fleet} was found in time."
    raise NoPlanError(f"{reason} Raise the capacity, or add trucks: {enough:,} are enough.")
