"""A finished plan in each scenario: audited details, and costs worked out further on demand."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from railsite.depots.answer.audit import Audit, ScenarioLines
from railsite.depots.answer.describing import describe_scenario
from railsite.depots.answer.detail import CostSplit, ScenarioDetail
from railsite.depots.costing.screening import Costing, Layer
from railsite.depots.problem.feasibility import require_feasible
from railsite.depots.problem.instance import Problem
from railsite.depots.problem.layout import Layout
from railsite.depots.problem.plans import as_fleets
from railsite.depots.problem.scenarios import ScenarioSet
from railsite.depots.workspace import Workspace
from railsite.errors import NoPlanError


@dataclass(frozen=True)
class OutOfSample:
    """A plan's cost on fresh scenarios. Each is the cost of a feasible recovery, so an upper bound."""

    costs: tuple[float, ...]
    mean: float
    mean_low: float  # the ends of the 95% confidence interval
    mean_high: float
    worst: float
    infeasible: int  # scenarios that a plan without recovery has no room for; left out of the rest


def lines_of(problem: Problem, scenarios: ScenarioSet, index: int) -> ScenarioLines:
    columns = (
        array.tolist() for array in (scenarios.line[index], scenarios.stock[index], *scenarios.visits[index])
    )
    return {
        problem.case.lines.ids[row]: (row, problem.service.fleets[fleet], planned, unplanned)
        for row, fleet, planned, unplanned in zip(*columns, strict=True)
        if row >= 0
    }


def audited_details(costing: Costing, indices: Iterable[int]) -> list[ScenarioDetail]:
    problem, scenarios = costing.problem, costing.problem.scenarios
    capacity, bought = problem.sizes.capacity_of(costing.plan.levels), as_fleets(problem, costing.plan.bought)
    depots = {problem.site_ids[site]: float(capacity[site]) for site in np.flatnonzero(capacity)}
    audit = Audit(problem.case, depots, dict(bought), lines_of(problem, problem.plans.today(0.0), 0))
    details = []
    for index in indices:
        recovery = replace(costing.recovery(index), bound=float(costing.lower[index]))
        if recovery.routing is None:
            raise NoPlanError(
                f"No way was found to serve scenario {scenarios.names[index]} with these depots."
            )
        detail = describe_scenario(problem, index, costing.plan, recovery)
        cost = (costing.facility_cost + recovery.cost) * problem.money_unit
        audit.check(detail, lines_of(problem, scenarios, index), cost, problem.recovery)
        details.append(detail)
    return details


def mean_split(costing: Costing) -> CostSplit:
    """The expected cost by component."""
    problem, plan = costing.problem, costing.plan
    parts = costing.greedy_parts.copy()
    for index, found in costing.recoveries.items():
        if routing := found.routing:
            scenario = problem.scenario(index)
            running = routing.visits * scenario.cost[routing.source, routing.site]
            parts[index, 0] = found.cost - routing.cost
            parts[index, 1:3] = np.bincount(routing.source >= scenario.lines, running, 2)
            parts[index, 3] = routing.cost - running.sum()
    depots, equipment = (
        problem.sizes.cost_of(plan.levels).sum(),
        problem.service.sale_price[plan.bought].sum(),
    )
    mean = np.array([depots, *problem.scenarios.probability @ parts, equipment])
    return CostSplit(*(mean * problem.money_unit).tolist())


def best_second_stage(space: Workspace, plan: Layout, index: int, hint: Layout | None) -> ScenarioDetail:
    """One scenario's own best recovery, or the best found in time."""
    costing = Costing(space.problem.with_scenarios(space.problem.scenarios.take(np.array([index]))), plan)
    costing.evaluate(space.without_limits(), [0], Layer.SEARCHED, None if hint is None else {0: hint})
    costing.evaluate(space, [0], Layer.OPTIMISED)
    return audited_details(costing, [0])[0]


def searched_costing(space: Workspace, plan: Layout, hints: Mapping[int, Layout]) -> Costing:
    costing = Costing(space.problem, plan)
    costing.route_greedily(space.without_limits())
    costing.evaluate(space, range(len(costing.upper)), Layer.SEARCHED, hints)
    return costing


def out_of_sample(space: Workspace, plan: Layout) -> OutOfSample:
    """`space` holds the fresh scenarios."""
    from scipy.special import stdtrit

    problem = space.problem
    if problem.recovery:
        require_feasible(problem)
    costing = searched_costing(space, plan, {})
    costs = (costing.facility_cost + costing.upper[np.isfinite(costing.upper)]) * problem.money_unit
    if len(costs) < 2:
        raise NoPlanError(f"The plan has room for only {len(costs)} of {len(costing.upper)} fresh scenarios.")
    mean = float(costs.mean())
    margin = float(stdtrit(len(costs) - 1, 0.975) * costs.std(ddof=1) / np.sqrt(len(costs)))
    infeasible = len(costing.upper) - len(costs)
    return OutOfSample(
        tuple(costs.tolist()), mean, mean - margin, mean + margin, float(costs.max()), infeasible
    )
