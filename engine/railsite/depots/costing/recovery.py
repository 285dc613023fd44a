"""One scenario's second stage for a given plan: which depots to change, and the flows that follow."""

from contextlib import ExitStack
from dataclasses import dataclass, replace

import numpy as np

from railsite.arrays import Floats
from railsite.depots.costing.local_search import improve
from railsite.depots.costing.routing import Router, Routing
from railsite.depots.lagrangian.diving import dive_for_recovery
from railsite.depots.lagrangian.loading import start_loading
from railsite.depots.master.relaxation import Master
from railsite.depots.master.tree import Tree
from railsite.depots.problem.domain import Domain
from railsite.depots.problem.instance import Problem
from railsite.depots.problem.layout import Layout
from railsite.progress import Monitor, Stopped
from railsite.solver import Solver

_MOST_FAILURES = 3


@dataclass(frozen=True, eq=False)
class Recovery:
    """A feasible second stage. `cost` is recovery plus routing; no second stage costs less than `bound`."""

    layout: Layout
    routing: Routing | None  # None with an infinite cost, when none is known
    cost: float
    bound: float = -np.inf
    shadow_price: Floats | None = None  # by site: the dual of its capacity in the routing LP

    @property
    def is_best(self) -> bool:
        return self.bound == np.inf or self.cost - self.bound <= 1e-8 * max(abs(self.cost), 1) < np.inf


class SecondStage:
    """The layers of effort for one scenario and plan, from one LP to a proof."""

    def __init__(self, problem: Problem, solver: Solver, monitor: Monitor, index: int, plan: Layout) -> None:
        self._problem, self._solver, self._monitor = problem, solver, monitor
        self._index, self._plan = index, plan
        self._stage = problem.later(plan, index)

    def costed(self, layout: Layout, routing: Routing | None) -> Recovery:
        if routing is None or (self._problem.rules.totals(layout.levels) < self._stage.least).any():
            return Recovery(layout, None, np.inf)
        if layout.bought.size:  # nothing is bought later that no visit uses
            used = np.zeros_like(layout.bought)
            used[routing.site, self._problem.scenario(self._index).fleet[routing.source]] = True
            layout = self._stage.layout(layout.levels, layout.bought & used)
        cost = self._stage.cost(layout) + routing.cost
        return Recovery(layout, routing, cost, -np.inf if self._problem.recovery else cost)

    def route(self, layout: Layout) -> Recovery:
        return self.search(layout, np.inf)

    def search(self, layout: Layout, target: float = -np.inf, router: Router | None = None) -> Recovery:
        """Route to `layout`, then improve it by local search until the cost is down to `target`.

        A `router` of a scenario with the same network saves building one.
        """
        problem, layout = self._problem, self._stage.layout(layout.levels, layout.bought)
        start = layout
        with ExitStack() as stack:
            if router:
                router.switch_to(problem.scenario(self._index))
            router = router or stack.enter_context(Router(problem, self._solver, self._index, layout))
            routing = router.route(layout, self._monitor)
            shadow_price = router.shadow_price * layout.is_open * (routing is not None)
            if problem.recovery and target < np.inf:
                most_failures = (
                    _MOST_FAILURES * (1 + bool(layout.bought.size)) if routing else 4 * _MOST_FAILURES
                )
                layout, routing = improve(
                    problem, router, layout, routing, self._stage, self._monitor, most_failures, target
                )
                if routing and layout is not start and router.route(layout, self._monitor):
                    shadow_price = router.shadow_price * layout.is_open
        return replace(self.costed(layout, routing), shadow_price=shadow_price)

    def optimise(
        self,
        known: Recovery,
        target: float = -np.inf,
        tolerance: float = 0.0,
        work: float = np.inf,
        dive: bool = True,
    ) -> Recovery:
        """Solve the recovery MIP to within `tolerance`, or until it reaches `target` or `work` is used.

        With no `work` at all, the MIP is searched only until there is some recovery. A `dive` on
        the Lagrangian relaxation comes first, and often makes the MIP needless.
        """
        problem = self._problem
        if known.is_best or known.cost <= target or self._monitor.should_stop():
            return known
        facility_cost = problem.facility_cost(self._plan)
        least = -np.inf
        if problem.recovery and dive and start_loading().kernel(self._monitor):
            try:
                least, layout = dive_for_recovery(problem, self._index, self._plan, self._monitor)
            except Stopped:
                return known
            if layout.key != known.layout.key:
                known = min(known, self.search(layout), key=lambda found: found.cost)
        is_done = known.cost <= max(target, least + tolerance) or (not work and known.routing)
        if is_done or least == np.inf or self._monitor.should_stop():
            return replace(known, bound=min(least, known.cost))
        domain, depots = Domain.of_plan(problem, self._plan), problem.depots_per_fleet(known.layout)
        with Master(problem, self._solver, [self._index], domain, depots, all_rules=False) as master:
            tree = Tree(master, self._monitor, facility_cost + known.cost - tolerance)
            for solution in tree.search(work or np.inf):
                found = self.route(master.recoveries(solution.values)[self._index])
                known = found if found.cost < known.cost else known
                tree.cutoff = min(tree.cutoff, facility_cost + known.cost - tolerance)
                if known.cost <= target or (not work and known.routing):
                    break
        return replace(known, bound=min(max(tree.bound - facility_cost, least), known.cost))
