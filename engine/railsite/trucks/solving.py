"""One solve: a first plan, the search, the comparisons, the proof, and the audit."""

from collections.abc import Callable
from functools import partial

import numpy as np

from railsite.case import Case
from railsite.case.unsized_depots import limit_notes, price_notes
from railsite.network import Network
from railsite.progress import Cancelled, Monitor, OnPartial, OnProgress
from railsite.results import RunInfo
from railsite.solver import Solver
from railsite.trucks.answer.audit import audited_design
from railsite.trucks.answer.comparisons import Alternatives
from railsite.trucks.answer.result import TruckResult
from railsite.trucks.options import TruckOptions
from railsite.trucks.problem import Plan, build_problem
from railsite.trucks.proof.bounds import Proof, quick_bound
from railsite.trucks.search.rounds import Search
from railsite.trucks.search.start import first_plan
from railsite.trucks.suggestions import illustrative_notes

# The shares of the time limit by which each step makes way for the next.
_START_ENDS, _OPENING_ENDS, _ASCENT_ENDS, _SEARCH_ENDS, _COMPARISONS_END = 0.1, 0.25, 0.5, 0.6, 0.85
_OPENING_ROUNDS = 2
_EARLY_ASCENT_WORK = 400_000  # sites × yards²; beyond this, a better plan is worth more than an early bound


def solve(
    case: Case,
    options: TruckOptions | None = None,
    *,
    on_progress: OnProgress | None = None,
    cancelled: Cancelled | None = None,
    on_partial: OnPartial | None = None,
) -> TruckResult:
    """The best depots and tours found within the gap or the time limit, with a proven lower bound.

    `on_partial` gets each better plan, as the record of a result that was cancelled there.
    """
    options = options or TruckOptions()
    monitor = Monitor(options.time_limit, on_progress, cancelled)
    problem = build_problem(case, options)
    pairs = problem.reach.size
    solver = Solver(options.solver, variables=(problem.levels + 3) * pairs, rows=pairs, case=case)
    audit = partial(audited_design, case, Network(case), options)

    def report(plan: Plan) -> None:
        depots = tuple((case.stations.ids[problem.sites[depot]], None) for depot in plan.depots)
        monitor.report(cost=plan.cost, depots=depots)
        if on_partial:
            info, bound = RunInfo.of(monitor, solver, "cancelled"), min(monitor.lower_bound, plan.cost)
            so_far = TruckResult(case, options, info, audit(problem, plan), bound, problem.capacity, None)
            on_partial(so_far.to_record())

    def until(share: float) -> Callable[[], bool]:
        end = np.inf if options.time_limit is None else share * options.time_limit
        return lambda: monitor.seconds >= end or monitor.cancelled()

    monitor.report("Looking for depots and tours", lower_bound=quick_bound(problem))
    lat, lon = case.stations.lat, case.stations.lon
    places = np.c_[lon * np.cos(np.radians(lat.mean())), lat]
    start = first_plan(problem, places, solver, monitor, until(_START_ENDS))
    search = Search(problem, start, options.seed, until(_OPENING_ENDS), report)
    proof, rounds = Proof(search, options.gap, monitor), _rounds(len(problem.yards))
    if rounds > _OPENING_ROUNDS and pairs * len(problem.yards) <= _EARLY_ASCENT_WORK:
        # The bound comes early, so that on a busy machine it is the polishing that is cut short.
        search.run(_OPENING_ROUNDS)
        rounds -= _OPENING_ROUNDS
        monitor.report("Proving how good the plan is")
        is_late = until(_ASCENT_ENDS)
        proof.ascend(lambda: is_late() and not proof.may_reach_gap)
        monitor.report("Looking for better depots and tours")
    search.stop = until(_SEARCH_ENDS)
    search.run(rounds)

    alternatives, notes = None, [*illustrative_notes(case, options), *limit_notes(case)]
    notes += price_notes(case) if options.depot_cost is None else filter(None, [case.settings.caveat])
    if options.compare:
        monitor.report("Comparing with other designs")
        alternatives = Alternatives(problem, search.best, options.seed, until(_COMPARISONS_END))
        for plan in alternatives.plans:
            search.offer(problem.plan(plan.depots, plan.tours))
        if not alternatives.is_complete:
            alternatives = None
            notes.append("The comparisons were not finished in time, and are left out.")

    monitor.report("Proving how good the plan is")
    search.stop = monitor.should_stop
    proof.complete(solver)
    status = monitor.status(options.gap)
    if status == "time_limit" and not monitor.should_stop():
        notes.append("The bound could not be raised any further, so the solve ended early.")

    design = audit(problem, search.best)
    comparisons = alternatives.designs(search.best, audit) if alternatives else None
    cost = design.expected(options).cost
    bound = cost if monitor.lower_bound >= search.best.cost else min(monitor.lower_bound, cost)
    info = RunInfo.of(monitor, solver, status, tuple(notes))
    return TruckResult(case, options, info, design, bound, problem.capacity, comparisons)


def _rounds(yards: int) -> int:
    """A handful of yards is soon exhausted; beyond forty, the rounds get longer and so fewer."""
    return yards // 2 + 1 if yards < 25 else max(12, round(40 * min(1, 40 / yards) ** 3))
