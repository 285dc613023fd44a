"""Feasible depots without a solver: a first plan, and a repair of too little capacity."""

import numpy as np

from railsite.arrays import Floats, Ints
from railsite.depots.problem.instance import Problem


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
