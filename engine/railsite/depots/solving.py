"""Case and options in, an audited result out."""

import math
from dataclasses import replace
from typing import Any

from railsite.case import Case
from railsite.depots.answer.assembly import assemble
from railsite.depots.answer.evaluation import audited_details
from railsite.depots.answer.result import BASELINE_PENDING, DepotResult
from railsite.depots.answer.today import Baseline
from railsite.depots.costing.screening import Costing
from railsite.depots.methods.baseline import baseline_plan, cost_baseline
from railsite.depots.methods.expected import ExpectedCost
from railsite.depots.methods.fewer_changes import prefer_what_exists
from railsite.depots.methods.given_plan import cost_plan
from railsite.depots.methods.incumbent import Incumbent
from railsite.depots.methods.isa import ScenarioAddition
from railsite.depots.methods.reference import solve_by_scenario_addition, solve_full_mip
from railsite.depots.methods.tabulation import Tabulation, fits_in_a_table
from railsite.depots.options import DepotOptions
from railsite.depots.problem.feasibility import require_feasible
from railsite.depots.problem.instance import Problem, build_problem
from railsite.depots.problem.plans import given_domain, nearest_layout
from railsite.depots.site_choices import with_site_choices
from railsite.depots.workspace import Workspace
from railsite.errors import NoPlanError
from railsite.progress import Cancelled, Monitor, OnPartial, OnProgress
from railsite.solver import Solver


def solve(
    case: Case,
    options: DepotOptions | None = None,
    *,
    on_progress: OnProgress | None = None,
    cancelled: Cancelled | None = None,
    on_partial: OnPartial | None = None,
    known_bound: float | None = None,
    **changes: Any,
) -> DepotResult:
    """Plan depots. Options come as a `DepotOptions`, as keywords, or both.

    `on_progress` hears of each better plan and bound. Once `cancelled()` is true, the best plan so far
    is returned. Both may be called from another thread. `on_partial` gets better plans as whole results,
    in their stored form. `known_bound` is a lower bound on the cost that was proven elsewhere.
    """
    options = replace(options or DepotOptions(), **changes).for_case(case)
    run = _Solve(case, options, Monitor(options.time_limit, on_progress, cancelled), on_partial)
    return run.to_the_end(known_bound)


def choose_solver(case: Case, problem: Problem, options: DepotOptions) -> Solver:
    """By the size of the method's first master, so that one run keeps to one solver where it can."""
    held = len(problem.scenarios) if options.method == "mip" else 1
    sources, sizes = 2 * problem.route.shape[1], problem.sizes
    return Solver(
        options.solver,
        held * (sources + sizes.levels) * sizes.count,
        held * (sources + sizes.count),
        case=case,
    )


class _Solve:
    def __init__(
        self, case: Case, options: DepotOptions, monitor: Monitor, on_partial: OnPartial | None
    ) -> None:
        self._case, self._options, self._monitor, self._on_partial = case, options, monitor, on_partial
        monitor.report("Finding a first plan")
        problem = build_problem(
            with_site_choices(case, options), options.scenarios, options.seed, options.recovery
        )
        require_feasible(problem)
        self._space = Workspace(problem, choose_solver(case, problem, options), monitor)
        self._no_baseline = BASELINE_PENDING if options.baseline else "It was not asked for."
        try:
            baseline_plan(problem)
        except NoPlanError as reason:
            self._no_baseline = str(reason)
        self._baseline: tuple[Costing, float, float] | None = None
        self._incumbent = Incumbent(
            self._space,
            options.objective == "expected",
            options.gap,
            self._report_partial,
            self._cost_baseline,
        )

    def to_the_end(self, known_bound: float | None) -> DepotResult:
        problem, options = self._space.problem, self._options
        if known_bound is not None:
            self._incumbent.prove(known_bound / problem.money_unit)
        if options.plan is not None:
            problem = replace(problem, given=given_domain(problem, options.plan, options.plan_fleets))
        _optimise(replace(self._space, problem=problem), self._incumbent, options)
        self._on_partial = None
        self._cost_baseline()
        if self._incumbent.costing is None:
            raise NoPlanError(self._why_no_plan())
        remarks: tuple[str, ...] = ()
        if options.plan is None and options.baseline:
            remarks = prefer_what_exists(
                self._space,
                self._incumbent,
                lambda closer: _optimise(self._space, closer, options),
                [self._baseline[0]] if self._baseline else [],
            )
        self._monitor.report("Finished")
        return self._result(True, remarks)

    def _why_no_plan(self) -> str:
        if self._monitor.should_stop():
            return "No feasible plan was found before the solve was stopped. Give it more time."
        if self._incumbent.bound < math.inf:
            return "No feasible plan was found. Try another method, or look for extreme numbers in the case."
        if self._options.plan is not None:
            return (
                "No feasible plan exists with these depots: no allowed change lets them serve every scenario."
            )
        most = self._case.settings.max_depots
        return (
            "No feasible plan exists: the sites that some lines can reach, or that can take their fleet, "
            + (
                f"cannot all be covered by {most:g} depots. Raise max_depots."
                if most
                else f"are too small for them. Allow {self._space.problem.words.larger} or more sites."
            )
        )

    def _cost_baseline(self) -> None:
        if self._no_baseline != BASELINE_PENDING:
            return
        monitor = self._monitor
        monitor.report("Costing today's depots")
        # A monitor of its own, as its bounds are not the run's, and it must leave time for the plan.
        space = replace(self._space, monitor=Monitor(monitor.remaining / 2, cancelled=monitor.cancelled))
        try:
            self._baseline = cost_baseline(space, self._incumbent.expected, self._options.gap)
        except NoPlanError as reason:
            self._no_baseline = str(reason)
        else:
            costing, self._no_baseline = self._baseline[0], ""
            audited_details(costing, [costing.worst])
            if self._options.plan is None:
                self._incumbent.offer(costing)
        monitor.report("Improving the plan and its proof")
        self._report_partial()

    def _result(self, final: bool, remarks: tuple[str, ...] = ()) -> DepotResult:
        incumbent, unit, baseline = self._incumbent, self._space.problem.money_unit, None
        result = assemble(self._case, self._options, self._space, incumbent, final, remarks)
        if self._baseline and incumbent.costing:
            costing, cost, bound = self._baseline
            is_the_plan = incumbent.costing.plan.key == costing.plan.key
            cost = min(cost * unit, result.cost) if is_the_plan else cost * unit
            holds_for_it = is_the_plan or self._options.plan is None
            baseline = Baseline(
                cost, min(max(bound * unit, result.lower_bound if holds_for_it else -math.inf), cost)
            )
        return replace(result, baseline=baseline, no_baseline_reason=self._no_baseline)

    def _report_partial(self) -> None:
        if self._on_partial is not None and self._incumbent.costing is not None:
            self._on_partial(self._result(final=False).to_record())


def _optimise(space: Workspace, incumbent: Incumbent, options: DepotOptions) -> None:
    problem, given = space.problem, space.problem.given
    start = None if options.start is None else nearest_layout(problem, options.start, options.start_fleets)
    if options.plan is not None and given is not None:
        start = problem.now.layout(given.now.argmax(axis=1), given.may_buy)
        if (given.may_buy == given.must_buy).all():
            space.monitor.report("Costing the plan in every scenario")
            cost_plan(space, incumbent, start)
            return
    if options.method == "mip":
        solve_full_mip(space, incumbent, start)
    elif incumbent.expected and not options.full_scenarios and fits_in_a_table(problem):
        Tabulation(space, incumbent, start).run()
    elif incumbent.expected:
        ExpectedCost(space, incumbent, start, options.full_scenarios).run()
    elif options.method == "sa":
        solve_by_scenario_addition(space, incumbent, start)
    else:
        names = problem.scenarios.names
        suspects = [names.index(name) for name in options.start_scenarios if name in names]
        ScenarioAddition(space, incumbent, start, suspects).run()
