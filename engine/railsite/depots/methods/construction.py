"""What every method starts from: a greedy plan, a first bound, and a guess at the worst scenario."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from railsite.arrays import Floats
from railsite.depots.costing.screening import ANY_COST, Costing, Layer
from railsite.depots.methods.incumbent import Incumbent
from railsite.depots.problem.instance import Problem
from railsite.depots.problem.layout import Layout
from railsite.depots.problem.repair import make_allowed, make_valid, repair
from railsite.depots.workspace import Workspace


def likely_costs(costing: Costing) -> Floats:
    """By scenario: a rough cost, in which capacity is paid for as it is needed."""
    problem = costing.problem
    unit_cost = costing.facility_cost / max(problem.part_capacity(costing.plan.levels).sum(), 1e-9)
    return np.nan_to_num(costing.upper, posinf=1e30) + unit_cost * problem.workload.sum(axis=1)


def greedy_plan(problem: Problem, index: int) -> Layout:
    """Open the sites that save most running in one scenario, and size them for the visits nearest to them."""
    scenario, sizes, rules, now = problem.scenario(index), problem.sizes, problem.rules, problem.now
    finite = np.isfinite(scenario.cost)
    unreachable = 10 * (scenario.cost[finite].max(initial=0) + sizes.cost.max())
    cost = np.where(finite, scenario.cost, unreachable)
    smallest = problem.domain.now.argmax(axis=1)
    is_open = smallest > 0
    opening = now.level_cost[:, 1] + problem.service.sale_price.sum(axis=1)
    nearest = cost[:, is_open].min(axis=1, initial=unreachable)
    while not is_open.all():
        spare = np.maximum(rules.totals(1 * is_open) - now.least, 0)
        allowed = (rules.gains(1 * is_open)[:, :, 1] >= -spare[:, None]).all(axis=0) & ~is_open
        saving = np.where(allowed, scenario.visits @ np.maximum(nearest[:, None] - cost, 0) - opening, 0)
        if saving[site := saving.argmax()] <= 0:
            break
        is_open[site] = True
        nearest = np.minimum(nearest, cost[:, site])
    chosen = np.where(is_open, cost, np.inf).argmin(axis=1)
    load = np.bincount(chosen, scenario.visits * scenario.weight, sizes.count)
    fitting = np.minimum((sizes.capacity <= load[:, None]).sum(axis=1) - 1, sizes.largest)
    plan = make_allowed(problem, Layout(np.maximum(fitting, 1) * is_open, problem.domain.may_buy))
    return make_valid(
        problem, repair(problem, plan, replace(now, least=np.maximum(now.least, scenario.least)))
    )


def start_greedily(space: Workspace, incumbent: Incumbent, start: Layout | None) -> Costing:
    """Costs a first plan greedily, whatever the time limit. A solver helps only where that finds no way."""
    problem = space.problem
    busiest = int(problem.workload.sum(axis=1).argmax())
    costing = Costing(problem, greedy_plan(problem, busiest) if start is None else make_valid(problem, start))
    costing.route_greedily(space.without_limits())
    # Where few depots take a fleet, the greedy routing can find no way although there is one.
    while len(unserved := np.flatnonzero(np.isinf(costing.upper) & (costing.layer < Layer.SEARCHED))):
        costing.evaluate(space, unserved[:2], Layer.SEARCHED, target=ANY_COST)
        if np.isinf(costing.upper[unserved[:2]]).any():
            break
        costing.share_recovery(space, int(unserved[0]))
    if incumbent.expected:
        incumbent.prove(combinatorial_bound(problem, _mean_weights(problem)))
    else:
        incumbent.prove(combinatorial_bound(problem, {int(likely_costs(costing).argmax()): 1.0}))
    incumbent.offer(costing)
    return costing


def _mean_weights(problem: Problem) -> dict[int, float]:
    return dict(enumerate(problem.scenarios.probability.tolist()))


def combinatorial_bound(problem: Problem, weights: Mapping[int, float]) -> float:
    """A first bound on a weighted mean of scenarios, in one pass and without a solver.

    Each visit costs at least its way to the nearest site, or an interchange; each unit of capacity at
    least the lowest rate on offer, at the cheapest moment to buy it.
    """
    sizes, scenarios = problem.sizes, problem.scenarios
    chosen, weight = np.array(list(weights)), np.array(list(weights.values()))
    nearest = np.nan_to_num(problem.routes.visit_cost.min(axis=2), posinf=0)
    nearest[0] = np.minimum(nearest[0], problem.interchange_cost)
    running = sum(
        (scenarios.visits[chosen, kind] * nearest[kind][problem.route[chosen]]).sum(axis=1) for kind in (0, 1)
    )
    factors = scenarios.factors[chosen]
    cheapest = np.where(sizes.outlay > 0, factors.min(axis=0), factors.max(axis=0))
    moves = problem.move_costs(np.zeros(3)) + (sizes.outlay * cheapest).sum(axis=-1)
    ending_at = (sizes.cost[:, :, None] + moves).min(axis=1)  # [site, level], by the cheapest way there
    least = ending_at.min(axis=1, keepdims=True)
    rate = ((ending_at - least)[:, 1:] / np.maximum(sizes.capacity[:, 1:], 1e-12)).min()
    capacity = rate * problem.workload[chosen].sum(axis=1) * (1 - 1e-8)
    return float(weight @ (running + least.sum() + capacity))
