"""From a case to its outage plan."""

from dataclasses import replace

from railsite.case import Case
from railsite.case.unsized_depots import limit_notes, price_notes
from railsite.disruption.answer.result import DisruptionResult
from railsite.disruption.general import solve_by
from railsite.disruption.options import DisruptionOptions
from railsite.disruption.problem.general_form import arrays_of
from railsite.disruption.problem.outages import outages_of, sampling_notes
from railsite.disruption.problem.rail import rail_problem
from railsite.progress import Cancelled, Monitor, OnProgress


def solve(
    case: Case,
    options: DisruptionOptions | None = None,
    *,
    on_progress: OnProgress | None = None,
    cancelled: Cancelled | None = None,
) -> DisruptionResult:
    """The depots and allocations with the lowest cost in their worst outage, and each outage's recovery."""
    options = options or DisruptionOptions()
    clock = Monitor(options.time_limit, cancelled=cancelled)
    outages = outages_of(case, options)
    problem = rail_problem(case, outages, options.unserved_penalty)
    names = dict(zip(case.stations.ids, case.stations.names, strict=True))
    arrays_of(problem).require_feasible(lambda station: f"{names[station]} ({station})")
    answer = solve_by(clock, problem, options, on_progress, case)
    notes = (
        *answer.info.notes,
        *sampling_notes(case, options, outages),
        *limit_notes(case),
        *price_notes(case, "unplanned_cost_per_km"),
    )
    return DisruptionResult(
        case,
        options,
        replace(answer.info, notes=notes),
        outages,
        answer.plan,
        answer.lower_bound,
        answer.gain_of_recovery,
        answer.price_of_robustness,
    )
