"""Case and options in, an audited result out."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from railsite.case import Case
from railsite.depots.answer.assembly import assemble
from railsite.depots.answer.evaluation import audited_details
from railsite.depots.answer.result import BASELINE_PENDING, DepotResult
from railsite.depots.answer.today import Baseline
from railsite.depots.costing.screening import Costing
from railsite.depots.lagrangian.loading import start_loading
from railsite.depots.methods.baseline import BaselineSearch
from railsite.depots.methods.fewer_changes import prefer_what_exists
from railsite.depots.methods.incumbent import Incumbent
from railsite.depots.methods.reference import solve_by_scenario_addition, solve_full_mip
from railsite.depots.methods.search import Search
from railsite.depots.options import DepotOptions
from railsite.depots.problem.feasibility import require_feasible
from railsite.depots.problem.instance import Problem, build_problem
from railsite.depots.problem.plans import given_domain, nearest_layout
from railsite.depots.site_choices import with_site_choices
from railsite.depots.workspace import Workspace
from railsite.errors import NoPlanError
from railsite.progress import NOT_READY, Cancelled, Monitor, OnPartial, OnProgress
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
    monitor = Monitor(options.time_limit, on_progress, cancelled)
    return _Solve(case, options, monitor, on_partial).run(known_bound)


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
        self._incumbent = Incumbent(
            self._space, options.objective == "expected", options.gap, self._report_partial
        )
        self._baseline = BaselineSearch(self._space, self._incumbent, wanted=options.baseline)

    def run(self, known_bound: float | None) -> DepotResult:
        space, options, incumbent, baseline = self._space, self._options, self._incumbent, self._baseline
        if known_bound is not None:
            incumbent.prove(known_bound / space.problem.money_unit)
        if options.plan is not None:
            domain = given_domain(space.problem, options.plan, options.plan_fleets)
            space = replace(space, problem=replace(space.problem, restricted_to=domain))
        was_ready = options.method != "isa" or not start_loading().is_compiling
        finish = _begin(space, incumbent, options)
        # Between the first good plan and a proof that may take long.
        self._offer_baseline(baseline.begin())
        self._report_partial()
        finish()
        self._on_partial = None
        self._offer_baseline(baseline.finish())
        if incumbent.costing is None:
            raise NoPlanError(self._why_no_plan())
        remarks: list[str] = []
        if options.plan is None and known_bound is None:
            known = [baseline.costing] if baseline.costing else []
            remarks = prefer_what_exists(space, incumbent, finish, known)
        if options.method == "isa" and (failure := start_loading().failure):
            remarks.append(f"numba could not be used ({failure}), so a slower method was used.")
        elif not was_ready and self._monitor.status(options.gap) == "time_limit":
            remarks.append(NOT_READY)
        self._monitor.report("Finished")
        return self._result(final=True, remarks=remarks)

    def _offer_baseline(self, costing: Costing | None) -> None:
        if costing is not None:
            audited_details(costing, [costing.worst])
            if self._options.plan is None:
                self._incumbent.offer(costing)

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
                else f"are too small for them. Allow {self._space.problem.terms.larger} or more sites."
            )
        )

    def _result(self, final: bool, remarks: Sequence[str] = ()) -> DepotResult:
        incumbent, unit, baseline = self._incumbent, self._space.problem.money_unit, None
        result = assemble(self._case, self._options, self._space, incumbent, final, remarks)
        if (costing := self._baseline.costing) and incumbent.costing:
            cost, bound = incumbent.cost_of(costing) * unit, self._baseline.bound * unit
            is_the_plan = incumbent.costing.plan.key == costing.plan.key
            cost = min(cost, result.cost) if is_the_plan else cost
            holds_for_it = is_the_plan or self._options.plan is None
            baseline = Baseline(
                cost, min(max(bound, result.lower_bound if holds_for_it else -math.inf), cost)
            )
        reason = self._baseline.why_none or ("" if baseline else BASELINE_PENDING)
        return replace(result, baseline=baseline, no_baseline_reason=reason)

    def _report_partial(self) -> None:
        if self._on_partial is not None and self._incumbent.costing is not None:
            self._on_partial(self._result(final=False).to_record())


def _begin(space: Workspace, incumbent: Incumbent, options: DepotOptions) -> Callable[..., None]:
    """Takes the method as far as a first good plan, if it can pause there. Returns the rest of it.

    That can be called again to go on, with a number of rounds; the reference methods start afresh instead.
    """
    problem, domain = space.problem, space.problem.restricted_to
    start = None if options.start is None else nearest_layout(problem, options.start, options.start_fleets)
    if domain is not None:
        start = problem.now.layout(domain.now.argmax(axis=1), domain.may_buy)
    if domain is None or (domain.may_buy != domain.must_buy).any():
        if options.method == "mip":
            return lambda *_: solve_full_mip(space, incumbent, start)
        if options.method == "sa" and not incumbent.expected:
            return lambda *_: solve_by_scenario_addition(space, incumbent, start)
    names = problem.scenarios.names
    search = Search(
        space, incumbent, start, [names.index(name) for name in options.start_scenarios if name in names]
    )
    search.run(rounds=1)
    return search.run
