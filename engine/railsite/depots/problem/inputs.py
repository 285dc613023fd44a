"""A case as arrays. Money is divided by `money_unit`, to keep the solvers' numbers near 1."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from railsite.arrays import Bools, Floats, Ints
from railsite.case import Case
from railsite.depots.problem.routes import Routes
from railsite.depots.problem.scenarios import LinePlans, ScenarioSet
from railsite.depots.problem.service import Service
from railsite.depots.problem.sites import SiteSizes
from railsite.depots.terms import Terms, terms_of


@dataclass(frozen=True, eq=False)
class Inputs:
    case: Case
    plans: LinePlans
    sizes: SiteSizes
    service: Service
    scenarios: ScenarioSet
    recovery: bool
    money_unit: float

    @property
    def routes(self) -> Routes:
        return self.service.routes

    @cached_property
    def terms(self) -> Terms:
        return terms_of(self.case)

    def capital(self, annuity: float | np.floating) -> float:
        """The one-off cost behind a yearly amount, in the case's own money."""
        return round(float(annuity) * self.money_unit * self.sizes.capital_per_annuity, 2) + 0.0

    def site_name(self, site: int | np.integer) -> str:
        return self.case.stations.names[self.sizes.station[site]]

    @cached_property
    def site_ids(self) -> tuple[str, ...]:
        return tuple(self.case.stations.ids[station] for station in self.sizes.station)

    @cached_property
    def duties(self) -> tuple[Ints, Ints, Ints]:
        """A duty is a route with the fleet on it, as far as fleets differ to a depot.

        Returns the duty of each [scenario, line], and each duty's route and fleet.
        """
        if not self.service.tells_fleets_apart and not np.ptp(self.visit_work, axis=1).any():
            route = np.arange(len(self.routes.ends))
            return self.route, route, np.zeros_like(route)
        fleets = len(self.service.fleets)
        keys, duty = np.unique(self.route * fleets + np.maximum(self.scenarios.stock, 0), return_inverse=True)
        return duty.reshape(self.route.shape), keys // fleets, keys % fleets

    @property
    def visit_work(self) -> Floats:
        """[planned or unplanned, fleet]: the capacity that one visit takes."""
        return self.plans.visit_work

    def work_of(self, scenarios: ScenarioSet) -> Floats:
        """[scenario, part]."""
        planned, unplanned = (
            scenarios.visits[:, kind] * self.visit_work[kind, scenarios.stock] for kind in (0, 1)
        )
        return self._by_part(planned + unplanned, self.routes.of_line[scenarios.line])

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
        return self.work_of(self.scenarios)

    @cached_property
    def workload_today(self) -> Floats:
        """[part]."""
        return np.asarray(self.work_of(self.plans.today(0.0))[0])

    @cached_property
    def peak_workload(self) -> Floats:
        """[part]."""
        return np.maximum(self.workload_today, self.workload.max(axis=0))

    def peak_of(self, part: int) -> tuple[float, str]:
        """The part's largest workload, and when it comes."""
        index = int(self.workload[:, part].argmax())
        if self.workload_today[part] >= self.workload[index, part]:
            return float(self.workload_today[part]), "today"
        return float(self.workload[index, part]), f"in scenario {self.scenarios.names[index]}"

    def part_name(self, part: int | np.integer) -> str:
        """Such as " around Zwolle"; nothing for a network in one piece."""
        station = self.routes.ends[np.flatnonzero(self.route_part == part)[0], 0]
        return f" around {self.case.stations.names[station]}" if len(self.part_sites) > 1 else ""

    def part_capacity(self, levels: Ints) -> Floats:
        return self.part_sites @ self.sizes.capacity_of(levels)

    def move_costs(self, factors: Floats) -> Floats:
        """[site, from, to]: the price of each recovery move; infinite where it is not allowed."""
        possible = (
            self.sizes.can_move
            if self.recovery
            else self.sizes.can_move & np.eye(self.sizes.levels, dtype=bool)
        )
        return np.where(possible, self.sizes.move_costs(factors), np.inf)
