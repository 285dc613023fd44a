"""The expected cost, by column-and-constraint generation.

The master holds some scenarios in full and the others as Benders cuts. Cuts come from relaxations, so
they give the bound; feasible recoveries give the cost. A plan that the cuts underrate is settled by
solving its scenarios' recovery MIPs, which are independent of each other, and is then ruled out.
"""

from functools import partial
from itertools import pairwise

import numpy as np

from railsite.arrays import Floats
from railsite.depots.costing.screening import Costing, Layer
from railsite.depots.master.benders import BendersMaster, Subproblem
from railsite.depots.master.tree import Tree
from railsite.depots.methods.incumbent import Incumbent
from railsite.depots.methods.opening import improve_for, likely_costs, open_with_greedy
from railsite.depots.methods.reference import solve_full_mip
from railsite.depots.prices.ascent import MOST_ARCS, PriceAscent
from railsite.depots.prices.benders_cuts import Cuts, as_point
from railsite.depots.problem.layout import Layout
from railsite.depots.workspace import Workspace
from railsite.errors import InputError
from railsite.solver import Solution

_KEPT_ARCS = 2_000_000  # subproblems keep their LP while all of them together have no more than this
_TREE_WORK = 1e6
_SETTLED_AT_ONCE = 4
_SMALL_MODEL = 2000  # variables


class ExpectedCost:
    def __init__(
        self, space: Workspace, incumbent: Incumbent, start: Layout | None, full_scenarios: int
    ) -> None:
        self._space, self._incumbent = space, incumbent
        problem = self._problem = space.problem
        arcs = 2 * problem.route.shape[1] * problem.sizes.count
        if not PriceAscent.fits(problem):
            raise InputError(
                f"The expected cost takes at most {MOST_ARCS // arcs:,} scenarios on this network, "
                f"not {len(problem.scenarios):,}. Use fewer, and check the plan on fresh scenarios."
            )
        first = open_with_greedy(space, incumbent, start)
        by_cost = np.argsort(likely_costs(first), kind="stable")
        self._plan = (
            first.plan if start is not None else improve_for(space, by_cost[len(by_cost) // 2], first.plan)
        )
        self._depots = problem.depots_per_fleet(self._plan)

        # Spread over the range of costs, the scenarios in full stand for the rest as well as a few can.
        count = min(full_scenarios, len(by_cost))
        self._full = by_cost[((np.arange(count) + 0.5) * len(by_cost) / max(count, 1)).astype(int)].tolist()
        as_cuts = enumerate(np.setdiff1d(by_cost, self._full).tolist())
        self._subproblems = [
            Subproblem(space, d, self._depots, keep=n < _KEPT_ARCS // arcs) for n, d in as_cuts
        ]
        self._pool = Cuts.none(problem)
        self._costed: dict[bytes, Costing] = {}
        self._ruled_out: list[Layout] = []
        self._ruled_out_bound = np.inf

    def run(self) -> None:
        if self._incumbent.done:
            return
        costing = self._cost(self._plan, Layer.ROUTED)
        self._space.monitor.report("Improving the plan and its proof")
        try:
            if self._subproblems and not self._incumbent.done:
                self._tune_cuts(costing)
            self._close_gap()
        finally:
            for subproblem in self._subproblems:
                subproblem.close()

    def _cost(
        self, plan: Layout, layer: Layer = Layer.SEARCHED, hints: dict[int, Layout] | None = None
    ) -> Costing:
        costing = self._costed.setdefault(plan.key, Costing(self._problem, plan))
        costing.route_greedily(self._space)
        costing.work_out(self._space, hints or {}, layer, hints)
        costing.work_out(self._space, np.flatnonzero(costing.layer < layer), layer)
        self._incumbent.offer(costing)
        return costing

    def _tune_cuts(self, costing: Costing) -> None:
        """Fill the pool by price ascent, and round its fractional plan: at once, then site by site."""
        problem, incumbent, monitor = self._problem, self._incumbent, self._space.monitor
        ascent = PriceAscent(problem, costing.prices())
        for first_step, last_step in pairwise(np.geomspace(0.3, 0.003, 11)):
            if not incumbent.done:
                incumbent.prove(ascent.climb(problem.domain, 20, first_step, last_step, monitor))
        self._pool = ascent.cuts
        if not incumbent.done:
            self._cost(ascent.plan)
        if not incumbent.done:
            self._pool = Cuts.joined([self._pool, *ascent.round_off(monitor)])
            self._cost(ascent.plan)

    @property
    def _is_small(self) -> bool:
        """Judged by an upper estimate of the deterministic equivalent's size."""
        lines, sizes = self._problem.route.shape[1], self._problem.sizes
        each = lines * (2 * sizes.count + 4) + int(sizes.can_move.sum() + 2 * sizes.offered.sum()) + 4
        return each * len(self._problem.scenarios) <= _SMALL_MODEL

    def _close_gap(self) -> None:
        incumbent, work = self._incumbent, _TREE_WORK
        while not incumbent.done:
            if len(self._ruled_out) == 3 and self._is_small:
                # Many plans are nearly as good as each other: one small MIP is quicker than settling each.
                solve_full_mip(self._space, incumbent, self._plan)
                return
            plan, recoveries, finished = self._branch(work)
            work *= 1 if finished else 1.5
            if incumbent.done or (plan is None and finished):
                return
            if plan is None:
                continue
            cuts = self._space.map(partial(Subproblem.cut_at, plan=plan), self._subproblems)
            self._pool = Cuts.joined([self._pool, *filter(None, cuts)])
            estimate = np.full(len(self._problem.scenarios), -np.inf)
            np.maximum.at(estimate, self._pool.scenario, self._pool.values(as_point(self._problem, plan)))
            if self._full or Costing(self._problem, plan).mean(estimate) < incumbent.cost:
                costing = self._cost(plan, Layer.SEARCHED, recoveries)
                if finished:
                    self._settle(costing, estimate)

    def _branch(self, work: float) -> tuple[Layout | None, dict[int, Layout], bool]:
        """The master's best plan below the cutoff, its recoveries, and whether the search was complete."""
        incumbent, space = self._incumbent, self._space
        with BendersMaster(space, self._full, self._depots, self._pool, self._ruled_out) as master:
            tree = Tree(
                master, space.monitor, incumbent.cutoff_for(incumbent.cost, share=0.5), incumbent.gap / 5
            )
            best: Solution | None = None
            while not tree.finished and master.work < work and not incumbent.done:
                best = [best, *tree.search(work / 10)][-1]
                incumbent.prove(min(tree.bound, self._ruled_out_bound))
            if best is None:
                return None, {}, tree.finished
            return master.first.layout(best.values), master.recoveries(best.values), tree.finished

    def _settle(self, costing: Costing, estimate: Floats) -> None:
        """Solve recovery MIPs, the least certain first, until the plan is proven not to undercut the gap."""
        incumbent = self._incumbent
        costing.lower = np.maximum(costing.lower, np.minimum(estimate, costing.upper))
        doubt = (costing.upper - costing.lower) * np.maximum(self._problem.scenarios.probability, 1e-12)
        waiting = np.argsort(-doubt, kind="stable").tolist()
        tolerance = (incumbent.cost - incumbent.cutoff) / 2 if incumbent.cost < np.inf else 0.0
        while waiting and costing.mean(costing.lower) < incumbent.cutoff and not incumbent.done:
            costing.work_out(self._space, waiting[:_SETTLED_AT_ONCE], Layer.OPTIMISED, tolerance=tolerance)
            del waiting[:_SETTLED_AT_ONCE]
            incumbent.offer(costing)
        self._ruled_out.append(costing.plan)
        self._ruled_out_bound = min(self._ruled_out_bound, costing.mean(costing.lower))
