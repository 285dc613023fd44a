"""Why a case has no feasible plan, in numbers."""

import numpy as np

from railsite.case import Case
from railsite.case.caveats import case_caveats
from railsite.depots.problem.instance import Problem, build_problem
from railsite.errors import InputError, NoPlanError

_MOST_LISTED = 10
_LEAST_USE = 0.25


def check_feasible(case: Case) -> None:
    """Raise `NoPlanError`, with the reason, if the case's sites cannot serve its lines."""
    require_feasible(build_problem(case))


def case_warnings(case: Case) -> list[str]:
    """What would surprise a planner in any plan for this case."""
    try:
        return plan_warnings(build_problem(case, scenarios=16))
    except InputError:
        return list(case_caveats(case))


def plan_warnings(problem: Problem) -> list[str]:
    """The case's own, then separate parts of the network whose few visits force a depot far too large."""
    warnings, sizes, terms = list(case_caveats(problem.case)), problem.sizes, problem.terms
    for part, sites in enumerate(problem.part_sites if len(problem.part_sites) > 1 else ()):
        if sites.any() and not sizes.existing[sites].any():
            site = np.flatnonzero(sites)[sizes.cost[sites, 1].argmin()]
            if 0 < problem.peak_workload[part] < _LEAST_USE * sizes.capacity[site, 1]:
                warnings.append(
                    f"The tracks{problem.part_name(part)} are cut off from the rest, so their "
                    f"{problem.peak_workload[part]:,.1f} {terms.work_unit} at most need a depot of their "
                    f"own: one for {terms.work(sizes.capacity[site, 1])}, costing "
                    f"{terms.money(sizes.cost[site, 1] * problem.money_unit)} a year. "
                    "Add the track that connects them, give the site a smaller or cheaper depot, "
                    "or remove their lines."
                )
    return warnings


def require_feasible(problem: Problem) -> None:
    reasons = _stranded_lines(problem) or problem.rules.why_impossible()
    if len(reasons) > _MOST_LISTED:
        reasons[_MOST_LISTED:] = [f"And {len(reasons) - _MOST_LISTED:,} more like these."]
    if reasons:
        raise NoPlanError("\n".join(["No feasible plan exists.", *reasons]))


def _stranded_lines(problem: Problem) -> list[str]:
    lines, names = problem.case.lines, problem.case.stations.names
    if problem.sizes.forbidden.all():
        return [
            "Every site is forbidden or has too little land for any size, so no line reaches a depot. "
            "Allow at least one site."
        ]
    stranded = np.isinf(problem.routes.visit_cost.min(axis=2))[:, problem.routes.of_line]
    unplanned = lines.unplanned_visits * problem.case.settings.unplanned_frequency
    visits = (stranded * np.stack([lines.planned_visits, unplanned])).sum(axis=0)
    in_use = np.isin(lines.plan, np.append(problem.scenarios.plan, 0))
    return [
        f"Line {lines.ids[row]} ({names[lines.start[row]]} to {names[lines.end[row]]}, plan "
        f"{lines.plans[lines.plan[row]]}) has {visits[row]:,.0f} visits a year but reaches no site. "
        "Add a site on its part of the network, or a track that connects it."
        for row in np.flatnonzero((visits > 0) & in_use)
    ]
