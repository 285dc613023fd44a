"""From a case to a result: the front at the budget, then the sweep over other budgets."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

from railsite.progress import Cancelled, Monitor, OnProgress, Status
from railsite.relief.answer.front import BudgetStep, Front, ReliefPlan
from railsite.relief.answer.result import ReliefResult, SearchInfo
from railsite.relief.options import ReliefOptions
from railsite.relief.problem.instance import Plan, Problem, build_problem, require_affordable
from railsite.relief.search.archive import Archive
from railsite.relief.search.augmecon import augmecon2
from railsite.relief.search.local_search import LocalSearch
from railsite.relief.search.subproblems import StoppedError, Subproblems
from railsite.relief.search.tree import Tree, suits_tree
from railsite.solver import Solver

if TYPE_CHECKING:
    from railsite.case import Case


def solve(
    case: Case,
    options: ReliefOptions,
    *,
    on_progress: OnProgress | None = None,
    cancelled: Cancelled | None = None,
) -> ReliefResult:
    """Every best trade-off between covered exposure and travel time. If stopped, those found so far."""
    monitor = Monitor(options.time_limit, on_progress, cancelled)
    problem = build_problem(case, options)
    require_affordable(problem)
    run = _Run(case, options, monitor)
    front, finished = run.front(problem)
    method = run.method(problem)
    used = ("none", "not needed") if method == "tree" else (run.solver.name, run.solver.licence)

    budgets = [b for b in options.sweep if problem.least_budget <= replace(problem, budget=b).spendable]
    sweep = run.sweep(problem, budgets, front) if finished else ()
    notes = list(filter(None, (case.settings.caveat, *problem.notes)))
    if too_small := [budget for budget in options.sweep if budget not in budgets]:
        notes.append(f"Too small for any plan, and left out of the comparison: {_listed(too_small)}.")
    if unfinished := budgets[len(sweep) :]:
        notes.append(f"The comparison is incomplete: it stopped before {_listed(unfinished)}.")
    if (options.plan_number or 0) > len(front.plans):
        notes.append(f"There is no plan {options.plan_number}, so the preferred plan is shown.")
    if method != "tree" or sweep:
        notes += run.solver.notes
    status: Status = "within_gap" if options.gap else "optimal"
    if not finished or unfinished:
        status = "cancelled" if monitor.cancelled() else "time_limit"
    info = SearchInfo(status, *used, monitor.seconds, notes=tuple(notes))
    return ReliefResult(case, options, info, method, front, finished, float(problem.exposure.sum()), sweep)


def _listed(budgets: list[float]) -> str:
    return f"budget{'s' * (len(budgets) > 1)} {', '.join(f'{budget:.10g}' for budget in budgets)}"


class _Run:
    def __init__(self, case: Case, options: ReliefOptions, monitor: Monitor) -> None:
        self._case, self._options, self._monitor = case, options, monitor
        self._heading = ""

    @cached_property
    def solver(self) -> Solver:
        return Solver(self._options.solver, case=self._case)

    def method(self, problem: Problem) -> str:
        if self._options.method != "auto":
            return self._options.method
        return "tree" if self._options.solver == "auto" and suits_tree(problem) else "augmecon2"

    def front(self, problem: Problem) -> tuple[Front, bool]:
        """The plans found, and whether the search came to its end."""
        self._report("Looking for good plans")
        archive, gap = self._good_plans(problem), self._options.gap
        proven: set[Plan]
        if self._monitor.should_stop():
            proven, finished = set(), False
        elif self.method(problem) == "tree":
            proven, finished = Tree(problem, archive, self._monitor, gap).search(self._report)
        else:
            subproblems = Subproblems(problem, archive, self.solver, self._monitor, gap)
            proven, finished = augmecon2(subproblems, archive, self._report)
        plans = (
            self._named(problem, problem.without_idle_bases(plan), plan in proven and not gap)
            for plan in reversed(archive.plans)
        )
        return Front(problem.budget, tuple(plans)), finished

    def sweep(self, problem: Problem, budgets: list[float], known: Front) -> tuple[BudgetStep, ...]:
        """Budgets in rising order, as far as time allows. Only finished ones are kept."""
        steps: list[BudgetStep] = []
        for budget in budgets:
            self._heading = f"Budget {budget:,.10g} ({len(steps) + 1} of {len(budgets)}): "
            funded = replace(problem, budget=budget)
            front, finished = (known, True) if budget == known.budget else self.front(funded)
            if not finished:
                break
            try:
                plain = self._plain_covering(funded)
            except StoppedError:
                break
            scored = self._named(funded, funded.plan(plain.is_open), proven=False)
            steps.append(BudgetStep(front, scored, plain.exposure))
        return tuple(steps)

    def _plain_covering(self, problem: Problem) -> Plan:
        """Of the plans that cover most by the all-or-nothing rule, the quickest."""
        self._report("Comparing with plain covering")
        reach = self._options.covering_minutes
        plain = problem.as_plain_covering(self._options.full_minutes if reach is None else reach)
        subproblems = Subproblems(plain, self._good_plans(plain), self.solver, self._monitor)
        return subproblems.quickest(subproblems.most_exposure().exposure)

    def _good_plans(self, problem: Problem) -> Archive:
        archive = Archive(problem)
        LocalSearch(problem, archive, self._monitor).start(self._options.seed)
        return archive

    def _named(self, problem: Problem, plan: Plan, proven: bool) -> ReliefPlan:
        stations = tuple(self._case.stations.ids[station] for station in problem.station[plan.is_open])
        cost = float(problem.cost[plan.is_open].sum())
        return ReliefPlan(plan.exposure, plan.minutes, stations, cost, proven)

    def _report(self, phase: str) -> None:
        self._monitor.report(self._heading + phase.lower() if self._heading else phase)
