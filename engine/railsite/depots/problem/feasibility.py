"""Why a case has no feasible plan, in numbers."""

import numpy as np

from railsite.case import Case
from railsite.depots.problem.instance import Problem, build_problem
from railsite.depots.problem.sites import SLACK
from railsite.errors import NoPlanError

_MOST_LISTED = 10


def check_feasible(case: Case) -> None:
    """Raise `NoPlanError`, with the reason, if the case's sites cannot serve its lines."""
    require_feasible(build_problem(case))


def require_feasible(problem: Problem) -> None:
    reasons = _oversized_existing_depots(problem) + _stranded_lines(problem) or _capacity_shortages(problem)
    if len(reasons) > _MOST_LISTED:
        reasons[_MOST_LISTED:] = [f"And {len(reasons) - _MOST_LISTED:,} more like these."]
    if reasons:
        raise NoPlanError("\n".join(["No feasible plan exists.", *reasons]))


def _oversized_existing_depots(problem: Problem) -> list[str]:
    case, sizes = problem.case, problem.sizes
    least = dict(zip(case.sites.station.tolist(), case.sites.min_capacity, strict=True))
    return [
        f"The site at {case.stations.names[station]} needs a capacity of at least {least[station]:,.0f}, "
        f"but its largest size is {sizes.capacity[site, -1]:,.0f}. "
        "Allow a larger size or lower its min_capacity."
        for site, station in enumerate(sizes.station.tolist())
        if not sizes.allowed_now[site].any()
    ]


def _stranded_lines(problem: Problem) -> list[str]:
    lines, names = problem.case.lines, problem.case.stations.names
    if not problem.sizes.count:
        return ["Every site is forbidden, so no line reaches a depot. Allow at least one site."]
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


def _capacity_shortages(problem: Problem) -> list[str]:
    reasons = []
    most = problem.part_capacity(problem.sizes.largest)
    for part, sites in enumerate(problem.part_sites):
        peak = int(problem.workload[:, part].argmax())
        workload, when = max(
            (problem.workload_today[part], "today"),
            (problem.workload[peak, part], f"in scenario {problem.scenarios.names[peak]}"),
            key=lambda pair: pair[0],
        )
        if workload * (1 - SLACK) > most[part]:
            station = problem.routes.ends[np.flatnonzero(problem.route_part == part)[0], 0]
            where = f" around {problem.case.stations.names[station]}" if len(most) > 1 else ""
            reasons.append(
                f"The workload{where} is {workload:,.0f} visits a year {when}, but the sites ({sites.sum()}) "
                f"offer a capacity of at most {most[part]:,.0f}. Allow larger sizes or more sites."
            )
    return reasons
