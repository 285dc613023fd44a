"""Case and options in, an audited result out."""

from dataclasses import replace
from typing import Any

import numpy as np

from railsite.arrays import Ints
from railsite.case import Case
from railsite.depots.answer.audit import AuditError
from railsite.depots.answer.evaluation import audited_details, mean_split
from railsite.depots.answer.result import Depot, DepotResult
from railsite.depots.costing.screening import Layer
from railsite.depots.methods.expected import ExpectedCost
from railsite.depots.methods.incumbent import Incumbent
from railsite.depots.methods.isa import ScenarioAddition
from railsite.depots.methods.opening import open_with_greedy
from railsite.depots.methods.reference import solve_by_scenario_addition, solve_full_mip
from railsite.depots.options import DepotOptions
from railsite.depots.problem.feasibility import require_feasible
from railsite.depots.problem.instance import Problem, build_problem
from railsite.depots.problem.plans import exact_levels, nearest_levels
from railsite.depots.site_choices import with_site_choices
from railsite.depots.workspace import Workspace
from railsite.errors import NoPlanError
from railsite.progress import Cancelled, Monitor, OnProgress
from railsite.results import RunInfo
from railsite.solver import Solver


def solve(
    case: Case,
    options: DepotOptions | None = None,
    *,
    on_progress: OnProgress | None = None,
    cancelled: Cancelled | None = None,
    **changes: Any,
) -> DepotResult:
    """Plan depots. Options come as a `DepotOptions`, as keywords, or both.

    `on_progress` hears of each better plan and bound. Once `cancelled()` is true, the best plan so far
    is returned. Both may be called from another thread.
    """
    options = replace(options or DepotOptions(), **changes)
    monitor = Monitor(options.time_limit, on_progress, cancelled)
    monitor.report("Finding a first plan")
    problem = build_problem(
        with_site_choices(case, options), options.scenarios, options.seed, options.recovery
    )
    require_feasible(problem)
    space = Workspace(problem, choose_solver(problem, options), monitor)
    incumbent = Incumbent(space, options.objective == "expected", options.gap)
    optimise(space, incumbent, options)
    return replace(_result(space, incumbent, options), case=case)


def choose_solver(problem: Problem, options: DepotOptions) -> Solver:
    """By the size of the method's first master, so that one run keeps to one solver where it can."""
    held = len(problem.scenarios) if options.method == "mip" else 1
    sources, sizes = 2 * problem.route.shape[1], problem.sizes
    return Solver(
        options.solver, held * (sources + sizes.levels) * sizes.count, held * (sources + sizes.count)
    )


def optimise(space: Workspace, incumbent: Incumbent, options: DepotOptions) -> None:
    start = None if options.start is None else nearest_levels(space.problem, options.start)
    if options.plan is not None:
        _cost_plan(space, incumbent, exact_levels(space.problem, options.plan))
    elif options.method == "mip":
        solve_full_mip(space, incumbent, start)
    elif incumbent.expected:
        ExpectedCost(space, incumbent, start, options.full_scenarios).run()
    elif options.method == "sa":
        solve_by_scenario_addition(space, incumbent, start)
    else:
        ScenarioAddition(space, incumbent, start).run()


def _cost_plan(space: Workspace, incumbent: Incumbent, plan: Ints) -> None:
    costing = open_with_greedy(space, incumbent, plan)
    space.monitor.report("Costing the plan in every scenario")
    for layer in (Layer.SEARCHED, Layer.OPTIMISED):
        if incumbent.expected:
            tolerance = incumbent.cost - incumbent.cutoff if incumbent.cost < np.inf else 0.0
            costing.work_out(space, range(len(costing.upper)), layer, tolerance=tolerance / 2)
            bound = costing.mean(costing.lower)
        else:
            costing.settle_worst(space, layer)
            bound = costing.facility_cost + float(costing.lower.max())
        incumbent.offer(costing)
        incumbent.prove(bound)


def _result(space: Workspace, incumbent: Incumbent, options: DepotOptions) -> DepotResult:
    problem, costing, unit = space.problem, incumbent.costing, space.problem.money_unit
    if costing is None:
        if space.monitor.should_stop():
            raise NoPlanError("No feasible plan was found before the solve was stopped. Give it more time.")
        raise NoPlanError(
            "No feasible plan exists: the sites that some lines can reach are too small for them. "
            "Allow larger sizes, or add rows to the deadhead table."
        )
    cost = incumbent.cost * unit
    if incumbent.bound > incumbent.cost + 1e-5 * (abs(incumbent.cost) + 1):
        raise AuditError(
            "The answer is withheld: the solver's bound lies above the cost of a real plan. "
            "Look for extreme numbers in the case, or try the other solver."
        )
    worst = audited_details(costing, [costing.worst])[0]
    sizes, stations, plan = problem.sizes, problem.case.stations, costing.plan
    depots = (
        Depot(
            stations.ids[station],
            stations.names[station],
            size,
            size / (problem.case.reference_workload or 1),
            price,
        )
        for station, size, price, level in zip(
            sizes.station,
            sizes.capacity_of(plan).tolist(),
            (sizes.cost_of(plan) * unit).tolist(),
            plan,
            strict=True,
        )
        if level
    )
    notes = []
    if problem.case.scenarios and options.scenarios not in (None, len(problem.scenarios)):
        notes.append(f"The case lists its own {len(problem.scenarios):,} scenarios, so none were sampled.")
    space.monitor.report("Finished")
    return DepotResult(
        problem.case,
        options,
        RunInfo.of(space.monitor, space.solver, space.monitor.status(options.gap), tuple(notes)),
        cost,
        min(max(incumbent.bound * unit, space.monitor.lower_bound), cost),
        tuple(sorted(depots, key=lambda depot: (-depot.capacity, depot.name))),
        mean_split(costing) if incumbent.expected else worst.split,
        worst.name,
        (costing.facility_cost + costing.upper) * unit,
        costing.is_exact,
        costing.changes(),
    )
