"""The expected cost, by column-and-constraint generation.

The master holds some scenarios in full and the others as Benders cuts. Cuts come from relaxations, so
they give the bound; feasible recoveries give the cost. Where cuts alone cannot close the gap at a plan,
the scenarios that they underrate most move into the master in full.
"""

import numpy as np

from railsite.arrays import Floats, Ints
from railsite.depots.benders import BendersMaster, Cuts, Subproblem
from railsite.depots.bounds import Domain
from railsite.depots.incumbent import Incumbent
from railsite.depots.opening import improve_for, likely_costs, open_with_greedy
from railsite.depots.screening import Costing, Layer
from railsite.depots.tree import Tree, TUNE
from railsite.depots.workspace import Workspace
from railsite.depots.isa import log
from railsite.solver import Solution

_KEPT_ARCS = 2_000_000  # subproblems keep their LP while all of them together have no more than this
_TREE_WORK = 1e6


class ExpectedCost:
    def __init__(self, space: Workspace, incumbent: Incumbent) -> None:
        self._space, self._problem, self._incumbent = space, space.problem, incumbent
        self._everything = Domain(space.problem.sizes.allowed_now)
        self._full: list[int] = []
        self._subproblems: dict[int, Subproblem] = {}
        self._pool = Cuts(np.empty(0, dtype=np.int64), np.empty(0), np.empty((0, self._everything.now.size)))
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
        self._cost(plan)

        count = min(full_scenarios, len(by_cost))
        self._full = by_cost[((np.arange(count) + 0.5) * len(by_cost) / max(count, 1)).astype(int)].tolist()
        kept = _KEPT_ARCS // (2 * problem.route.shape[1] * problem.sizes.count)
        as_cuts = np.setdiff1d(by_cost, self._full).tolist()
        self._subproblems = {d: Subproblem(space, d, self._depots, keep=n < kept) for n, d in enumerate(as_cuts)}
        space.monitor.report("Improving the plan and its proof")
        try:
            self._close_relaxation(plan)
            self._close_gap()
        finally:
            for subproblem in self._subproblems.values():
                subproblem.close()

    def _cost(self, plan: Ints, hints: dict[int, Ints] | None = None) -> Costing:
        costing = self._costed.get(plan.tobytes())
        if costing is None:
            costing = self._costed[plan.tobytes()] = Costing(self._problem, plan)
            costing.route_greedily()
            costing.work_out(self._space, range(len(costing.upper)), Layer.SEARCHED)
        costing.work_out(self._space, hints or {}, Layer.SEARCHED, hints)
        self._incumbent.offer(costing)
        log("cost", costing.mean(costing.upper), self._incumbent.bound)
        return costing

    def _as_point(self, plan: Ints) -> Floats:
        return 1.0 * (np.arange(self._problem.sizes.levels) <= plan[:, None])

    def _cut_at(self, point: Floats) -> Cuts | None:
        """Add a cut for each scenario that is not held in full. None when the time is up."""
        found = self._space.map(lambda subproblem: subproblem.cut_at(point), self._subproblems.values())
        new = [cuts for cuts in found if cuts is not None]
        self._pool = Cuts.joined([self._pool, *new])
        return self._pool if len(new) == len(found) else None

    def _master(self) -> BendersMaster:
        return BendersMaster(self._problem, self._space.solver, self._full, self._everything, self._depots, self._pool)

    def _close_relaxation(self, plan: Ints) -> None:
        """Cut until the LP bound stalls. Cutting near a slowly moving centre stops the LP from swinging about."""
        incumbent, sizes = self._incumbent, self._problem.sizes
        all_open = self._as_point(np.maximum(sizes.smallest_now, 1))
        centre = (1 - TUNE.get("eps", 0.1)) * self._as_point(plan) + TUNE.get("eps", 0.1) * np.maximum(all_open, self._as_point(plan))
        if incumbent.done or not self._cut_at(centre):
            return
        with self._master() as master:
            bounds: list[float] = []
            while True:
                master.pool = self._pool
                solution = master.relax(self._space.monitor)
                incumbent.prove(solution.bound)
                bounds.append(solution.bound)
                log("lp", solution.bound, incumbent.cost)
                stalled = len(bounds) > 2 and bounds[-1] - bounds[-3] < max(incumbent.gap / 20, 1e-4) * abs(bounds[-1])
                if incumbent.done or stalled or not solution.found or not self._subproblems:
                    return
                if len(bounds) % TUNE.get("dive", 5) == 0:
                    self._search(_TREE_WORK)
                centre += TUNE.get("step", 0.3) * (master.at_least(solution.values) - centre)
                if incumbent.done or not self._cut_at(centre):
                    return

    def _search(self, work: float) -> tuple[Costing | None, bool]:
        """Branch on the master. Returns its best plan, costed, and whether the tree was finished."""
        incumbent = self._incumbent
        with self._master() as master:
            tree = Tree(master, self._space.monitor, incumbent.cutoff_for(incumbent.cost, share=0.2), incumbent.gap / 5)
            best: Solution | None = None
            while not tree.finished and master.work < work and not incumbent.done:
                for best in tree.search(work / 10):  # noqa: B007
                    pass
                incumbent.prove(tree.bound)
            log("tree", tree.nodes, tree.bound, best and best.objective)
            if best is None or incumbent.done:
                return None, tree.finished
            return self._cost(master.first.levels(best.values), master.recoveries(best.values)), tree.finished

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
                self._cut_at(self._as_point(costing.plan))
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
