"""A finished plan in each scenario: audited details, and costs worked out further on demand."""

from collections.abc import Iterable, Mapping
from dataclasses import astuple, dataclass, replace

import numpy as np

from railsite.arrays import Ints
from railsite.depots.answer.audit import Audit
from railsite.depots.answer.detail import CostSplit, ScenarioDetail, describe_scenario
from railsite.depots.costing.screening import Costing, Layer
from railsite.depots.problem.feasibility import require_feasible
from railsite.depots.problem.plans import as_pairs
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


def audited_details(costing: Costing, indices: Iterable[int]) -> list[ScenarioDetail]:
    problem, scenarios = costing.problem, costing.problem.scenarios
    audit = Audit(problem.case, dict(as_pairs(problem, costing.plan)))
    details = []
    for index in indices:
        recovery = replace(costing.recovery(index), bound=float(costing.lower[index]))
        if recovery.routing is None:
            raise NoPlanError(
                f"No way was found to serve scenario {scenarios.names[index]} with these depots."
            )
        detail = describe_scenario(problem, index, costing.plan, recovery)
        columns = (
            array.tolist()
            for array in (scenarios.line[index], scenarios.stock[index], *scenarios.visits[index])
        )
        lines = {problem.case.lines.ids[data[0]]: data for data in zip(*columns, strict=True) if data[0] >= 0}
        cost = (costing.facility_cost + recovery.cost) * problem.money_unit
        audit.check(detail, lines, cost, problem.recovery)
        details.append(detail)
    return details


def mean_split(costing: Costing) -> CostSplit:
    """The expected cost by component. A sample of the scenarios is audited."""
    problem, count = costing.problem, len(costing.upper)
    audited_details(costing, np.unique(np.linspace(0, count - 1, 16).astype(int)).tolist())
    routed = costing.layer > Layer.GREEDY
    parts = np.zeros((count, 5))
    parts[:, 0] = costing.facility_cost
    parts[~routed, 1:] = costing.greedy_parts[~routed]
    parts *= problem.money_unit
    for index in sorted({*np.flatnonzero(routed).tolist(), *costing.recoveries}):
        parts[index] = astuple(describe_scenario(problem, index, costing.plan, costing.recovery(index)).split)
    return CostSplit(*(problem.scenarios.probability @ parts).tolist())


def best_second_stage(space: Workspace, plan: Ints, index: int, hint: Ints | None) -> ScenarioDetail:
    """One scenario's own best recovery, or the best found in time."""
    costing = Costing(space.problem.with_scenarios(space.problem.scenarios.take(np.array([index]))), plan)
    costing.work_out(space.unhurried(), [0], Layer.SEARCHED, None if hint is None else {0: hint})
    costing.work_out(space, [0], Layer.OPTIMISED)
    return audited_details(costing, [0])[0]


def searched_costing(space: Workspace, plan: Ints, hints: Mapping[int, Ints]) -> Costing:
    costing = Costing(space.problem, plan)
    costing.route_greedily(space.unhurried())
    costing.work_out(space, range(len(costing.upper)), Layer.SEARCHED, hints)
    return costing


def out_of_sample(space: Workspace, plan: Ints) -> OutOfSample:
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
