"""Best-first branch and bound on the Lagrangian relaxation, with reduced-cost fixing."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from railsite.depots.lagrangian.branching import Branch, Brancher, fix_by_reduced_costs, split_around
from railsite.depots.lagrangian.diving import rounded
from railsite.depots.lagrangian.relaxation import Dual, WarmStart
from railsite.depots.lagrangian.restrictions import NOW, Restrictions
from railsite.depots.methods.candidates import Candidates
from railsite.depots.methods.heuristics import Estimate, Heuristics
from railsite.depots.methods.incumbent import Incumbent
from railsite.depots.problem.instance import Problem
from railsite.depots.workspace import Workspace
from railsite.solver.tree import OpenNodes

FINEST_GAP = 5e-4  # subgradient steps come no nearer to the LP's bound, so branch and cut goes on from here
_TARGET_GAPS = (0.01, 0.0025, FINEST_GAP, 1e-9)  # a node waits once its bound is enough for the next of these
_MOST_KEPT = 30_000_000  # multipliers in the open nodes; further nodes start from the root's
_FINE_STEPS = np.geomspace(0.05, 0.001, 60)
_FEW_ARCS = 1000  # in a scenario, for which its recovery MIP is quick


@dataclass(frozen=True, eq=False)
class _Node:
    restrictions: Restrictions
    start: WarmStart | None
    origin: tuple[Branch, int, float] | None = None  # the branch, its side and the parent's own bound
    is_leaf: bool = False  # its plan is fixed, and the relaxation can do no more for it


@dataclass
class _Outcome:
    """What one thread did with a node, to be merged in a fixed order."""

    value: float
    children: list[tuple[float, _Node]] = field(default_factory=list)
    estimate: Estimate | None = None
    dual: Dual | None = None


def arc_count(problem: Problem) -> int:
    """From every source to every site, in all scenarios."""
    return 2 * problem.route.size * problem.sizes.count


class LagrangianTree:
    """Without a `root`, the problem must allow only one plan, which is then costed ever more closely."""

    def __init__(
        self,
        space: Workspace,
        incumbent: Incumbent,
        candidates: Candidates,
        heuristics: Heuristics,
        root: Dual | None,
    ) -> None:
        self._space, self._problem, self._incumbent = space, space.problem, incumbent
        self._candidates, self._heuristics = candidates, heuristics
        self._open: OpenNodes[_Node] = OpenNodes()
        self.nodes = 0
        if root is None:
            self._open.add(-np.inf, _Node(Restrictions.of(space.problem), None, is_leaf=True))
        else:
            self.root = root
            self._open.add(root.bound, _Node(root.restrictions, root.start))

    def update_bound(self) -> None:
        self._open.close(self._incumbent.cost)  # for all that was pruned
        self._incumbent.prove(self._open.bound)

    @property
    def is_finished(self) -> bool:
        return max(self._open.lowest_open, self._incumbent.bound) >= self._incumbent.cost

    @property
    def is_below_target(self) -> bool:
        return self._open.lowest_open < self._target

    @property
    def _target(self) -> float:
        """The bound that would prove the next of `_TARGET_GAPS`."""
        cost, bound = self._incumbent.cost, self._incumbent.bound
        targets = (cost - gap * (1 - 1e-5) * abs(cost) for gap in _TARGET_GAPS)
        return next((target for target in targets if target > bound), cost) if cost < np.inf else np.inf

    @cached_property
    def _brancher(self) -> Brancher:
        return Brancher(self._problem)

    def expand(self) -> list[Dual]:
        """Processes the nodes with the lowest bounds. Returns the duals of those that were split."""
        target = self._target
        taken: list[tuple[float, _Node]] = []
        width = 2 if self._incumbent.expected or self.nodes < 8 else 4
        while (len(taken) < width and self._open.lowest_open < target) or not taken:
            bound, node = self._open.take()
            if not node.is_leaf:
                taken.append((bound, node))
            else:
                self._refine_leaf(bound, node)
                if not taken:
                    return []
                break
        brancher = self._brancher  # made before the threads ask for it
        outcomes = self._space.map(lambda pair: self._process(*pair, target), taken)
        is_full = len(self._open) * sum(each.size for each in self.root.start.multipliers) > 2 * _MOST_KEPT
        for (_, node), outcome in zip(taken, outcomes, strict=True):
            self.nodes += 1
            if node.origin and target < np.inf:
                brancher.learn(*node.origin[:2], min(outcome.value, self._incumbent.cost) - node.origin[2])
            for bound, child in outcome.children:
                if bound < self._incumbent.cost:
                    self._open.add(bound, replace(child, start=self.root.start) if is_full else child)
        self.update_bound()
        self._heuristics.cost_promising(outcome.estimate for outcome in outcomes)
        return [outcome.dual for outcome in outcomes if outcome.dual]

    def _process(self, bound: float, node: _Node, target: float) -> _Outcome:
        """Thread-safe. Where there is nothing to branch on, it first takes finer steps."""
        incumbent, brancher, relaxation = self._incumbent, self._brancher, self._heuristics.relaxation
        # A fixed plan's scenarios are independent, and are solved by a MIP each unless that is dear.
        by_mips = incumbent.expected or arc_count(self._problem) <= _FEW_ARCS * len(self._problem.scenarios)
        in_scenarios = not (by_mips and node.restrictions.fixed_plan)
        dual = self.root
        if self.nodes or dual.start.indices != relaxation.indices:
            dual = relaxation.solve(node.restrictions, node.start, self._heuristics.steps, target)
        if dual.bound < target and not (branch := brancher.choose(dual, in_scenarios)):
            bound = max(bound, dual.bound)
            dual = relaxation.solve(dual.restrictions, dual.start, _FINE_STEPS, target)
            branch = brancher.choose(dual, in_scenarios)
        outcome, bound = _Outcome(dual.bound), max(bound, dual.bound)
        if bound >= incumbent.cost:
            return outcome
        restrictions = fix_by_reduced_costs(dual, incumbent.cost)
        if dual.bound >= target:
            outcome.children = [(bound, _Node(restrictions, dual.start))]
            return outcome
        outcome.dual = dual
        if not branch or (
            (np.abs(dual.choices.levels[NOW, :, 0] - 0.5) > 0.3).all() and not incumbent.expected
        ):
            outcome.estimate = self._heuristics.estimate(rounded(self._problem, dual, NOW), dual)
        if branch:
            outcome.children = [
                (bound, _Node(brancher.split(restrictions, branch, up), dual.start, (branch, up, dual.bound)))
                for up in (1, 0)
            ]
        else:
            *others, (_, own) = split_around(dual, restrictions)
            outcome.children = [(max(bound, least), _Node(other, dual.start)) for least, other in others]
            outcome.children.append((bound, _Node(own, dual.start, is_leaf=not others)))
        return outcome

    def _refine_leaf(self, bound: float, leaf: _Node) -> None:
        """One step towards the exact cost of a leaf's plan."""
        plan, candidates, incumbent = leaf.restrictions.fixed_plan, self._candidates, self._incumbent
        if plan is None or not self._problem.rules.allow(plan):
            return
        if plan.key not in candidates.costed:
            fixed = Restrictions.of_plan(self._problem, plan)
            candidates.cost(plan, self._heuristics.relaxation.solve(fixed, leaf.start, _FINE_STEPS))
        costing, target = candidates.costed[plan.key], self._target
        tolerance = (incumbent.cost - target) / 2 if target < np.inf else 0.0
        is_open = candidates.bound_of(costing) >= target or candidates.refine(costing, tolerance)
        bound = max(bound, candidates.bound_of(costing))
        if is_open or self._space.monitor.should_stop():
            self._open.add(bound, leaf)
        else:
            self._open.close(bound)
