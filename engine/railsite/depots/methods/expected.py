"""The expected cost, by column-and-constraint generation.

The master holds some scenarios in full and the others as Benders cuts. Cuts come from relaxations, so
they give the bound; feasible recoveries give the cost. A plan that the cuts underrate is settled by
solving its scenarios' recovery MIPs, which are independent of each other, and is then ruled out.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from railsite.arrays import Floats
from railsite.depots.costing.screening import Costing, Layer
from railsite.depots.master.benders import BendersMaster, Subproblem
from railsite.depots.master.tree import Tree
from railsite.depots.methods.incumbent import Incumbent
from railsite.depots.methods.isa import ScenarioAddition
from railsite.depots.methods.opening import likely_costs, open_with_greedy
from railsite.depots.methods.reference import solve_full_mip
from railsite.depots.prices.arrays import Choices
from railsite.depots.prices.ascent import FINEST_GAP, MOST_ARCS, PriceAscent, arcs_per_scenario, pays_off
from railsite.depots.prices.benders_cuts import Cuts, as_point
from railsite.depots.prices.diving import dive
from railsite.depots.prices.price_tree import PriceTree
from railsite.depots.problem.layout import Layout
from railsite.depots.workspace import Workspace
from railsite.errors import InputError
from railsite.progress import Monitor
from railsite.solver import Solution

_KEPT_ARCS = 2_000_000  # subproblems keep their LP while all of them together have no more than this
_SAMPLE = 16
_MOST_PRICE_NODES = 2000  # each holds the prices of every scenario
_TREE_WORK = 1e6
_SETTLED_AT_ONCE = 4
_SMALL_MODEL = 2000  # variables


class ExpectedCost:
    def __init__(
        self, space: Workspace, incumbent: Incumbent, start: Layout | None, full_scenarios: int
    ) -> None:
        self._space, self._incumbent = space, incumbent
        problem = self._problem = space.problem
        arcs = arcs_per_scenario(problem)
        if arcs * len(problem.scenarios) > MOST_ARCS:
            raise InputError(
                f"The expected cost takes at most {MOST_ARCS // arcs:,} scenarios on this network, "
                f"not {len(problem.scenarios):,}. Use fewer, and check the plan on fresh scenarios."
            )
        first = open_with_greedy(space, incumbent, start)
        by_cost = self._by_cost = np.argsort(likely_costs(first), kind="stable")
        self._plan, self._has_start = first.plan, start is not None
        self._depots = problem.depots_per_fleet(self._plan)

        self._full = self._spread(full_scenarios)
        as_cuts = enumerate(np.setdiff1d(by_cost, self._full).tolist())
        self._subproblems = [
            Subproblem(space, d, self._depots, keep=n < _KEPT_ARCS // arcs) for n, d in as_cuts
        ]
        self._pool = Cuts.none(problem)
        self._costed: dict[bytes, Costing] = {}
        self._underrated: list[float] = []  # by how much each plan cost more than its estimate
        self._ruled_out: list[Layout] = []
        self._ruled_out_bound = np.inf

    def _spread(self, count: int) -> list[int]:
        """Scenarios spread over the range of costs, which stand for the rest as well as a few can."""
        count = min(count, len(self._by_cost))
        return self._by_cost[
            ((np.arange(count) + 0.5) * len(self._by_cost) / max(count, 1)).astype(int)
        ].tolist()

    def run(self) -> None:
        if self._incumbent.done:
            return
        self._space.monitor.report("Improving the plan and its proof")
        try:
            if self._subproblems:
                self._search_by_prices()
            self._close_gap()
        finally:
            for subproblem in self._subproblems:
                subproblem.close()

    def _cost(
        self, plan: Layout, hints: dict[int, Layout] | None = None, space: Workspace | None = None
    ) -> Costing:
        space, costing = space or self._space, self._costed.setdefault(plan.key, Costing(self._problem, plan))
        costing.route_greedily(space)
        costing.work_out(space, hints or {}, Layer.SEARCHED, hints)
        costing.work_out(space, np.flatnonzero(costing.layer < Layer.SEARCHED), Layer.SEARCHED)
        self._incumbent.offer(costing)
        return costing

    def _search_by_prices(self) -> None:
        """Bound all scenarios on one core while the other rounds the plan of a sample; then fill the pool."""
        problem, incumbent, space = self._problem, self._incumbent, self._space
        probability, monitor, sampled = problem.scenarios.probability, space.monitor, self._spread(_SAMPLE)
        sample = PriceAscent(problem, sampled, probability[sampled] + 1e-9)
        some = sample.choices(problem.domain)
        sample.climb(some, np.geomspace(0.2, 0.005, 100), monitor)
        if monitor.should_stop():
            return
        whole = PriceAscent(problem, range(len(probability)), probability)
        whole.start_from(sample)
        every = whole.choices(problem.domain)

        def first_plan() -> None:
            plans = [dive(sample, some, monitor, variant) for variant in range(2)]
            self._try(plans, space.alone())
            self._underrated.clear()  # those were estimates for the sample

        incumbent.prove(
            space.both(first_plan, lambda: whole.climb(every, np.geomspace(0.06, 0.003, 100), monitor))[1]
        )
        incumbent.take_a_break()
        if incumbent.costing is None and not incumbent.done:
            self._find_any_plan()
        if self._has_start and not incumbent.done:
            self._cost(self._plan)
        if not incumbent.done:
            incumbent.prove(whole.climb(every, np.geomspace(0.01, 0.0005, 60), monitor, incumbent.cutoff))
        if not incumbent.done:
            self._pool = whole.cuts()
            if incumbent.gap >= FINEST_GAP:
                self._branch_by_prices(whole, every)
                self._refine_best()
            self._depots = problem.depots_per_fleet(
                incumbent.costing.plan if incumbent.costing else self._plan
            )

    def _find_any_plan(self) -> None:
        """A plan is feasible for both objectives or for neither, and the worst case shows which sooner."""
        space = replace(self._space, monitor=Monitor(cancelled=self._space.monitor.should_stop))
        worst_case = Incumbent(space, expected=False, gap=1.0)
        ScenarioAddition(space, worst_case, None).run()
        if worst_case.costing:
            self._incumbent.offer(worst_case.costing)
        elif worst_case.bound == np.inf:
            self._incumbent.prove(np.inf)

    def _branch_by_prices(self, ascent: PriceAscent, choices: Choices) -> None:
        """Until prices alone can no longer close the gap, because they underrate some plan's recoveries."""
        incumbent = self._incumbent
        tree = PriceTree(self._space, ascent, choices, incumbent.bound)
        while (
            not incumbent.done and not tree.finished and not tree.is_stuck and tree.nodes < _MOST_PRICE_NODES
        ):
            tree.cutoff = incumbent.cutoff
            plans = [pair for pair in tree.grow() if pair[1].key not in self._costed]
            incumbent.prove(tree.bound)
            if plans and not incumbent.done:
                self._try(plans, self._space)

    def _try(self, plans: Sequence[tuple[float, Layout | None]], space: Workspace) -> None:
        """Cost the plan that looks best, unless estimates have so far been too low for it to win."""
        estimate, plan = min(plans, key=lambda pair: pair[0])
        if plan is not None and estimate + 0.7 * min(self._underrated, default=0) < self._incumbent.cost:
            cost = self._incumbent.cost_of(self._cost(plan, space=space))
            self._underrated += [cost - estimate] * bool(np.isfinite(cost - estimate))

    def _refine_best(self) -> None:
        """The last of a gap often lies in the best plan's own recoveries, which prices find better."""
        incumbent, costing = self._incumbent, self._incumbent.costing
        for batch in np.array_split(self._by_cost[::-1], 8) if costing and pays_off(self._problem) else ():
            if costing and not incumbent.done:
                costing.work_out(self._space, batch, Layer.OPTIMISED, work=0)
                incumbent.offer(costing)

    @property
    def _is_small(self) -> bool:
        """Judged by an upper estimate of the deterministic equivalent's size."""
        lines, sizes = self._problem.route.shape[1], self._problem.sizes
        each = lines * (2 * sizes.count + 4) + int(sizes.can_move.sum() + 2 * sizes.offered.sum()) + 4
        return each * len(self._problem.scenarios) <= _SMALL_MODEL

    def _close_gap(self) -> None:
        incumbent, work = self._incumbent, _TREE_WORK
        seen: set[bytes] = set()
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
            # A plan that comes back in spite of its cuts is underrated by rounding, and is settled too.
            is_back, seen = plan.key in seen, seen | {plan.key}
            if self._full or is_back or Costing(self._problem, plan).mean(estimate) < incumbent.cost:
                costing = self._cost(plan, recoveries)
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
