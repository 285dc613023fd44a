"""The depots and equipment of a plan, by name."""

from dataclasses import dataclass

import numpy as np

from railsite.depots.problem.instance import Problem
from railsite.depots.problem.layout import Layout
from railsite.depots.problem.plans import as_fleets


@dataclass(frozen=True)
class Depot:
    """A depot that is open now. `share` is its capacity over the reference workload.

    `fleets` are all that it is equipped for, if the case has fleets or existing depots.
    """

    station: str
    name: str
    capacity: float
    share: float
    annual_cost: float
    fleets: tuple[str, ...] = ()
    equipment_cost: float = 0.0  # on top of `annual_cost`


@dataclass(frozen=True)
class Equipment:
    """One fleet at one depot of the plan. `equipment` is installed, not needed or bought."""

    station: str
    name: str
    stock: str
    equipment: str
    annual_cost: float


def list_depots(problem: Problem, plan: Layout) -> tuple[Depot, ...]:
    case, unit = problem.case, problem.money_unit
    capacity, cost = (
        problem.sizes.capacity_of(plan.levels).tolist(),
        problem.sizes.cost_of(plan.levels).tolist(),
    )
    equipping = (problem.service.sale_price * plan.bought).sum(axis=1).tolist()
    named = case.fleets or case.equipment or case.sites.existing_capacity.any()
    fleets = dict(as_fleets(problem, problem.service.equipped(plan))) if named else {}
    depots = (
        Depot(
            problem.site_ids[site],
            problem.site_name(site),
            capacity[site],
            capacity[site] / (case.reference_workload or 1),
            cost[site] * unit,
            fleets.get(problem.site_ids[site], ()),
            equipping[site] * unit,
        )
        for site in np.flatnonzero(plan.levels)
    )
    return tuple(sorted(depots, key=lambda depot: (-depot.capacity, depot.name)))


def list_equipment(problem: Problem, depots: tuple[Depot, ...]) -> tuple[Equipment, ...]:
    service, rows = problem.service, []
    for depot in depots:
        for stock in depot.fleets:
            cell = problem.site_ids.index(depot.station), service.fleets.index(stock)
            price = float(service.price[cell]) * problem.money_unit
            rows.append(Equipment(depot.station, depot.name, stock, service.provision(*cell), price))
    return tuple(rows)
