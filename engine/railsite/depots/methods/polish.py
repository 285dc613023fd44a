"""A local search on the plan against several scenarios at once, for when no single one decides the cost."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from itertools import permutations

import numpy as np

from railsite.arrays import Ints
from railsite.depots.costing.routing import Router
from railsite.depots.costing.screening import Costing
from railsite.depots.prices.knapsacks import routing_bound
from railsite.depots.problem.instance import Problem
from railsite.depots.problem.layout import Layout
from railsite.depots.problem.repair import repair
from railsite.depots.workspace import Workspace

_NEIGHBOURS = 4
_MOST_ROUTINGS = 800


def polish(space: Workspace, costing: Costing, indices: Sequence[int], seed: int) -> Layout:
    """A plan that is cheaper in the dearest of these scenarios, or else the same plan.

    Each scenario keeps the depots that its recovery added. `seed` sets the order of the moves.
    """
    problem, plan, site = space.problem, costing.plan, np.arange(space.problem.sizes.count)
    layouts = {d: costing.layout(d) for d in indices}
    added = {
        d: Layout(f.levels * (f.levels > plan.levels), f.bought & ~plan.bought) for d, f in layouts.items()
    }
    order, routings = list(indices), 0
    with ExitStack() as stack:
        routers = {d: stack.enter_context(Router(problem, space.solver, d, plan)) for d in indices}

        def second_stage(trial: Layout, index: int) -> tuple[Layout, float]:
            stage, more = problem.later(trial, index), added[index]
            layout = repair(problem, stage.layout(np.maximum(trial.levels, more.levels), more.bought), stage)
            fits = (problem.rules.totals(layout.levels) >= stage.least).all()
            return layout, problem.facility_cost(trial) + stage.cost(layout) if fits else np.inf

        def least_cost(trial: Layout, give_up: float) -> float:
            """By the prices of the best plan's routings, which refute most trials without an LP."""
            worst = -np.inf
            for index in order:
                layout, cost = second_stage(trial, index)
                worst = max(
                    worst, cost + bounds[index].constant - bounds[index].saving[site, layout.levels].sum()
                )
                if worst >= give_up:
                    break
            return worst

        def worst_cost(trial: Layout, give_up: float) -> float:
            nonlocal routings
            worst = -np.inf
            for place, index in enumerate(order):
                layout, cost = second_stage(trial, index)
                routing, routings = routers[index].route(layout, space.monitor), routings + 1
                worst = max(worst, cost + (routing.cost if routing else np.inf))
                if worst >= give_up:
                    order.insert(0, order.pop(place))  # likely to refute the next trial too
                    break
            return worst

        best, random, nearest = worst_cost(plan, np.inf), np.random.default_rng(seed), _nearest_sites(problem)
        improved = best < np.inf
        while improved:
            improved, goal = False, best - 1e-6 * abs(best)
            bounds = {
                d: routing_bound(problem, router.scenario, router.prices) for d, router in routers.items()
            }
            for trial in _neighbours(problem, plan, nearest, random):
                if routings > _MOST_ROUTINGS or space.monitor.should_stop():
                    return plan
                if least_cost(trial, goal) < goal and (cost := worst_cost(trial, goal)) < goal:
                    plan, best, improved = trial, cost, True
                    break
    return plan


def _nearest_sites(problem: Problem) -> Ints:
    """[site, neighbour]: the sites that cost the lines most nearly the same to reach."""
    cost = np.nan_to_num(problem.routes.visit_cost[0], posinf=1e9)
    difference = np.array([np.abs(cost - cost[:, [site]]).sum(axis=0) for site in range(cost.shape[1])])
    np.fill_diagonal(difference, np.inf)
    return np.argsort(difference, axis=1, kind="stable")[:, : min(_NEIGHBOURS, cost.shape[1] - 1)]


def _neighbours(
    problem: Problem, layout: Layout, nearest: Ints, random: np.random.Generator
) -> Iterator[Layout]:
    """Valid plans one move away: move or resize a depot, or pass a size from one depot to another."""
    plan, depots = layout.levels, np.flatnonzero(layout.levels).tolist()
    moves = [{depot: plan[depot] + step} for depot in depots for step in (-1, 1)]
    moves += [
        {depot: plan[other], other: plan[depot]}
        for depot in depots
        for other in nearest[depot]
        if plan[other] != plan[depot]
    ]
    transfers = [{one: plan[one] - 1, other: plan[other] + 1} for one, other in permutations(depots, 2)]
    for group in (moves, transfers):
        for number in random.permutation(len(group)):
            levels, sites = plan.copy(), list(group[number])
            levels[sites] = list(group[number].values())
            bought = layout.bought.copy()
            if not plan[sites[-1]]:  # a depot that moves takes its fleets along
                bought[sites[-1]] = problem.service.equipped(layout)[sites[0], : bought.shape[1]]
            if (levels <= problem.sizes.largest).all():
                trial = problem.now.layout(levels, bought)
                if np.isfinite(problem.now.cost(trial)) and problem.rules.allow(trial):
                    yield trial
