"""Costs the plans that the search meets, each only as precisely as it takes to compare it."""

from collections.abc import Iterable, Mapping

import numpy as np

from railsite.arrays import Floats, Ints
from railsite.depots.costing.screening import ANY_COST, Costing, Layer
from railsite.depots.lagrangian.diving import rounded
from railsite.depots.lagrangian.relaxation import Dual
from railsite.depots.methods.incumbent import Incumbent
from railsite.depots.problem.layout import Layout
from railsite.depots.workspace import Workspace

_MOST_REMEMBERED = 24
_BATCH = 6
_EFFORT = np.array([1, 1, 3, 10, 60])  # by layer: the work of taking a scenario one further


class Candidates:
    """`likely_worst` are the scenarios that were dearest for the latest plans, the dearest first."""

    def __init__(self, space: Workspace, incumbent: Incumbent, likely_worst: Iterable[int]) -> None:
        self._space, self._incumbent = space, incumbent
        self.likely_worst = list(dict.fromkeys(likely_worst))[:_MOST_REMEMBERED]
        self.costed: dict[bytes, Costing] = {}

    def cost(self, plan: Layout, dual: Dual | None = None) -> Costing:
        """Starts from the recoveries of `dual`, which must have the plan fixed, and nothing else."""
        if plan.key in self.costed:
            return self.costed[plan.key]
        space, problem = self._space, self._space.problem
        costing = self.costed[plan.key] = Costing(problem, plan)
        weights = dual.start.weights if dual else {}
        hints = {
            d: rounded(problem, dual, d, plan) for d in weights if dual and not space.monitor.should_stop()
        }
        if dual:
            costing.lower[list(weights)] = dual.second_stage
        if self._incumbent.expected:
            costing.route_greedily(space)
            costing.evaluate(space, range(len(costing.upper)), Layer.ROUTED, hints)
            costing.evaluate(space, np.flatnonzero(np.isinf(costing.upper)), Layer.SEARCHED, target=ANY_COST)
        else:
            # Solved first, these also give the greedy layer its prices, and recoveries to borrow.
            first = sorted(hints, key=lambda index: -costing.lower[index])[:2]
            costing.evaluate(space, first, Layer.SEARCHED, hints)
            costing.route_greedily(space)
            for index in first:
                costing.share_recovery(space, index)
            self._screen_worst(costing)
        self._incumbent.offer(costing)
        return costing

    def cost_with(self, plan: Layout, recoveries: Mapping[int, Layout]) -> Costing:
        """With the best `recoveries` of some scenarios."""
        costing = self.costed.setdefault(plan.key, Costing(self._space.problem, plan))
        costing.evaluate(self._space, recoveries, Layer.SEARCHED, recoveries)
        if not self._incumbent.expected:
            self._screen_worst(costing)
        self._incumbent.offer(costing)
        return costing

    def _screen_worst(self, costing: Costing) -> None:
        space, best = self._space, self._incumbent.cost
        for among in (dict.fromkeys([*costing.recoveries, *self.likely_worst]), None):
            worst = costing.screen_worst(space, Layer.OPTIMISED, among, cutoff=best, work=0)
        self.likely_worst = list(dict.fromkeys([worst, *costing.dearest(6), *self.likely_worst]))[
            :_MOST_REMEMBERED
        ]

    def bound_of(self, costing: Costing) -> float:
        if self._incumbent.expected:
            return np.inf if (costing.lower == np.inf).any() else costing.mean(costing.lower)
        return costing.facility_cost + float(costing.lower.max())

    def refine(self, costing: Costing, tolerance: float, exactly: bool = True) -> bool:
        """Brings the plan's cost and its bound a step closer together. False if nothing was left to do.

        Recovery MIPs are only solved `exactly`, and to within `tolerance` if that is progress.
        """
        space, before = self._space, np.array([costing.upper, costing.lower, costing.layer])
        if not self._incumbent.expected:
            costing.screen_worst(space, Layer.OPTIMISED, work=0)
        gaps = np.minimum(costing.upper, 1e300) - np.clip(costing.lower, -1e300, 1e300)
        batch = self._widest_gaps(costing, gaps * ~costing.is_exact, exactly)
        for layer, chosen in [(layer, batch[costing.layer[batch] == layer]) for layer in Layer]:
            if len(chosen) and layer < Layer.OPTIMISED:
                costing.evaluate(space, chosen, Layer(max(layer + 1, Layer.SEARCHED)), work=0)
            elif len(chosen):
                within = tolerance if tolerance < gaps[chosen].min() / 2 else 0.0
                costing.evaluate(space, chosen, Layer.OPTIMISED, tolerance=within)
        self._incumbent.offer(costing)
        return not np.array_equal(before, [costing.upper, costing.lower, costing.layer])

    def _widest_gaps(self, costing: Costing, gaps: Floats, exactly: bool) -> Ints:
        if not self._incumbent.expected:
            return np.array([costing.worst] * bool(gaps[costing.worst] > 0), dtype=np.int64)
        score = gaps * np.maximum(self._space.problem.scenarios.probability, 1e-12) / _EFFORT[costing.layer]
        score *= exactly | (costing.layer < Layer.OPTIMISED)
        batch = np.argsort(-score, kind="stable")[:_BATCH]
        return batch[score[batch] > max(score.max(), 0) / 4]
