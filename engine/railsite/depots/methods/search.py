"""The default method: Lagrangian branch and bound, with scenario addition for the worst case.

Nothing here depends on the gap that was asked for, except when to stop. So a solve to a smaller gap does
all that one to a larger gap does, in the same order, and then goes on.
"""

from collections.abc import Generator, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice

import numpy as np

from railsite.arrays import Ints
from railsite.depots.lagrangian.branching import Branch, Brancher, fix_by_reduced_costs, split_around
from railsite.depots.lagrangian.diving import rounded
from railsite.depots.lagrangian.loading import start_loading
from railsite.depots.lagrangian.relaxation import Dual, WarmStart
from railsite.depots.lagrangian.restrictions import NOW, Restrictions
from railsite.depots.methods.branch_and_cut import branch_and_cut
from railsite.depots.methods.candidates import Candidates
from railsite.depots.methods.heuristics import Estimate, Heuristics
from railsite.depots.methods.incumbent import Incumbent
from railsite.depots.methods.opening import likely_costs, open_with_greedy
from railsite.depots.problem.domain import Domain
from railsite.depots.problem.layout import Layout
from railsite.depots.workspace import Workspace
from railsite.errors import InputError
from railsite.progress import Stopped
from railsite.solver.tree import OpenNodes

_MOST_ARCS = 50_000_000  # the relaxation holds two numbers for every source and site of every scenario
_MOST_ARCS_WITHOUT_NUMBA = 4_000_000
_MOST_KEPT = 30_000_000  # multipliers in the open nodes; further nodes start from the root's
_FINE_STEPS = np.geomspace(0.05, 0.001, 60)
_FINEST_GAP = 5e-4  # subgradient steps come no nearer to the LP's bound, so branch and cut goes on from here
_MOST_LP_ARCS = 60_000  # for the expected cost, where its LP holds every scenario
_MILESTONES = (0.01, 0.0025, _FINEST_GAP, 1e-9)  # gaps: a node rests once its bound is enough for the next
_TINY_ARCS, _ROUNDS_IF_TINY = 1000, 3  # an LP so small is solved as quickly as a node
_FIRST_CHECK = 16  # nodes
_ROUNDS_TO_A_CUT = 6  # which take about as long as one round of branch and cut
_FEW_ARCS = 1000  # in a scenario, for which its recovery MIP is quick
_FIRST_DIVE = 4  # rounds; then twice as many each time


@dataclass(frozen=True, eq=False)
class _Node:
    restrictions: Restrictions
    start: WarmStart | None
    origin: tuple[Branch, int, float] | None = None  # the branch, its side and the parent's own bound
    is_leaf: bool = False  # its plan is fixed, and the relaxation can do no more for it


@dataclass
class _Visit:
    """What one thread did with a node, to be merged in a fixed order."""

    value: float
    children: list[tuple[float, _Node]] = field(default_factory=list)
    estimate: Estimate | None = None
    dual: Dual | None = None


class Search:
    """`suspects` are scenarios that may well be the worst. `run` can be called again, to go on."""

    def __init__(
        self,
        space: Workspace,
        incumbent: Incumbent,
        start: Layout | None = None,
        suspects: Sequence[int] = (),
    ) -> None:
        self._space, self._problem, self._incumbent = space, space.problem, incumbent
        self._everything = Restrictions.of(space.problem)
        self._arcs = 2 * space.problem.route.size * space.problem.sizes.count
        if not self._everything.fixed_plan:
            self._require_few_enough(_MOST_ARCS)
        start_loading()
        first = open_with_greedy(space, incumbent, start)
        by_cost = np.argsort(-likely_costs(first), kind="stable")
        self.candidates = Candidates(space, incumbent, [*suspects, *by_cost[:12].tolist()])
        self._heuristics = Heuristics(space, incumbent, self.candidates)
        self._open: OpenNodes[_Node] = OpenNodes()
        self._cutting: Generator[None, None, None] | None = None
        self._rounds = self._search(first.plan, by_cost, is_start=start is not None)
        self.nodes, self._checkpoint = 0, (_FIRST_CHECK, np.inf)

    def _require_few_enough(self, most_arcs: int, when: str = "") -> None:
        count = len(self._problem.scenarios)
        if self._incumbent.expected and self._arcs > most_arcs:
            raise InputError(
                f"The expected cost takes at most {most_arcs * count // self._arcs:,} scenarios on this "
                f"network{when}, not {count:,}. Use fewer, and check the plan on fresh scenarios."
            )

    def run(self, rounds: int | None = None) -> None:
        """Until the incumbent is proven to its gap, or for so many rounds. The first finds a good plan."""
        try:
            for _ in islice(self._rounds, rounds) if not self._incumbent.done else ():
                if self._incumbent.done:
                    break
        except Stopped:
            pass
        finally:
            # Left to the garbage collector, its model could be closed while a thread holds the solver's lock.
            if self._cutting:
                self._cutting.close()
                self._cutting = None

    def _search(self, first: Layout, by_cost: Ints, is_start: bool) -> Iterator[None]:
        incumbent, fixed, loader = self._incumbent, self._everything.fixed_plan, start_loading()
        if not loader.kernel(self._space.monitor) and not loader.failure:
            return
        if fixed and (loader.failure or (incumbent.expected and self._arcs > _MOST_ARCS)):
            self.candidates.cost(fixed)
            self._open.add(-np.inf, _Node(self._everything, None, is_leaf=True))
        elif loader.failure:
            moves = 4 * int(self._problem.sizes.can_move.sum()) * len(by_cost)  # which take memory too
            self._require_few_enough(
                _MOST_ARCS_WITHOUT_NUMBA * self._arcs // (self._arcs + moves), " without numba"
            )
            self.candidates.cost(first)
            yield
            while self._cut(self._everything, self.candidates.suspects[:1]):
                yield
            return
        else:
            self._root = self._heuristics.solve_root(by_cost, first if is_start else None)
            self._open.add(self._root.bound, _Node(self._root.restrictions, self._root.start))
        yield from self._branch_and_bound(is_fixed=fixed is not None)

    def _branch_and_bound(self, is_fixed: bool) -> Iterator[None]:
        """Once it is stuck, branch and cut takes turns with it; below the finest gap or on a tiny LP, all."""
        incumbent, heuristics, rounds, next_dive = self._incumbent, self._heuristics, 0, _FIRST_DIVE
        can_cut = not is_fixed and (not incumbent.expected or self._arcs <= _MOST_LP_ARCS)
        is_stuck = False
        while True:
            self._prove()
            yield
            if self._open.lowest_open >= incumbent.cost or incumbent.bound >= incumbent.cost:
                return
            is_fine = incumbent.cost - incumbent.bound < _FINEST_GAP * abs(incumbent.cost)
            is_fine |= can_cut and rounds >= _ROUNDS_IF_TINY and self._is_tiny
            is_stuck = is_stuck or self._is_stuck()
            if can_cut and (is_fine or (is_stuck and rounds % _ROUNDS_TO_A_CUT == 0)):
                if not self._cut(
                    fix_by_reduced_costs(self._root, incumbent.cost), heuristics.relaxation.indices
                ):
                    return
                if is_fine:
                    continue
            if not heuristics.improve_best():
                duals, rounds = self._grow(), rounds + 1
                if rounds >= next_dive and duals and not is_fixed and self._open.lowest_open < self._target:
                    next_dive *= 2
                    heuristics.dive_from(duals, rounds)

    @property
    def _is_tiny(self) -> bool:
        held = len(self._heuristics.relaxation.indices)
        return self._arcs * held <= _TINY_ARCS * len(self._problem.scenarios)

    def _is_stuck(self) -> bool:
        """Whether doubling the nodes, the last time, took less than a third off the gap."""
        (nodes, before), gap = self._checkpoint, self._incumbent.cost - self._incumbent.bound
        if self.nodes < 2 * nodes:
            return False
        self._checkpoint = self.nodes, gap
        return before < np.inf and gap > 2 / 3 * before

    def _prove(self) -> None:
        self._open.close(self._incumbent.cost)  # for all that was pruned
        self._incumbent.prove(self._open.bound)

    def _cut(self, within: Restrictions, held: Sequence[int]) -> bool:
        """One round of branch and cut, which begins `within` these plans. False once it has finished."""
        if self._cutting is None:
            held = range(len(self._problem.scenarios)) if self._incumbent.expected else held
            levels, may_buy, must_buy = within.now
            domain = Domain(levels, may_buy, must_buy & ~levels[:, :1])  # it must only if the depot is open
            self._cutting = branch_and_cut(self._space, self._incumbent, self.candidates, domain, held)
        return next(self._cutting, False) is None

    @property
    def _target(self) -> float:
        """The bound that would reach the next milestone."""
        cost, bound = self._incumbent.cost, self._incumbent.bound
        targets = (cost - gap * (1 - 1e-5) * abs(cost) for gap in _MILESTONES)
        return next((target for target in targets if target > bound), cost) if cost < np.inf else np.inf

    @cached_property
    def _brancher(self) -> Brancher:
        return Brancher(self._problem)

    def _grow(self) -> list[Dual]:
        """Visits the nodes with the lowest bounds. Returns the relaxed solutions of those that were split."""
        target = self._target
        taken: list[tuple[float, _Node]] = []
        width = 2 if self._incumbent.expected or self.nodes < 8 else 4
        while (len(taken) < width and self._open.lowest_open < target) or not taken:
            bound, node = self._open.take()
            if not node.is_leaf:
                taken.append((bound, node))
            else:
                self._settle(bound, node)
                if not taken:
                    return []
                break
        brancher = self._brancher  # made before the threads ask for it
        visits = self._space.map(lambda pair: self._visit(*pair, target), taken)
        is_full = len(self._open) * sum(each.size for each in self._root.start.at) > 2 * _MOST_KEPT
        for (_, node), visit in zip(taken, visits, strict=True):
            self.nodes += 1
            if node.origin and target < np.inf:
                brancher.learn(*node.origin[:2], min(visit.value, self._incumbent.cost) - node.origin[2])
            for bound, child in visit.children:
                if bound < self._incumbent.cost:
                    self._open.add(bound, replace(child, start=self._root.start) if is_full else child)
        self._prove()
        self._heuristics.consider(visit.estimate for visit in visits)
        return [visit.dual for visit in visits if visit.dual]

    def _visit(self, bound: float, node: _Node, target: float) -> _Visit:
        """Thread-safe. Where there is nothing to branch on, it first takes finer steps."""
        incumbent, brancher, relaxation = self._incumbent, self._brancher, self._heuristics.relaxation
        # A fixed plan's scenarios are independent, and are settled by a MIP each unless that is dear.
        by_mips = incumbent.expected or self._arcs <= _FEW_ARCS * len(self._problem.scenarios)
        in_scenarios = not (by_mips and node.restrictions.fixed_plan)
        dual = self._root
        if self.nodes or dual.start.indices != relaxation.indices:
            dual = relaxation.solve(node.restrictions, node.start, self._heuristics.steps, target)
        if dual.bound < target and not (branch := brancher.choose(dual, in_scenarios)):
            bound = max(bound, dual.bound)
            dual = relaxation.solve(dual.restrictions, dual.start, _FINE_STEPS, target)
            branch = brancher.choose(dual, in_scenarios)
        visit, bound = _Visit(dual.bound), max(bound, dual.bound)
        if bound >= incumbent.cost:
            return visit
        restrictions = fix_by_reduced_costs(dual, incumbent.cost)
        if dual.bound >= target:
            visit.children = [(bound, _Node(restrictions, dual.start))]
            return visit
        visit.dual = dual
        if not branch or (
            (np.abs(dual.choices.levels[NOW, :, 0] - 0.5) > 0.3).all() and not incumbent.expected
        ):
            visit.estimate = self._heuristics.estimate(rounded(self._problem, dual, NOW), dual)
        if branch:
            visit.children = [
                (bound, _Node(brancher.split(restrictions, branch, up), dual.start, (branch, up, dual.bound)))
                for up in (1, 0)
            ]
        else:
            *others, (_, own) = split_around(dual, restrictions)
            visit.children = [(max(bound, least), _Node(other, dual.start)) for least, other in others]
            visit.children.append((bound, _Node(own, dual.start, is_leaf=not others)))
        return visit

    def _settle(self, bound: float, leaf: _Node) -> None:
        """One step towards the exact cost of a leaf's plan."""
        plan, candidates, incumbent = leaf.restrictions.fixed_plan, self.candidates, self._incumbent
        if plan is None or not self._problem.rules.allow(plan):
            return
        if plan.key not in candidates.costed:
            fixed = Restrictions.of_plan(self._problem, plan)
            candidates.cost(plan, self._heuristics.relaxation.solve(fixed, leaf.start, _FINE_STEPS))
        costing, target = candidates.costed[plan.key], self._target
        tolerance = (incumbent.cost - target) / 2 if target < np.inf else 0.0
        is_open = candidates.bound_of(costing) >= target or candidates.tighten(costing, tolerance)
        bound = max(bound, candidates.bound_of(costing))
        if is_open or self._space.monitor.should_stop():
            self._open.add(bound, leaf)
        else:
            self._open.close(bound)
