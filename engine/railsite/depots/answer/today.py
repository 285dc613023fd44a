"""A plan beside the depots that stand today: what to do, what it saves, and where today's run out of room."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from math import ceil, floor

import numpy as np

from railsite.case import Case
from railsite.depots.answer.depot import Depot
from railsite.depots.problem.instance import Problem
from railsite.depots.problem.placing import VisitGroups, place
from railsite.depots.terms import terms_of

ACTIONS = ("keep", "enlarge", "close", "build")
_SCENARIOS_AT_ONCE = 2000


@dataclass(frozen=True)
class Action:
    """`action` is keep, enlarge, close or build. `annual_cost` is afterwards, without equipment.

    `capital` is what is spent once: on roads and equipment, or on closing. `units` is as in `DepotUse`.
    """

    station: str
    name: str
    action: str
    capacity_today: float
    capacity: float
    annual_cost: float
    roads_today: int = 0
    roads: int = 0
    capital: float = 0.0
    units: float = 0.0

    @property
    def size_today(self) -> float:
        return self.roads_today or self.capacity_today

    @property
    def size(self) -> float:
        return self.roads or self.capacity


@dataclass(frozen=True)
class Baseline:
    """Today's depots with nothing built now can be run for `cost`, and for no less than `lower_bound`."""

    cost: float
    lower_bound: float


@dataclass(frozen=True)
class Shortage:
    """Of one line plan's scenarios, the `share` in which today's depots, unchanged, have too little room.

    The shortfalls are in the case's unit of work, and the mean is over the scenarios that fall short.
    """

    line_plan: str
    scenarios: int
    share: float
    mean_shortfall: float
    largest_shortfall: float
    mean_roads_short: float = 0.0
    largest_roads_short: float = 0.0


def _closures(case: Case) -> dict[str, Action]:
    """By station: what closing each of today's depots would be."""
    closures, sites, terms = {}, case.sites, terms_of(case)
    for row in np.flatnonzero(sites.existing_capacity).tolist():
        station, name = case.stations.ids[sites.station[row]], case.stations.names[sites.station[row]]
        roads, capital, yearly = terms.closing(row)
        capacity = float(sites.existing_capacity[row])
        closures[station] = Action(station, name, "close", capacity, 0.0, yearly, roads, capital=capital)
    return closures


def list_actions(case: Case, depots: tuple[Depot, ...], units: Mapping[str, float]) -> tuple[Action, ...]:
    unkept, actions = _closures(case), []
    for depot in depots:
        old = unkept.pop(depot.station, None)
        capacity, roads = (old.capacity_today, old.roads_today) if old else (0.0, 0)
        actions.append(
            Action(
                depot.station,
                depot.name,
                "build" if not old else "enlarge" if depot.capacity > capacity else "keep",
                capacity,
                depot.capacity,
                depot.annual_cost,
                roads,
                depot.roads,
                depot.capital,
                units.get(depot.station, 0.0),
            )
        )
    return tuple(sorted([*actions, *unkept.values()], key=lambda each: ACTIONS.index(each.action)))


def describe_saving(least: float, most: float, baseline: Baseline, money: Callable[[float], str]) -> str:
    """Rounded outwards, so that the range stays proven."""
    today = f"keeping today's depots ({money(baseline.cost)} a year)"
    if most - least < 1e-6 * abs(baseline.cost):
        if abs(most) < 1e-6 * abs(baseline.cost):
            return f"This plan costs the same as {today}."
        verb, link = ("saves", "on") if most > 0 else ("costs", "more than")
        return f"This plan {verb} {money(abs(most))} a year {link} {today}."
    if least > 0:
        return f"This plan saves between {money(floor(least))} and {money(ceil(most))} a year on {today}."
    if most < 0:
        span = f"between {money(floor(-most))} and {money(ceil(-least))}"
        return f"This plan costs {span} a year more than {today}."
    return f"No saving on {today} is proven; it is at most {money(ceil(most))} a year."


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
        mean, most = float(own[own > 0].mean()) if own.any() else 0.0, float(own.max())
        name, in_roads = problem.case.lines.plans[plan], map(problem.terms.in_roads, (mean, most))
        shortages.append(Shortage(name, len(own), float((own > 0).mean()), mean, most, *in_roads))
    return tuple(shortages)
