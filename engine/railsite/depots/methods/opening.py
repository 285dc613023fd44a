"""The first moves of every method: a feasible plan, a bound, and a guess at the worst scenario."""

import numpy as np

from railsite.arrays import Floats, Ints
from railsite.depots.costing.local_search import improve
from railsite.depots.costing.routing import Router
from railsite.depots.costing.screening import Costing
from railsite.depots.methods.incumbent import Incumbent
from railsite.depots.prices.bounds import quick_bound
from railsite.depots.problem.greedy import first_stage_costs, greedy_plan
from railsite.depots.problem.instance import Problem
from railsite.depots.problem.plans import make_valid
from railsite.depots.workspace import Workspace

_PATIENCE = 12


def likely_costs(costing: Costing) -> Floats:
    """By scenario: a rough cost, in which capacity is paid for as it is needed."""
    problem = costing.problem
    unit_cost = costing.facility_cost / max(problem.part_capacity(costing.plan).sum(), 1e-9)
    return np.nan_to_num(costing.upper, posinf=1e30) + unit_cost * problem.workload.sum(axis=1)


def open_with_greedy(space: Workspace, incumbent: Incumbent, start: Ints | None) -> Costing:
    """Costs a first plan without a solver, so that even the shortest time limit has an answer."""
    problem = space.problem
    busiest = int(problem.workload.sum(axis=1).argmax())
    costing = Costing(problem, greedy_plan(problem, busiest) if start is None else make_valid(problem, start))
    costing.route_greedily(space.unhurried())
    incumbent.offer(costing)
    if incumbent.expected:
        incumbent.prove(quick_bound(problem, _mean_weights(problem)))
    else:
        incumbent.prove(quick_bound(problem, {int(likely_costs(costing).argmax()): 1.0}))
    return costing


def _mean_weights(problem: Problem) -> dict[int, float]:
    return dict(enumerate(problem.scenarios.probability.tolist()))


def improve_for(space: Workspace, index: int, plan: Ints) -> Ints:
    """A local search for the plan that suits one scenario."""
    problem = space.problem
    with Router(problem, space.solver, index, plan) as router:
        routing = router.route(plan, space.monitor)
        if routing is not None:
            plan = improve(
                problem, router, plan, routing, first_stage_costs(problem), space.monitor, _PATIENCE
            )[0]
    return make_valid(problem, plan)
