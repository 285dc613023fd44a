"""The depots and equipment of a plan, by name."""

from dataclasses import dataclass

import numpy as np

from railsite.depots.problem.instance import Problem
from railsite.depots.problem.layout import Layout
from railsite.depots.problem.plans import as_fleets


@dataclass(frozen=True)
class Depot:
    """A depot that is open now. `share` is its capacity over the reference workload.

    In railway terms it has `roads`, its capacity is in hours a year, and `annual_cost` is its `upkeep` plus
    the annuity on building it. `capital` is what is spent on it once, equipment included.

    `fleets` are all that it is equipped for, if the case has fleets or existing depots.
    """

    station: str
    name: str
    capacity: float
    share: float
    annual_cost: float
    fleets: tuple[str, ...] = ()
    equipment_cost: float = 0.0  # on top of `annual_cost`
    roads: int = 0
    capital: float = 0.0
    upkeep: float = 0.0

    @property
    def size(self) -> float:
        return self.roads or self.capacity


@dataclass(frozen=True)
class Equipment:
    """One fleet at one depot of the plan. `equipment` is installed, not needed or bought."""

    station: str
    name: str
    stock: str
    equipment: str
    annual_cost: float
    capital: float = 0.0


def list_depots(problem: Problem, plan: Layout) -> tuple[Depot, ...]:
    case, sizes, unit = problem.case, problem.sizes, problem.money_unit
    equipping = (problem.service.sale_price * plan.bought).sum(axis=1).tolist()
    named = case.has_fleets or case.sites.existing_capacity.any()
    fleets = dict(as_fleets(problem, problem.service.equipped(plan))) if named else {}
    depots = []
    for site in np.flatnonzero(plan.levels):
        capacity, cost, upkeep, roads = (
            table[site, plan.levels[site]].item()
            for table in (sizes.capacity, sizes.cost, sizes.upkeep, sizes.roads)
        )
        depots.append(
            Depot(
                problem.site_ids[site],
                problem.site_name(site),
                capacity,
                0.0 if roads else capacity / (case.reference_workload or 1),
                cost * unit,
                fleets.get(problem.site_ids[site], ()),
                equipping[site] * unit,
                roads,
                problem.capital(cost - upkeep + equipping[site]),
                upkeep * unit,
            )
        )
    return tuple(sorted(depots, key=lambda depot: (-depot.size, depot.name)))


def list_equipment(problem: Problem, depots: tuple[Depot, ...]) -> tuple[Equipment, ...]:
    service, rows = problem.service, []
    for depot in depots:
        for stock in depot.fleets:
            cell = problem.site_ids.index(depot.station), service.fleets.index(stock)
            price = float(service.price[cell])
            costs = price * problem.money_unit, problem.capital(price)
            rows.append(Equipment(depot.station, depot.name, stock, service.provision(*cell), *costs))
    return tuple(rows)
