"""The depot problem with every line plan as written, and where today's depots fall short of them."""

from dataclasses import dataclass, replace

import numpy as np

from railsite.arrays import Bools
from railsite.case import Case
from railsite.depots import DepotOptions
from railsite.depots.costing.routing import Router, Routing
from railsite.depots.problem.instance import Problem, build_problem
from railsite.depots.problem.layout import Layout
from railsite.depots.problem.placing import VisitGroups, place
from railsite.depots.site_choices import with_site_choices
from railsite.progress import Monitor
from railsite.solver import Solver
from railsite.wording import listing


@dataclass(frozen=True)
class Shortfall:
    """The hours a year of one line plan that today's depots cannot take, and what they lack."""

    hours: float
    lacking: str


def forecast_problem(case: Case, options: DepotOptions) -> Problem:
    """Scenario i is line plan i, with the run's mean factors and median interchange budget."""
    case = with_site_choices(case, options)
    # A forbidden depot works until the first changes, so it must stay within the visits' reach.
    closing = ~case.sites.allowed & (case.sites.existing_capacity > 0)
    status = tuple(
        "candidate" if lifted else own for lifted, own in zip(closing, case.sites.status, strict=True)
    )
    run = build_problem(
        replace(case, sites=replace(case.sites, status=status)), options.scenarios, options.seed
    )
    budget = float(np.median(run.scenarios.interchange_budget))
    return replace(
        run,
        sizes=replace(run.sizes, forbidden=closing[run.sizes.row]),
        scenarios=run.plans.as_written(run.scenarios.factors.mean(axis=0), budget),
    )


def without_most_depots(problem: Problem) -> Problem:
    case = problem.case
    return replace(problem, case=replace(case, settings=replace(case.settings, max_depots=None)))


def todays_layout(problem: Problem) -> Layout:
    return Layout(problem.sizes.existing, np.zeros_like(problem.service.for_sale))


def route(problem: Problem, solver: Solver, line_plan: int, layout: Layout) -> Routing | None:
    """The cheapest flows, or None if the visits do not fit. One small LP, which is never cut short."""
    with Router(problem, solver, line_plan, layout) as router:
        return router.route(layout, Monitor())


def shortfalls(problem: Problem, solver: Solver) -> dict[int, Shortfall]:
    """By line plan, for those that today's depots cannot take."""
    today, groups = todays_layout(problem), VisitGroups.of(problem, problem.scenarios)
    capacity, equipped = problem.sizes.capacity_of(today.levels), problem.service.equipped(today)
    able = groups.reach & equipped.T[groups.fleet]

    def fleets(marked: Bools) -> str:
        return listing(sorted({problem.service.fleets[fleet] for fleet in groups.fleet[marked]}), 4)

    found = {}
    for line_plan, work in enumerate(groups.work):
        if not today.is_open.any():
            found[line_plan] = Shortfall(float(work.sum()), "depots")
        elif route(problem, solver, line_plan, today) is None:
            left, held_up, _ = place(work[None], able.astype(np.float64), capacity)
            homeless = (work > 0) & ~able.any(axis=1)
            in_reach = (groups.reach & today.is_open).any(axis=1)
            lacking = [
                f"{what} {fleets(marked)}"
                for what, marked in (
                    ("equipment for", homeless & in_reach),
                    ("a depot in reach of", homeless & ~in_reach),
                    ("roads for", held_up[0] & ~homeless & (work.sum() <= capacity.sum())),
                )
                if marked.any()
            ]
            lacking += ["roads"] * bool(work.sum() > capacity.sum())
            found[line_plan] = Shortfall(float(left[0]), ", and ".join(lacking) or "roads")
    return found
