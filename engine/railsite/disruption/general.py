"""Solving and costing the general form."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from railsite.case import Case
from railsite.disruption.answer.audit import audit
from railsite.disruption.answer.plan import Plan, named_plan
from railsite.disruption.options import DisruptionOptions
from railsite.disruption.problem.general_form import FirstStage, Problem, arrays_of
from railsite.disruption.search.comparisons import Comparisons, GainOfRecovery, Variant
from railsite.disruption.search.steps import cheapest_recoveries, choose_solver, search
from railsite.errors import InputError
from railsite.progress import Cancelled, Monitor, OnProgress, relative_gap
from railsite.results import RunInfo
from railsite.solver import Solver

_MAIN_SHARE = 0.6  # of the time limit, when comparisons are to follow


@dataclass(frozen=True)
class Answer:
    """An audited plan with its proof, and the comparisons that the options asked for."""

    plan: Plan
    lower_bound: float
    info: RunInfo
    gain_of_recovery: GainOfRecovery | None = None
    price_of_robustness: tuple[Variant, ...] = ()

    @property
    def cost(self) -> float:
        return self.plan.cost

    @property
    def gap(self) -> float:
        return relative_gap(self.cost, self.lower_bound)


def solve_problem(
    problem: Problem,
    options: DisruptionOptions | None = None,
    *,
    on_progress: OnProgress | None = None,
    cancelled: Cancelled | None = None,
) -> Answer:
    """The plan with the lowest worst-case cost. The options that describe outages do not apply here."""
    options = options or DisruptionOptions()
    return solve_by(Monitor(options.time_limit, cancelled=cancelled), problem, options, on_progress)


def solve_by(
    clock: Monitor,
    problem: Problem,
    options: DisruptionOptions,
    on_progress: OnProgress | None,
    case: Case | None = None,
) -> Answer:
    """`clock` holds the deadline of the whole run, which may have started earlier."""
    arrays = replace(arrays_of(problem), recovery=options.recovery)
    arrays.require_feasible()
    solver = choose_solver(arrays, options, case)
    compares = options.gain_of_recovery or options.price_of_robustness
    monitor = Monitor(clock.remaining * (_MAIN_SHARE if compares else 1), on_progress, clock.cancelled)
    best = search(arrays, options, solver, monitor)
    comparisons = Comparisons(arrays, options, solver, best, monitor.lower_bound)
    comparisons.run(clock, monitor.report)
    plan = named_plan(arrays, comparisons.best)
    audit(problem, plan, comparisons.best.cost, recovery=options.recovery)
    monitor.report(
        cost=plan.cost,
        lower_bound=comparisons.lower_bound,
        depots=tuple((site, None) for site in plan.depots),
    )
    status, gain, notes = monitor.status(options.gap), comparisons.gain_of_recovery(), []
    if not comparisons.is_complete:
        status = "cancelled" if clock.cancelled() else "time_limit"
        notes.append("The comparisons were cut short, so some are missing or have a wider gap.")
    elif options.gain_of_recovery and gain is None:
        notes.append("No plan works without recovery, so there is no gain to report.")
    if not all(recovery.is_best for recovery in plan.recoveries):
        notes.append("Some scenarios' costs are upper bounds: the solve stopped before they were proven.")
    info = replace(RunInfo.of(monitor, solver, status, tuple(notes)), seconds=clock.seconds)
    return Answer(
        plan, min(comparisons.lower_bound, plan.cost), info, gain, comparisons.price_of_robustness()
    )


def cost_plan(problem: Problem, depots: Iterable[str], allocation: Mapping[str, str] | None = None) -> Plan:
    """A given first stage, with the cheapest recovery in each scenario."""
    arrays, depots = arrays_of(problem), list(map(str, depots))
    arrays.require_feasible()
    openable = {site for site, cost in zip(arrays.sites, arrays.opening, strict=True) if cost < np.inf}
    if unknown := sorted(set(depots) - openable):
        raise InputError(f"{unknown[0]!r} is not a site that can be opened now.")
    if missing := sorted(set(map(str, problem.required)) - set(depots)):
        raise InputError(f"The site {missing[0]!r} is required. Add it to the depots.")
    chosen = np.full(len(arrays.customers), -1)
    for customer, depot in ((str(customer), str(depot)) for customer, depot in (allocation or {}).items()):
        if customer not in arrays.customers or depot not in depots:
            raise InputError(
                f"Cannot allocate {customer!r} to {depot!r}. Name a customer and one of the depots."
            )
        row, column = arrays.customers.index(customer), arrays.sites.index(depot)
        if arrays.allocating[row, column] == np.inf:
            raise InputError(f"Cannot allocate {customer!r} to {depot!r}: there is no such link.")
        chosen[row] = column
    first = FirstStage(np.array([site in depots for site in arrays.sites]), chosen)
    costed = cheapest_recoveries(arrays, first, (), Solver("highs"), Monitor())
    plan = named_plan(arrays, costed)
    audit(problem, plan, costed.cost)
    return plan
