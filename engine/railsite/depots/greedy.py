"""Feasible answers without a solver: a first plan, a repair of too little capacity, and greedy routing."""

from collections.abc import Iterator

import numpy as np

from railsite.arrays import Floats, Ints
from railsite.depots.problem import Problem
from railsite.depots.routing import Routing
from railsite.depots.sites import SLACK

_CELLS_AT_ONCE = 200_000


def first_stage_costs(problem: Problem) -> Floats:
    return np.where(problem.sizes.allowed_now, problem.sizes.cost, np.inf)


def repair(problem: Problem, levels: Ints, needed: Floats, level_cost: Floats) -> Ints:
    """Grow and open depots, cheapest capacity first, until each part has `needed` or nothing can grow."""
    sizes, levels = problem.sizes, levels.copy()
    site = np.arange(sizes.count)
    while True:
        short = np.maximum(needed - problem.part_capacity(levels), 0) @ problem.part_sites
        useful = np.minimum(sizes.capacity - sizes.capacity_of(levels)[:, None], short[:, None])
        extra = level_cost - level_cost[site, levels][:, None]
        rate = np.divide(extra, useful, out=np.full(useful.shape, np.inf), where=useful > 0)
        best = np.unravel_index(rate.argmin(), rate.shape)
        if rate[best] == np.inf:
            return levels
        levels[best[0]] = best[1]


def greedy_plan(problem: Problem, index: int) -> Ints:
    """Open the sites that save most running in one scenario, and size them for the visits nearest to them."""
    scenario, sizes = problem.scenario(index), problem.sizes
    finite = np.isfinite(scenario.cost)
    unreachable = 10 * (scenario.cost[finite].max(initial=0) + sizes.cost.max())
    cost = np.where(finite, scenario.cost, unreachable)
    is_open = sizes.smallest_now > 0
    nearest = cost[:, is_open].min(axis=1, initial=unreachable)
    while not is_open.all():
        saving = scenario.visits @ np.maximum(nearest[:, None] - cost, 0) - sizes.cost[:, 1]
        site = np.where(is_open, -np.inf, saving).argmax()
        if saving[site] <= 0:
            break
        is_open[site] = True
        nearest = np.minimum(nearest, cost[:, site])
    chosen = np.where(is_open, cost, np.inf).argmin(axis=1)
    load = np.bincount(chosen, scenario.visits * scenario.weight, sizes.count)
    fitting = np.minimum((sizes.capacity <= load[:, None]).sum(axis=1) - 1, sizes.largest)
    levels = np.maximum(np.maximum(fitting, 1) * is_open, sizes.smallest_now)
    needed = np.maximum(problem.needed_now, scenario.capacity_needed)
    return repair(problem, levels, needed, first_stage_costs(problem))


def _assignments(
    problem: Problem, levels: Ints, chosen: Ints, crowding: Floats
) -> Iterator[tuple[int, Ints, Ints, Floats, Floats]]:
    """Yield (kind, cell, site, visits, cost per visit); a cell is a line in one of the `chosen` scenarios.

    In each round every visit still waiting asks its next-best depot, and a depot that is asked for too
    much takes the same share from all. Unplanned visits go first, as they are the dearest to move.
    Visits that find no depot come last, at an infinite cost.
    """
    depots = np.flatnonzero(levels)
    route, width = problem.route[chosen].ravel(), problem.route.shape[1]
    spare = np.tile(problem.sizes.capacity_of(levels)[depots] * (1 + 2 * SLACK), len(chosen))
    for kind in (1, 0):
        weight, cost = problem.weights[kind], problem.routes.visit_cost[kind][:, depots]
        preference = np.argsort(cost + weight * crowding[depots], axis=1, kind="stable")
        waiting = problem.scenarios.visits[chosen, kind].ravel()
        cell = np.flatnonzero(waiting > 0)
        waiting = waiting[cell]
        for rank in range(len(depots)):
            if not len(cell):
                break
            on_route = route[cell]
            depot = preference[on_route, rank]
            unit_cost = cost[on_route, depot]
            reachable = np.isfinite(unit_cost)
            slot = cell // width * len(depots) + depot
            asked = np.bincount(slot, waiting * reachable, len(spare)) * weight
            share = np.divide(spare, asked, out=np.ones(len(spare)), where=asked > spare)
            spare = np.maximum(spare - asked, 0)
            taken = waiting * share[slot] * reachable
            yield kind, cell, depots[depot], taken, np.where(reachable, unit_cost, 0)
            left = np.flatnonzero(taken < waiting)
            cell, waiting = cell[left], (waiting - taken)[left]
        yield kind, cell, np.zeros_like(cell), waiting, np.full(len(cell), np.inf)


def greedy_routing_costs(problem: Problem, levels: Ints, chosen: Ints, crowding: Floats) -> Floats:
    """[scenario, planned or unplanned]: the cost of a feasible routing without interchanges."""
    width = problem.route.shape[1]
    costs = np.zeros((len(chosen), 2))
    step = max(1, _CELLS_AT_ONCE // width)
    for start in range(0, len(chosen), step):
        part = costs[start : start + step]
        for kind, cell, _, visits, unit_cost in _assignments(problem, levels, chosen[start : start + step], crowding):
            part[:, kind] += np.bincount(cell // width, visits * unit_cost, len(part))
    return costs


def greedy_routing(problem: Problem, levels: Ints, index: int, crowding: Floats) -> Routing:
    """The flows behind one scenario's entry in `greedy_routing_costs`."""
    scenario = problem.scenario(index)
    flows = np.zeros(scenario.cost.shape)
    failing = scenario.source_line[scenario.lines :]
    for kind, line, site, visits, _ in _assignments(problem, levels, np.array([index]), crowding):
        flows[scenario.lines + np.searchsorted(failing, line) if kind else line, site] += visits
    none = np.zeros(len(scenario.spoke_line))
    return Routing.of(scenario, flows, none, none)
