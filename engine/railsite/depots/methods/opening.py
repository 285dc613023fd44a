"""The first moves of every method: a feasible plan, a bound, and a guess at the worst scenario."""

from dataclasses import replace

import numpy as np

from railsite.arrays import Floats
from railsite.depots.costing.local_search import improve
from railsite.depots.costing.routing import Router
from railsite.depots.costing.screening import ANY_COST, Costing, Layer
from railsite.depots.methods.incumbent import Incumbent
from railsite.depots.prices.bounds import quick_bound
from railsite.depots.problem.instance import Problem
from railsite.depots.problem.layout import Layout
from railsite.depots.problem.repair import make_allowed, make_valid, repair
from railsite.depots.workspace import Workspace

_PATIENCE = 12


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


def open_with_greedy(space: Workspace, incumbent: Incumbent, start: Layout | None) -> Costing:
    """Costs a first plan greedily, whatever the time limit. A solver helps only where that finds no way."""
    problem = space.problem
    busiest = int(problem.workload.sum(axis=1).argmax())
    costing = Costing(problem, greedy_plan(problem, busiest) if start is None else make_valid(problem, start))
    costing.route_greedily(space.unhurried())
    # Where few depots take a fleet, the greedy routing can find no way although there is one.
    while len(stuck := np.flatnonzero(np.isinf(costing.upper) & (costing.layer < Layer.SEARCHED))):
        costing.work_out(space, stuck[:2], Layer.SEARCHED, enough=ANY_COST)
        if np.isinf(costing.upper[stuck[:2]]).any():
            break
        costing.lend(space, int(stuck[0]))
    if incumbent.expected:
        incumbent.prove(quick_bound(problem, _mean_weights(problem)))
    else:
        incumbent.prove(quick_bound(problem, {int(likely_costs(costing).argmax()): 1.0}))
    incumbent.offer(costing)
    return costing


def _mean_weights(problem: Problem) -> dict[int, float]:
    return dict(enumerate(problem.scenarios.probability.tolist()))


def improve_for(space: Workspace, index: int, plan: Layout) -> Layout:
    """A local search for the plan that suits one scenario."""
    problem = space.problem
    stage = replace(problem.now, least=problem.rules.least_later[index])
    plan = repair(problem, plan, stage)
    with Router(problem, space.solver, index, plan) as router:
        routing = router.route(plan, space.monitor)
        plan = improve(problem, router, plan, routing, stage, space.monitor, _PATIENCE)[0]
    return make_valid(problem, plan)
