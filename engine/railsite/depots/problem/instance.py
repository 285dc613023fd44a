"""The depot problem as arrays. Money is divided by `money_unit`, to keep the solvers' numbers near 1."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from railsite.arrays import Bools, Floats, Ints
from railsite.case import Case
from railsite.depots.options import DEFAULT_SCENARIOS
from railsite.depots.problem.routes import Routes, build_routes
from railsite.depots.problem.scenarios import LinePlans, ScenarioSet
from railsite.depots.problem.sites import SiteSizes, build_sizes
from railsite.errors import InputError, InputProblem


@dataclass(frozen=True, eq=False)
class Scenario:
    """One scenario as a flow network.

    A source is the planned or the unplanned visits of a line; sources 0 to `lines` - 1 are planned.
    A hub is a stock type at a station where at least two of its lines end; a spoke joins it to a line.
    """

    line: Ints  # rows of the lines table
    source_line: Ints
    visits: Floats
    weight: Floats  # workload of one visit
    cost: Floats  # [source, site]
    spoke_line: Ints
    spoke_hub: Ints
    hub_gate: Ints
    gate_station: Ints  # the stations with hubs
    gate_capacity: Floats
    interchange_budget: float
    interchange_cost: float
    factors: Floats
    capacity_needed: Floats  # [part]

    @property
    def lines(self) -> int:
        return len(self.line)


@dataclass(frozen=True, eq=False)
class Problem:
    case: Case
    plans: LinePlans
    sizes: SiteSizes
    routes: Routes
    scenarios: ScenarioSet
    recovery: bool
    money_unit: float
    _built: dict[int, Scenario] = field(default_factory=dict, init=False, repr=False)

    @property
    def weights(self) -> Floats:
        return np.array([1.0, self.case.settings.unplanned_workload])

    @property
    def interchange_cost(self) -> float:
        return self.case.settings.interchange_cost / self.money_unit

    @cached_property
    def route(self) -> Ints:
        """[scenario, line]."""
        return self.routes.of_line[self.scenarios.line]

    @cached_property
    def _parts(self) -> Ints:
        """Component labels of a graph of sites, then routes, then stations."""
        sites, routes = self.sizes.count, len(self.routes.ends)
        route, site = np.nonzero(np.isfinite(self.routes.visit_cost).any(axis=0))
        tails = sites + np.concatenate([route, np.repeat(np.arange(routes), 2)])
        heads = np.concatenate([site, sites + routes + self.routes.ends.ravel()])
        size = sites + routes + len(self.case.stations.ids)
        reach = coo_array((np.ones(len(tails)), (tails, heads)), shape=(size, size))
        return np.asarray(connected_components(reach, directed=False)[1], dtype=np.int64)

    @cached_property
    def part_sites(self) -> Bools:
        """[part, site]. A part is a piece of the network whose lines can only use its own sites."""
        return np.asarray(self._parts[: self.sizes.count] == np.unique(self._route_label)[:, None])

    @property
    def _route_label(self) -> Ints:
        return self._parts[self.sizes.count :][: len(self.routes.ends)]

    @cached_property
    def route_part(self) -> Ints:
        return np.unique(self._route_label, return_inverse=True)[1]

    def _by_part(self, per_line: Floats, route: Ints) -> Floats:
        part = self.route_part[route]
        return np.stack([(per_line * (part == p)).sum(axis=-1) for p in range(len(self.part_sites))], axis=-1)

    @cached_property
    def workload(self) -> Floats:
        """[scenario, part]."""
        return self._by_part(self.weights @ self.scenarios.visits, self.route)

    @cached_property
    def workload_today(self) -> Floats:
        """[part]."""
        return self._by_part(self.weights @ self.plans.visits[0], self.routes.of_line[self.plans.line[0]])

    @cached_property
    def peak_workload(self) -> Floats:
        """[part]."""
        return np.maximum(self.workload_today, self.workload.max(axis=0))

    @cached_property
    def needed_now(self) -> Floats:
        """[part]: the least capacity of any plan. Without recovery, it must also fit every scenario."""
        return self.sizes.capacity_needed(self.workload_today if self.recovery else self.peak_workload)

    def part_capacity(self, plan: Ints) -> Floats:
        return self.part_sites @ self.sizes.capacity_of(plan)

    def move_costs(self, factors: Floats) -> Floats:
        """[site, from, to]: the price of each recovery move; infinite where it is not allowed."""
        possible = (
            self.sizes.can_move
            if self.recovery
            else self.sizes.can_move & np.eye(self.sizes.levels, dtype=bool)
        )
        return np.where(possible, self.sizes.all_move_parts @ factors, np.inf)

    def with_scenarios(self, scenarios: ScenarioSet) -> "Problem":
        return replace(self, scenarios=scenarios)

    def scenario(self, index: int) -> Scenario:
        built = self._built.get(index)
        if built is None:
            if len(self._built) * self.route.shape[1] * self.sizes.count > 5e6:
                self._built.clear()
            built = self._built[index] = self._build_scenario(index)
        return built

    def _build_scenario(self, index: int) -> Scenario:
        real = self.scenarios.line[index] >= 0
        route, stock = self.route[index, real], self.scenarios.stock[index, real]
        planned, unplanned = self.scenarios.visits[index][:, real]
        failing = np.flatnonzero(unplanned > 0)
        station_capacity = self.case.stations.interchange_capacity
        budget = float(self.scenarios.interchange_budget[index])

        ends = self.routes.ends[route]
        usable = (station_capacity[ends] > 0) & (budget > 0)
        usable[:, 1] &= ends[:, 0] != ends[:, 1]
        spoke_line, side = np.nonzero(usable)
        key = stock[spoke_line] * len(station_capacity) + ends[spoke_line, side]
        _, position, meeting = np.unique(key, return_inverse=True, return_counts=True)
        shared = meeting[position] > 1
        hubs, spoke_hub = np.unique(key[shared], return_inverse=True)
        gates, hub_gate = np.unique(hubs % len(station_capacity), return_inverse=True)
        return Scenario(
            line=self.scenarios.line[index, real],
            source_line=np.concatenate([np.arange(len(route)), failing]),
            visits=np.concatenate([planned, unplanned[failing]]),
            weight=np.repeat(self.weights, [len(route), len(failing)]),
            cost=np.concatenate(
                [self.routes.visit_cost[0, route], self.routes.visit_cost[1, route[failing]]]
            ),
            spoke_line=spoke_line[shared],
            spoke_hub=spoke_hub,
            hub_gate=hub_gate,
            gate_station=gates,
            gate_capacity=station_capacity[gates],
            interchange_budget=budget,
            interchange_cost=self.interchange_cost,
            factors=self.scenarios.factors[index],
            capacity_needed=self.sizes.capacity_needed(self.workload[index]),
        )


def build_problem(case: Case, scenarios: int | None = None, seed: int = 1, recovery: bool = True) -> Problem:
    if not len(case.lines.ids):
        raise InputError(InputProblem("Depot planning needs train lines.", "Add at least one line.", "lines"))
    plans = LinePlans(case)
    sizes = build_sizes(case, case.reference_workload)
    routes = build_routes(case, sizes.station)
    # A typical visit then costs about 1, which also makes a typical depot cost some hundreds.
    costs = routes.visit_cost[np.isfinite(routes.visit_cost)]
    per_visit = sizes.cost[:, 1:].sum() / max(sizes.capacity[:, 1:].sum(), 1e-9)
    typical = max(float(np.median(costs)) / 4 if len(costs) else 0.0, per_visit)
    money_unit = 2.0 ** round(np.log2(typical)) if typical > 0 else 1.0
    return Problem(
        case,
        plans,
        replace(sizes, cost=sizes.cost / money_unit),
        replace(routes, visit_cost=routes.visit_cost / money_unit),
        plans.listed(case) if case.scenarios else plans.sampled(scenarios or DEFAULT_SCENARIOS, seed),
        recovery,
        money_unit,
    )
