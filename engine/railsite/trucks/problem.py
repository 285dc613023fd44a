"""A case and its options as arrays. Yards and sites are numbered from 0, and distances are money."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from railsite.arrays import Bools, Floats, Ints
from railsite.case import Case
from railsite.case.unsized_depots import must_open, site_costs
from railsite.errors import InputError, InputProblem, NoPlanError
from railsite.network import Network
from railsite.trucks.options import TruckOptions

MOST_YARDS = 1000
LOAD_TOLERANCE = 1e-9  # 0.1 + 0.2 must fit a capacity of 0.3
_SPARE_CAPACITY = 1.2


@dataclass(frozen=True)
class Plan:
    """Open sites, and each truck's yards in order. A tour ranks the open sites by their distance."""

    cost: float
    depots: tuple[int, ...]
    tours: tuple[tuple[int, ...], ...]


def level_weights(failure: float, levels: int) -> Floats:
    """The chance that a tour runs from its first, second, ... depot."""
    return (1 - failure) * failure ** np.arange(levels, dtype=np.float64)


def times(factor: float, cost: Floats) -> Floats:
    """A product in which an impossible journey stays impossible, even at a factor of zero."""
    possible = np.isfinite(cost)
    return np.where(possible, factor * np.where(possible, cost, 0), np.inf)


@dataclass(frozen=True, eq=False)
class Problem:
    yards: Ints  # positions in the stations table
    sites: Ints
    demand: Floats
    capacity: float
    vehicles: int
    failure: float
    levels: int
    fixed: Floats
    required: Bools
    between: Floats  # yard to yard; infinite where no track leads
    reach: Floats  # site to yard, with half of the inbound fee
    yard_part: Ints  # the connected part of the network
    site_part: Ints

    @cached_property
    def weights(self) -> Floats:
        return level_weights(self.failure, self.levels)

    @cached_property
    def steps(self) -> list[list[float]]:
        """The expected cost from yard to yard: it is paid unless all of a tour's depots are down."""
        return list(times(self.weights.sum(), self.between).tolist())

    @property
    def load_limit(self) -> float:
        return self.capacity * (1 + LOAD_TOLERANCE)

    @cached_property
    def parts(self) -> list[int]:
        return sorted(set(self.yard_part.tolist()))

    def trucks_for(self, demand: Floats) -> Floats:
        return np.maximum(1, np.ceil(demand / self.load_limit - 1e-12))

    def allows(self, depots: Sequence[int]) -> bool:
        """Whether these depots give every tour its full ranking."""
        parts = self.site_part[list(depots)].tolist()
        return all(parts.count(part) >= self.levels for part in self.parts)

    def legs(self, tours: Sequence[Sequence[int]]) -> Floats:
        """Per site and tour: the way out to the first yard and home from the last."""
        return self.reach[:, [tour[0] for tour in tours]] + self.reach[:, [tour[-1] for tour in tours]]

    def plan(self, depots: Iterable[int], tours: Iterable[Sequence[int]]) -> Plan:
        opened, driven = sorted(map(int, depots)), sorted(tuple(tour) for tour in tours if len(tour))
        cost = math.inf
        if self.allows(opened):
            ranked = np.sort(self.legs(driven)[opened], axis=0)[: self.levels]
            inside = sum(self.steps[a][b] for tour in driven for a, b in pairwise(tour))
            cost = float(self.fixed[opened].sum() + self.weights @ ranked.sum(axis=1) + inside)
        return Plan(cost, tuple(opened), tuple(driven))

    def is_feasible(self, tours: Sequence[Sequence[int]]) -> bool:
        return (
            len(tours) <= self.vehicles
            and sorted(yard for tour in tours for yard in tour) == list(range(len(self.yards)))
            and all(self.demand[list(tour)].sum() <= self.load_limit for tour in tours)
        )


def first_fit(demand: Floats, part: Ints, limit: float) -> list[list[int]]:
    """Yards packed into trucks, largest first. A truck stays in one part of the network."""
    trucks: list[list[int]] = []
    loads: list[float] = []
    for yard in np.argsort(-demand, kind="stable").tolist():
        for number, truck in enumerate(trucks):
            if loads[number] + demand[yard] <= limit and part[truck[0]] == part[yard]:
                truck.append(yard)
                loads[number] += demand[yard]
                break
        else:
            trucks.append([yard])
            loads.append(demand[yard])
    return trucks


def default_capacity(demand: Floats, part: Ints, vehicles: int) -> float:
    """An even share of the demand plus a fifth, rounded up; more where the yards would not fit."""
    total = float(demand.sum())
    capacity = math.ceil(max(_SPARE_CAPACITY * total / vehicles, demand.max()) - 1e-9) or 1
    while capacity < total and len(first_fit(demand, part, capacity)) > vehicles:
        capacity = math.ceil(1.05 * capacity)
    return float(capacity)


def usual_capacity(case: Case, vehicles: int) -> float | None:
    """What a solve with that many trucks takes if no capacity is set; None where it has no yards to serve."""
    yards = np.flatnonzero(case.stations.demand > 0)
    if not 0 < len(yards) <= MOST_YARDS:
        return None
    return default_capacity(case.stations.demand[yards], Network(case).components()[yards], vehicles)


def build_problem(case: Case, options: TruckOptions) -> Problem:
    """Raises InputError or NoPlanError for whatever can be seen to be impossible without a search."""
    yards = np.flatnonzero(case.stations.demand > 0)
    if not 0 < len(yards) <= MOST_YARDS:
        found = f"{len(yards):,} stations have" if len(yards) else "No station has"
        message = f"{found} demand, and service trucks need 1 to {MOST_YARDS:,} yards to visit."
        remedy = "Give a demand above zero to each station that is a yard, and to no other."
        raise InputError(InputProblem(message, remedy, "stations", column="demand"))
    usable = case.sites.allowed
    sites, demand = case.sites.station[usable], case.stations.demand[yards]
    if options.levels > len(sites):
        raise InputError(
            f"Each tour is to have {options.levels:,} ranked depots, but the number of sites that may open "
            f"is {len(sites):,}. Ask for fewer depots per tour, or add sites."
        )
    network = Network(case)
    part = network.components()
    cost = times(options.trips * options.cost_per_km, network.distances(yards))
    own_cost = site_costs(case)[usable]
    problem = Problem(
        yards=yards,
        sites=sites,
        demand=demand,
        capacity=options.capacity or default_capacity(demand, part[yards], options.vehicles),
        vehicles=min(options.vehicles, len(yards)),
        failure=options.failure,
        levels=options.levels,
        fixed=own_cost if options.depot_cost is None else np.full(len(sites), float(options.depot_cost)),
        required=must_open(case)[usable],
        between=cost[:, yards],
        reach=cost[:, sites].T + options.trips * options.inbound_fee / 2,
        yard_part=part[yards],
        site_part=part[sites],
    )
    _check(problem, [case.stations.names[yard] for yard in yards])
    return problem


def _check(problem: Problem, names: list[str]) -> None:
    demand, capacity = problem.demand, problem.capacity
    if over := int((demand > problem.load_limit).sum()):
        largest = int(demand.argmax())
        others = f" In all, {over:,} yards are above it." if over > 1 else ""
        raise NoPlanError(
            f"Yard {names[largest]} has a demand of {demand[largest]:,.12g}, above a truck's capacity of "
            f"{capacity:,.12g}.{others} One truck serves a whole yard: raise the capacity to at least "
            f"{demand[largest]:,.12g}."
        )
    needed = 0
    for part in problem.parts:
        members = np.flatnonzero(problem.yard_part == part)
        needed += int(problem.trucks_for(demand[members].sum()))
        if (sites := int((problem.site_part == part).sum())) < problem.levels:
            raise NoPlanError(
                f"Each tour is to have {problem.levels} ranked depots, but the number of sites that yard "
                f"{names[members[0]]} can reach is {sites}. Ask for fewer depots per tour, or add sites or "
                "tracks there."
            )
    if needed > problem.vehicles:
        apart = f" in {len(problem.parts)} unconnected parts of the network" if problem.parts[1:] else ""
        raise NoPlanError(
            f"Too few trucks: a demand of {demand.sum():,.12g}{apart} needs at least {needed:,} trucks with "
            f"a capacity of {capacity:,.12g}, and the fleet has {problem.vehicles:,}. "
            "Add trucks, or raise their capacity."
        )
