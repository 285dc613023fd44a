"""A plan beside the depots that stand today: what to do, what it saves, and where today's run out of room."""

from dataclasses import dataclass
from math import ceil, floor

import numpy as np

from railsite.case import Case
from railsite.depots.answer.depot import Depot
from railsite.depots.problem.instance import Problem
from railsite.depots.problem.placing import VisitGroups, place

ACTIONS = ("keep", "enlarge", "close", "build")
_SCENARIOS_AT_ONCE = 2000


@dataclass(frozen=True)
class Action:
    """`action` is keep, enlarge, close or build. `annual_cost` is afterwards, without equipment."""

    station: str
    name: str
    action: str
    capacity_today: float
    capacity: float
    annual_cost: float


@dataclass(frozen=True)
class Baseline:
    """Today's depots with nothing built now can be run for `cost`, and for no less than `lower_bound`."""

    cost: float
    lower_bound: float


@dataclass(frozen=True)
class Shortage:
    """Of one line plan's scenarios, the `share` in which today's depots, unchanged, have too little room.

    The shortfalls are in visits a year, and the mean is over the scenarios that fall short.
    """

    line_plan: str
    scenarios: int
    share: float
    mean_shortfall: float
    largest_shortfall: float


def list_actions(case: Case, depots: tuple[Depot, ...]) -> tuple[Action, ...]:
    stations, planned = case.stations, {depot.station: depot for depot in depots}
    sites = zip(case.sites.station.tolist(), case.sites.existing_capacity.tolist(), strict=True)
    today = {stations.ids[station]: capacity for station, capacity in sites if capacity}
    actions = [
        Action(station, stations.names[stations.position[station]], "close", capacity, 0.0, 0.0)
        for station, capacity in today.items()
        if station not in planned
    ]
    for depot in depots:
        before = today.get(depot.station, 0.0)
        action = "build" if not before else "enlarge" if depot.capacity > before else "keep"
        actions.append(Action(depot.station, depot.name, action, before, depot.capacity, depot.annual_cost))
    return tuple(sorted(actions, key=lambda each: ACTIONS.index(each.action)))


def describe_saving(least: float, most: float, baseline: Baseline) -> str:
    """Rounded outwards, so that the range stays proven."""
    today = f"keeping today's depots ({baseline.cost:,.0f} a year)"
    if most - least < 1e-6 * abs(baseline.cost):
        if abs(most) < 1e-6 * abs(baseline.cost):
            return f"This plan costs the same as {today}."
        verb, link = ("saves", "on") if most > 0 else ("costs", "more than")
        return f"This plan {verb} {abs(most):,.0f} a year {link} {today}."
    if least > 0:
        return f"This plan saves between {floor(least):,} and {ceil(most):,} a year on {today}."
    if most < 0:
        return f"This plan costs between {floor(-most):,} and {ceil(-least):,} a year more than {today}."
    return f"No saving on {today} is proven; it is at most {ceil(most):,} a year."


def list_shortages(problem: Problem) -> tuple[Shortage, ...]:
    """Room counts only at a depot that a visit can reach, and that is equipped for its fleet."""
    scenarios, groups = problem.scenarios, VisitGroups.of(problem, problem.scenarios)
    standing = np.flatnonzero(problem.sizes.existing)
    able = (groups.reach & (problem.service.price == 0).T[groups.fleet])[:, standing]
    pieces = np.array_split(groups.work, -(-len(scenarios) // _SCENARIOS_AT_ONCE))
    short = np.concatenate(
        [place(work, 1.0 * able, problem.sizes.capacity[standing, 1])[0] for work in pieces]
    )
    short *= short > 1e-6 * groups.work.sum(axis=1)
    shortages = []
    for plan in np.unique(scenarios.plan):
        own = short[scenarios.plan == plan]
        mean = float(own[own > 0].mean()) if own.any() else 0.0
        shortages.append(
            Shortage(
                problem.case.lines.plans[plan], len(own), float((own > 0).mean()), mean, float(own.max())
            )
        )
    return tuple(shortages)
