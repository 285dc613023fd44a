"""The routing LP: the cheapest flows of one scenario to depots of given sizes."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from railsite.arrays import Bools, Floats, Ints
from railsite.depots.master.flows import add_flow_rows
from railsite.depots.problem.instance import Problem, Scenario
from railsite.depots.problem.layout import Layout
from railsite.depots.problem.sites import SLACK
from railsite.progress import Monitor
from railsite.solver import Model, Solution, Solver, sparse_rows

_FIRST_ARCS = 5


@dataclass(frozen=True, eq=False)
class Routing:
    """Visits from sources to sites, and over the scenario's spokes."""

    cost: float
    source: Ints
    site: Ints
    visits: Floats
    leaving: Floats
    joining: Floats

    @classmethod
    def of(cls, scenario: Scenario, flows: Floats, leaving: Floats, joining: Floats) -> Self:
        """From `flows[source, site]`."""
        source, site = np.nonzero(flows > 1e-9)
        visits = flows[source, site]
        cost = visits @ scenario.cost[source, site] + leaving.sum() * scenario.interchange_cost
        return cls(float(cost), source, site, visits, leaving, joining)


def network_key(problem: Problem, index: int) -> bytes:
    """The same for scenarios that differ only in their amounts of visits and in their budget."""
    scenarios, budget = problem.scenarios, problem.scenarios.interchange_budget[index]
    parts = scenarios.line[index], scenarios.stock[index], scenarios.visits[index] > 0
    return b"".join(part.tobytes() for part in parts) + bytes([bool(budget > 0), bool(budget < np.inf)])


class Router:
    """Column generation: starts with each source's nearest depots, and adds arcs of negative reduced cost."""

    def __init__(self, problem: Problem, solver: Solver, index: int, layout: Layout) -> None:
        self.scenario = scenario = problem.scenario(index)
        self._sizes, self._service = problem.sizes, problem.service
        self.penalised_cost = np.inf  # of the last routing, with a high price on visits left unserved
        model = Model()
        self._rows = add_flow_rows(model, scenario)
        model.add_costs(self._rows.leaving, scenario.interchange_cost)
        self._capacity_rows = model.add_rows(self._sizes.count, upper=0)
        dearest = scenario.cost[np.isfinite(scenario.cost)].max(initial=0)
        self.penalty = 10 * (dearest + scenario.interchange_cost + 1)
        self._unserved = model.add_variables(len(scenario.visits), cost=self.penalty)
        model.add_terms(self._rows.balance, self._unserved)
        self._row_count, self._first_arc = model.row_count, model.variable_count
        self._session = solver.open(model)
        self._present = np.zeros(scenario.cost.shape, dtype=bool)
        self._source = self._site = np.empty(0, dtype=np.int64)
        self._add_arcs(_smallest(np.where(self.usable(layout), scenario.cost, np.inf), _FIRST_ARCS))
        self._duals = np.zeros(self._row_count)

    def switch_to(self, scenario: Scenario) -> None:
        """To another scenario of the same `network_key`. Its LP then starts from this one's basis."""
        self.scenario, budget = scenario, self._rows.budget_limit
        self._session.set_row_bounds(self._rows.balance, scenario.visits, scenario.visits)
        self._session.set_row_bounds(budget[budget >= 0], -np.inf, scenario.interchange_budget)

    def usable(self, layout: Layout) -> Bools:
        """[source, site]: whether a depot is there for the source's fleet."""
        return self._service.equipped(layout).T[self.scenario.fleet]

    def _add_arcs(self, arcs: Bools) -> None:
        source, site = np.nonzero(arcs)
        rows = np.column_stack([self._rows.balance[source], self._capacity_rows[site]])
        values = np.column_stack([np.ones(len(source)), self.scenario.weight[source]])
        terms = sparse_rows(values, rows, self._row_count)
        self._session.add_variables(terms, self.scenario.cost[source, site])
        self._present |= arcs
        self._source, self._site = np.append(self._source, source), np.append(self._site, site)

    def route(self, layout: Layout, monitor: Monitor) -> Routing | None:
        """The best flows, or None if there are none or the time is up."""
        capacity, usable = self._sizes.capacity_of(layout.levels), self.usable(layout)
        self._session.set_row_bounds(self._capacity_rows, -np.inf, capacity * (1 + SLACK))
        if layout.bought.size or (self.scenario.weight == 0).any():  # capacity alone does not bar these
            arcs = self._first_arc + np.arange(len(self._site))
            self._session.set_bounds(arcs, 0, np.where(usable[self._source, self._site], np.inf, 0))
        solution = self._generate_columns(layout, usable, monitor)
        self.penalised_cost, duals = solution.objective, self._duals
        if solution.found and solution.values[self._unserved].sum() > 1e-6:
            self._session.set_costs(self._unserved, 1e4 * self.penalty)
            solution = self._generate_columns(layout, usable, monitor)
            self._session.set_costs(self._unserved, self.penalty)
        if not solution.found or solution.values[self._unserved].sum() > 1e-6:
            self._duals = duals
            return None
        values = np.maximum(solution.values, 0)
        flows = np.zeros(self._present.shape)
        flows[self._source, self._site] = values[self._first_arc :] * usable[self._source, self._site]
        return Routing.of(self.scenario, flows, values[self._rows.leaving], values[self._rows.joining])

    def _generate_columns(self, layout: Layout, usable: Bools, monitor: Monitor) -> Solution:
        depots = np.flatnonzero(layout.levels)
        while True:
            solution = self._session.solve(monitor=monitor)
            if not solution.found:
                return solution
            self._duals = solution.duals
            reduced = self.scenario.cost[:, depots] + np.outer(
                self.scenario.weight, self.shadow_price[depots]
            )
            reduced -= solution.duals[self._rows.balance, None]
            reduced[(self._present | ~usable)[:, depots] | (reduced > -1e-7)] = np.inf
            if np.isinf(reduced).all():
                return solution
            arcs = np.zeros_like(self._present)
            arcs[:, depots] = _smallest(reduced, 3)
            self._add_arcs(arcs)

    @property
    def interchange_prices(self) -> Floats:
        return self._rows.interchange_prices(self.scenario.interchange_cost, self._duals)

    @property
    def shadow_price(self) -> Floats:
        """By site: what one more unit of capacity would save in the last routing."""
        return np.maximum(-self._duals[self._capacity_rows], 0)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self._session.close()


def _smallest(cost: Floats, count: int) -> Bools:
    """Marks the `count` smallest finite entries of each row."""
    marked = np.isfinite(cost)
    if cost.shape[1] > count:
        np.put_along_axis(marked, np.argpartition(cost, count, axis=1)[:, count:], False, axis=1)
    return marked
