"""Primal heuristics, from the root on: plans by diving and rounding, and the scenarios that they add."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from railsite.arrays import Ints
from railsite.depots.costing.screening import Costing, Layer
from railsite.depots.lagrangian.diving import dive, rounded
from railsite.depots.lagrangian.relaxation import COLD_STEPS, WARM_STEPS, Dual, Relaxation
from railsite.depots.lagrangian.restrictions import NOW, Restrictions
from railsite.depots.methods.candidates import Candidates
from railsite.depots.methods.incumbent import Incumbent
from railsite.depots.problem.layout import Layout
from railsite.depots.workspace import Workspace

_FIRST_SCENARIOS = 6  # for the worst case
_LEAST_WEIGHT = 0.02  # of those that stay
_SAMPLE = 12  # scenarios that stand for all in dives, for the expected cost
_FEW_STEPS = np.geomspace(0.2, 0.012, 16)  # where each takes milliseconds


@dataclass(frozen=True, eq=False)
class Estimate:
    """A plan, and the relaxation's answer with that plan fixed."""

    plan: Layout
    dual: Dual


class Heuristics:
    """Solves the root, and keeps the `relaxation` that the tree uses, with its usual `steps`."""

    def __init__(self, space: Workspace, incumbent: Incumbent, candidates: Candidates) -> None:
        self._space, self._problem, self._incumbent = space, space.problem, incumbent
        self._candidates = candidates
        self._estimates: dict[bytes, float] = {}  # by plan
        self._last_gain: dict[bytes, float] = {}  # by plan: from the last closer look at its recoveries
        self.steps = (
            _FEW_STEPS if incumbent.expected and len(space.problem.scenarios) > 2 * _SAMPLE else WARM_STEPS
        )

    def solve_root(self, by_cost: Ints, start: Layout | None) -> Dual:
        """And costs the first good plans. `by_cost` has the scenarios in the order of a rough cost."""
        space, incumbent, everything = self._space, self._incumbent, Restrictions.of(self._problem)
        if incumbent.expected:
            root, plans = self._root_of_the_mean(everything, by_cost)
        else:
            root, plans = self._root_of_the_worst(everything), []
        incumbent.prove(min(root.bound, incumbent.cost))
        space.monitor.report("Improving the plan and its proof")
        if plan := everything.fixed_plan:
            self._cost_and_add_scenario(Estimate(plan, root))
            return root
        if start is not None:
            self.cost_promising([self.estimate(start, root)])
        if incumbent.expected:
            distinct = {plan.key: plan for plan in plans}.values()
            self.cost_promising(space.map(lambda plan: self.estimate(plan, root), distinct))
        else:
            self.dive_from([root], 0)
        return root

    def _root_of_the_mean(self, everything: Restrictions, by_cost: Ints) -> tuple[Dual, list[Layout]]:
        """One thread bounds all scenarios while the other dives on the sample."""
        problem, monitor = self._problem, self._space.monitor
        probability = self._problem.scenarios.probability
        groups = np.array_split(by_cost, min(_SAMPLE, len(by_cost)))
        weights = np.array([probability[group].sum() for group in groups])
        self._sample = Relaxation(
            problem, [int(group[len(group) // 2]) for group in groups], monitor, weights
        )
        self.relaxation = Relaxation(problem, range(len(probability)), monitor, probability)
        first = self._sample.solve(everything, None, COLD_STEPS)
        return self._space.both(
            lambda: self.relaxation.solve(first.restrictions, first.start, self.steps),
            lambda: [rounded(problem, dive(self._sample, first, seed=each), NOW) for each in range(2)],
        )

    def _root_of_the_worst(self, everything: Restrictions) -> Dual:
        self._activate(self._candidates.likely_worst[:_FIRST_SCENARIOS])
        first = self.relaxation.solve(everything, None, COLD_STEPS)
        self._incumbent.prove(min(first.bound, self._incumbent.cost))
        self._activate(index for index, weight in first.start.weights.items() if weight > _LEAST_WEIGHT)
        return self.relaxation.solve(first.restrictions, first.start, self.steps)

    def _activate(self, indices: Iterable[int]) -> None:
        """The scenarios of the worst case's relaxation. Any will do: the worst of all costs no less."""
        self.relaxation = self._sample = Relaxation(self._problem, list(indices), self._space.monitor)
        self._incumbent.active_scenarios = list(self.relaxation.indices)

    def dive_from(self, duals: Sequence[Dual], seed: int) -> None:
        """A dive for each thread."""
        sample, expected = self._sample, self._incumbent.expected
        cutoff = np.inf if expected else self._incumbent.cost

        def one_dive(number: int) -> Estimate | None:
            top = dual = duals[number % len(duals)]
            if dual.start.indices != sample.indices:
                dual = sample.solve(dual.restrictions, dual.start, WARM_STEPS[::2])
            dual = dive(sample, dual, seed=seed + number, cutoff=cutoff)
            if dual.bound >= cutoff:
                return None
            return self.estimate(rounded(self._problem, dual, NOW), top if expected else dual)

        self.cost_promising(self._space.map(one_dive, range(2)))

    @property
    def _costed_incumbent(self) -> Costing | None:
        """The incumbent, unless it has only had a greedy look."""
        best = self._incumbent.costing
        return best if best and best is self._candidates.costed.get(best.plan.key) else None

    @property
    def _threshold(self) -> float:
        """What a plan's bound must undercut for it to be costed. A gain well below the gap can wait."""
        cost, best = self._incumbent.cost, self._costed_incumbent
        if best is None:
            return cost
        # The relaxation underrates a plan about as much as it does the best one.
        rival = (cost + self._candidates.bound_of(best)) / 2
        rival = self._estimates.get(best.plan.key, cost) if self._incumbent.expected else rival
        return min(rival, cost) - 0.15 * min(cost - self._incumbent.bound, 0.01 * abs(cost))

    def estimate(self, plan: Layout, near: Dual) -> Estimate | None:
        """Thread-safe. None if the plan is known, or breaks a rule."""
        threshold = self._threshold
        is_known = plan.key in self._candidates.costed or self._estimates.get(plan.key, -np.inf) >= threshold
        if is_known or not self._problem.rules.allow(plan):
            return None
        fixed = Restrictions.of_plan(self._problem, plan)
        return Estimate(plan, self.relaxation.solve(fixed, near.start, self.steps, threshold))

    def cost_promising(self, found: Iterable[Estimate | None]) -> None:
        """Those with a bound below the threshold, the lowest first."""
        estimates = sorted(filter(None, found), key=lambda each: each.dual.bound)
        self._estimates |= {each.plan.key: each.dual.bound for each in estimates}
        for estimate in estimates:
            if estimate.dual.bound < self._threshold and not self._space.monitor.should_stop():
                self._cost_and_add_scenario(estimate)

    def _cost_and_add_scenario(self, estimate: Estimate) -> None:
        """Scenario addition: one that made the plan look better than it is joins the relaxation."""
        costing, active = self._candidates.cost(estimate.plan, estimate.dual), list(self.relaxation.indices)
        if not self._incumbent.expected and (worst := self._candidates.likely_worst[0]) not in active:
            known = costing.upper[active].max(initial=-np.inf, where=costing.layer[active] >= Layer.SEARCHED)
            if costing.upper[worst] > known:
                self._activate([*active, worst])

    def refine_incumbent(self) -> bool:
        """For the expected cost: looks closer at the best plan's recoveries, for as long as that pays."""
        incumbent, best, before = self._incumbent, self._costed_incumbent, self._incumbent.cost
        if not incumbent.expected or best is None:
            return False
        if self._last_gain.get(best.plan.key, np.inf) < 0.02 * (before - incumbent.bound):
            return False
        self._candidates.refine(best, 0.0, exactly=False)
        self._last_gain[best.plan.key] = before - incumbent.cost
        return True
