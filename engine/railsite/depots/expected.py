"""The expected cost, by column-and-constraint generation.

The master holds some scenarios in full and the others as Benders cuts. Cuts come from relaxations, so
they give the bound; feasible recoveries give the cost. Where cuts alone cannot close the gap at a plan,
the scenarios that they underrate most move into the master in full.
"""

from itertools import pairwise

import numpy as np

from railsite.arrays import Floats, Ints
from railsite.depots.ascent import PriceAscent
from railsite.depots.benders import BendersMaster, Cuts, Subproblem
from railsite.depots.bounds import Domain
from railsite.depots.incumbent import Incumbent
from railsite.depots.opening import improve_for, likely_costs, open_with_greedy
from railsite.depots.prices import Prices
from railsite.depots.screening import Costing, Layer
from railsite.depots.tree import Tree
from railsite.depots.workspace import Workspace
from railsite.solver import Solution

_KEPT_ARCS = 2_000_000  # subproblems keep their LP while all of them together have no more than this
_TREE_WORK = 1e6


class ExpectedCost:
    def __init__(self, space: Workspace, incumbent: Incumbent) -> None:
        self._space, self._problem, self._incumbent = space, space.problem, incumbent
        self._everything = Domain(space.problem.sizes.allowed_now)
        self._full: list[int] = []
        self._subproblems: dict[int, Subproblem] = {}
        self._pool = Cuts.none(space.problem)
        self._costed: dict[bytes, Costing] = {}
        self._depots = 1

    def run(self, start: Ints | None, full_scenarios: int) -> None:
        space, problem = self._space, self._problem
        first = open_with_greedy(space, self._incumbent, start)
        if self._incumbent.done:
            return
        by_cost = np.argsort(likely_costs(first), kind="stable")
        plan = first.plan if start is not None else improve_for(space, int(by_cost[len(by_cost) // 2]), first.plan)
        self._depots = int(np.count_nonzero(plan))
        costing = self._cost(plan, Layer.ROUTED)

        # Spread over the range of costs, the scenarios in full stand for the rest as well as a few can.
        count = min(full_scenarios, len(by_cost))
        self._full = by_cost[((np.arange(count) + 0.5) * len(by_cost) / max(count, 1)).astype(int)].tolist()
        kept = _KEPT_ARCS // (2 * problem.route.shape[1] * problem.sizes.count)
        as_cuts = np.setdiff1d(by_cost, self._full).tolist()
        self._subproblems = {d: Subproblem(space, d, self._depots, keep=n < kept) for n, d in enumerate(as_cuts)}
        space.monitor.report("Improving the plan and its proof")
        try:
            if self._subproblems and not self._incumbent.done:
                self._tune_cuts(costing)
            self._close_gap()
        finally:
            for subproblem in self._subproblems.values():
                subproblem.close()

    def _cost(self, plan: Ints, layer: Layer = Layer.SEARCHED, hints: dict[int, Ints] | None = None) -> Costing:
        costing = self._costed.setdefault(plan.tobytes(), Costing(self._problem, plan))
        costing.route_greedily()
        costing.work_out(self._space, np.flatnonzero(costing.layer < layer), layer)
        costing.work_out(self._space, hints or {}, layer, hints)
        self._incumbent.offer(costing)
        return costing

    def _as_point(self, plan: Ints) -> Floats:
        return 1.0 * (np.arange(self._problem.sizes.levels) <= plan[:, None])

    def _cut_at(self, plan: Ints) -> None:
        """Add a cut for each scenario that is not held in full."""
        found = self._space.map(lambda subproblem: subproblem.cut_at(self._as_point(plan)), self._subproblems.values())
        self._pool = Cuts.joined([self._pool, *(cuts for cuts in found if cuts is not None)])

    def _master(self) -> BendersMaster:
        return BendersMaster(self._problem, self._space.solver, self._full, self._everything, self._depots, self._pool)

    def _tune_cuts(self, costing: Costing) -> None:
        """Fill the pool by price ascent, and round its fractional plan: at once, then site by site."""
        problem, incumbent, monitor = self._problem, self._incumbent, self._space.monitor
        known = (costing.recovery(index).prices for index in range(len(costing.upper)))
        ascent = PriceAscent(problem, [prices or Prices.free(problem.scenario(d)) for d, prices in enumerate(known)])
        for first_step, last_step in pairwise(np.geomspace(0.3, 0.003, 11)):
            if not incumbent.done:
                incumbent.prove(ascent.climb(self._everything.now, 20, first_step, last_step, monitor))
        self._pool = ascent.cuts
        if not incumbent.done:
            self._cost(ascent.plan)
        if not incumbent.done:
            self._pool = Cuts.joined([self._pool, *ascent.round_off(monitor)])
            self._cost(ascent.plan)

    def _search(self, work: float) -> tuple[Costing | None, bool]:
        """Branch on the master. Returns its best plan, costed, and whether the tree was finished."""
        incumbent = self._incumbent
        with self._master() as master:
            tree = Tree(master, self._space.monitor, incumbent.cutoff_for(incumbent.cost, share=0.2), incumbent.gap / 5)
            best: Solution | None = None
            while not tree.finished and master.work < work and not incumbent.done:
                best = [best, *tree.search(work / 10)][-1]
                incumbent.prove(tree.bound)
            if best is None or incumbent.done:
                return None, tree.finished
            return self._cost(master.first.levels(best.values), Layer.SEARCHED, master.recoveries(best.values)), tree.finished

    def _close_gap(self) -> None:
        incumbent, work = self._incumbent, _TREE_WORK
        cut_plans: set[bytes] = set()
        while not incumbent.done:
            costing, finished = self._search(work)
            work *= 1 if finished else 1.5
            if incumbent.done or (costing is None and finished):
                return
            if costing is None:
                continue
            if costing.plan.tobytes() not in cut_plans:
                cut_plans.add(costing.plan.tobytes())
                self._cut_at(costing.plan)
            elif finished and not self._promote(costing):
                return

    def _promote(self, costing: Costing) -> bool:
        """Hold in full the scenarios whose cuts fall furthest short at this plan. False if none is left."""
        waiting = np.array(list(self._subproblems), dtype=np.int64)
        if not len(waiting):
            return False
        estimate = np.full(len(costing.upper), -np.inf)
        np.maximum.at(estimate, self._pool.scenario, self._pool.values(self._as_point(costing.plan)))
        before = self._incumbent.cost
        unproven = waiting[costing.layer[waiting] < Layer.OPTIMISED]
        costing.work_out(self._space, unproven, Layer.OPTIMISED)
        self._incumbent.offer(costing)
        if self._incumbent.cost < before:
            return True
        shortfall = (costing.upper - estimate)[waiting] * np.maximum(self._problem.scenarios.probability[waiting], 1e-12)
        for index in waiting[np.argsort(-shortfall, kind="stable")[: 1 + len(self._full) // 2]].tolist():
            self._subproblems.pop(index).close()
            self._full.append(index)
        return True
