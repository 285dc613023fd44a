"""One scenario's second stage for a given plan: which depots to change, and the flows that follow."""

from dataclasses import dataclass, replace

import numpy as np

from railsite.arrays import Floats, Ints
from railsite.depots.costing.local_search import improve
from railsite.depots.costing.routing import Router, Routing
from railsite.depots.master.relaxation import Master
from railsite.depots.master.tree import Tree
from railsite.depots.prices.bounds import Domain
from railsite.depots.prices.knapsacks import Prices
from railsite.depots.problem.instance import Problem
from railsite.progress import Monitor
from railsite.solver import Solver

_PATIENCE = 3


@dataclass(frozen=True, eq=False)
class Recovery:
    """A feasible second stage. `cost` is recovery plus routing; no second stage costs less than `bound`."""

    levels: Ints
    routing: Routing | None  # None with an infinite cost, when none is known
    cost: float
    bound: float = -np.inf
    prices: Prices | None = None  # the duals of its first routing LP
    crowding: Floats | None = None

    @property
    def is_best(self) -> bool:
        return self.bound == np.inf or self.cost - self.bound <= 1e-8 * max(abs(self.cost), 1) < np.inf


class SecondStage:
    """The layers of effort for one scenario and plan, from one LP to a proof."""

    def __init__(self, problem: Problem, solver: Solver, monitor: Monitor, index: int, plan: Ints) -> None:
        self._problem, self._solver, self._monitor = problem, solver, monitor
        self._index, self._plan = index, plan
        self._site = np.arange(len(plan))
        self.level_cost: Floats = problem.move_costs(problem.scenarios.factors[index])[self._site, plan]

    def costed(self, levels: Ints, routing: Routing | None) -> Recovery:
        if routing is None:
            return Recovery(levels, None, np.inf)
        cost = float(self.level_cost[self._site, levels].sum()) + routing.cost
        return Recovery(levels, routing, cost, -np.inf if self._problem.recovery else cost)

    def route(self, levels: Ints) -> Recovery:
        return self.search(levels, enough=np.inf)

    def search(self, levels: Ints, enough: float = -np.inf) -> Recovery:
        """Route to `levels`, then improve them by local search until the cost is `enough`."""
        with Router(self._problem, self._solver, self._index, levels) as router:
            routing = router.route(levels, self._monitor)
            prices, crowding = router.prices, router.crowding * (levels > 0)
            if routing is not None and self._problem.recovery and enough < np.inf:
                levels, routing = improve(
                    self._problem, router, levels, routing, self.level_cost, self._monitor, _PATIENCE, enough
                )
        return replace(self.costed(levels, routing), prices=prices, crowding=crowding)

    def optimise(
        self, known: Recovery, enough: float = -np.inf, tolerance: float = 0.0, work: float = np.inf
    ) -> Recovery:
        """Solve the recovery MIP to within `tolerance`, or until the cost is `enough` or `work` is used."""
        problem = self._problem
        if known.is_best or known.cost <= enough or self._monitor.should_stop():
            return known
        facility_cost = float(problem.sizes.cost_of(self._plan).sum())
        domain, depots = Domain.of_plan(problem, self._plan), int(np.count_nonzero(known.levels))
        with Master(problem, self._solver, [self._index], domain, depots) as master:
            tree = Tree(master, self._monitor, facility_cost + known.cost - tolerance)
            for solution in tree.search(work):
                found = self.route(master.recoveries(solution.values)[self._index])
                known = found if found.cost < known.cost else known
                tree.cutoff = min(tree.cutoff, facility_cost + known.cost - tolerance)
                if known.cost <= enough:
                    break
        return replace(known, bound=min(tree.bound - facility_cost, known.cost))
