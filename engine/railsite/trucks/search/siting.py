"""The best depots for tours that are given: the paper's add, drop and replace moves."""

from collections.abc import Callable, Sequence

import numpy as np

from railsite.arrays import Floats
from railsite.trucks.problem import Plan, Problem


def cheapest_depots(problem: Problem) -> list[int]:
    """The least that must be built: the required sites, and enough others for a full ranking."""
    depots = np.flatnonzero(problem.required).tolist()
    order = np.lexsort((problem.fixed, ~problem.required))
    for part in problem.parts:
        depots += order[problem.site_part[order] == part][: problem.levels].tolist()
    return sorted(set(depots))


def costs_with_one_more(problem: Problem, legs: Floats, depots: Sequence[int]) -> Floats:
    """Per site: the cost of depots and legs if it joins `depots`."""
    ranked = np.full((problem.levels + 1, legs.shape[1]), np.inf)
    ranked[0] = 0
    nearest = np.sort(legs[list(depots)], axis=0)[: problem.levels]
    ranked[1 : len(nearest) + 1] = nearest
    cost = problem.fixed + problem.fixed[list(depots)].sum()
    with np.errstate(invalid="ignore"):
        for level, weight in enumerate(problem.weights):
            cost = cost + weight * np.clip(legs, ranked[level], ranked[level + 1]).sum(axis=1)
    cost[list(depots)] = np.inf
    return np.where(np.isnan(cost), np.inf, cost)


def improve_depots(problem: Problem, plan: Plan, stop: Callable[[], bool]) -> Plan:
    legs = problem.legs(plan.tours)
    while not stop():
        movable = [depot for depot in plan.depots if not problem.required[depot]]
        choices = [[depot for depot in plan.depots if depot != dropped] for dropped in movable]
        for kept in [*choices, list(plan.depots)]:
            costs = costs_with_one_more(problem, legs, kept)
            if np.isfinite(costs.min()):
                choices.append([*kept, int(costs.argmin())])
        plans = (problem.plan(depots, plan.tours) for depots in choices)
        best = min(plans, key=lambda each: each.cost, default=plan)
        if best.cost >= plan.cost * (1 - 1e-12):
            break
        plan = best
    return plan


def direct_visits(problem: Problem, stop: Callable[[], bool], depots: Sequence[int] = ()) -> Plan:
    """A plan with a trip of its own for every yard, whatever the size of the fleet."""
    alone = [[yard] for yard in range(len(problem.yards))]
    return improve_depots(problem, problem.plan(depots or cheapest_depots(problem), alone), stop)
