"""The default method: Lagrangian branch and bound, with scenario addition for the worst case.

Nothing here depends on the gap that was asked for, except when to stop. So a solve to a smaller gap does
all that one to a larger gap does, in the same order, and then goes on.
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice

import numpy as np

from railsite.depots.lagrangian.branching import Branch, Brancher, fix_by_reduced_costs, split_around
from railsite.depots.lagrangian.diving import dive, rounded
from railsite.depots.lagrangian.loading import start_loading
from railsite.depots.lagrangian.relaxation import COLD_STEPS, WARM_STEPS, Dual, Relaxation, WarmStart
from railsite.depots.lagrangian.restrictions import NOW, Restrictions
from railsite.depots.methods.branch_and_cut import branch_and_cut
from railsite.depots.methods.candidates import Candidate, Candidates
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
_FIRST_SCENARIOS = 6  # for the worst case
_SAMPLE = 12  # scenarios that stand for all in dives, for the expected cost
_LEAST_WEIGHT = 0.02
_FINE_STEPS = np.geomspace(0.05, 0.001, 60)
_FEW_STEPS = np.geomspace(0.2, 0.012, 16)  # where each takes milliseconds
_FINEST_GAP = 5e-4  # subgradient steps come no nearer to the LP's bound, so branch and cut goes on from here
_MOST_LP_ARCS = 60_000  # for the expected cost, where its LP holds every scenario
_MILESTONES = (0.01, 0.0025, _FINEST_GAP, 1e-9)  # gaps: a node rests once its bound is enough for the next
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
    candidate: Candidate | None = None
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
        self._space, self._problem, self._incumbent, self._start = space, space.problem, incumbent, start
        self._everything = Restrictions.of(space.problem)
        count, arcs = (
            len(space.problem.scenarios),
            2 * space.problem.route.shape[1] * space.problem.sizes.count,
        )
        self._arcs = arcs * count
        self._is_too_large = incumbent.expected and self._arcs > _MOST_ARCS
        if not self._everything.fixed_plan:
            self._require_few_enough(_MOST_ARCS)
        start_loading()
        first = open_with_greedy(space, incumbent, start)
        self._first_plan, self._by_cost = first.plan, np.argsort(-likely_costs(first), kind="stable")
        self.candidates = Candidates(space, incumbent, [*suspects, *self._by_cost[:12].tolist()])
        self._open: OpenNodes[_Node] = OpenNodes()
        self._estimates: dict[bytes, float] = {}  # by plan: its bound from the relaxation
        self._last_gain: dict[bytes, float] = {}  # by plan: from the last closer look at its recoveries
        self._rounds = self._search()
        self._steps = _FEW_STEPS if incumbent.expected and count > 2 * _SAMPLE else WARM_STEPS
        self.nodes = 0

    def _require_few_enough(self, most_arcs: int, when: str = "") -> None:
        count = len(self._problem.scenarios)
        if self._incumbent.expected and self._arcs > most_arcs:
            raise InputError(
                f"The expected cost takes at most {most_arcs * count // self._arcs:,} scenarios on this "
                f"network{when}, not {count:,}. Use fewer, and check the plan on fresh scenarios."
            )

    def run(self, rounds: int | None = None) -> None:
        """Until the incumbent is proven to its gap, or for so many rounds. The first finds a good plan."""
        with suppress(Stopped):
            for _ in islice(self._rounds, rounds) if not self._incumbent.done else ():
                if self._incumbent.done:
                    break

    def _search(self) -> Iterator[None]:
        incumbent, rounds, next_dive = self._incumbent, 0, _FIRST_DIVE
        fixed = self._everything.fixed_plan
        can_cut = not fixed and (not incumbent.expected or self._arcs <= _MOST_LP_ARCS)
        loader = start_loading()
        if not loader.kernel(self._space.monitor) and not loader.failure:
            return
        if loader.failure and not fixed:
            self._require_few_enough(_MOST_ARCS_WITHOUT_NUMBA, " without numba")
            self.candidates.cost(self._first_plan)
            yield
            yield from self._branch_and_cut(self._everything, self.candidates.suspects[:1])
            return
        if fixed and (self._is_too_large or loader.failure):
            self.candidates.cost(fixed)
            self._open.add(-np.inf, _Node(self._everything, None, is_leaf=True))
        else:
            self._solve_root()
        while True:
            incumbent.prove(min(self._open.bound, incumbent.cost))
            yield
            if self._open.lowest_open >= incumbent.cost:
                return
            if can_cut and incumbent.cost - incumbent.bound < _FINEST_GAP * abs(incumbent.cost):
                narrowed = fix_by_reduced_costs(self._root, incumbent.cost)
                yield from self._branch_and_cut(narrowed, self._relaxation.indices)
                return
            if self._improve_best():
                continue
            rounds += 1
            duals = self._grow()
            if (
                rounds >= next_dive
                and duals
                and not self._everything.fixed_plan
                and self._open.lowest_open < self._target
            ):
                next_dive *= 2
                self._dive(duals[:2] * 2, rounds)

    def _branch_and_cut(self, within: Restrictions, held: Sequence[int]) -> Iterator[None]:
        held = range(len(self._problem.scenarios)) if self._incumbent.expected else held
        levels, may_buy, must_buy = within.now
        domain = Domain(levels, may_buy, must_buy & ~levels[:, :1])  # it must only if the depot is open
        return branch_and_cut(self._space, self._incumbent, self.candidates, domain, held)

    @property
    def _target(self) -> float:
        """The bound that would reach the next milestone."""
        cost, bound = self._incumbent.cost, self._incumbent.bound
        targets = (cost - gap * (1 - 1e-5) * abs(cost) for gap in _MILESTONES)
        return next((target for target in targets if target > bound), cost) if cost < np.inf else np.inf

    def _solve_root(self) -> None:
        space, problem, incumbent = self._space, self._problem, self._incumbent
        if incumbent.expected:
            groups = np.array_split(self._by_cost, min(_SAMPLE, len(self._by_cost)))
            probability = problem.scenarios.probability
            weights = np.array([probability[group].sum() for group in groups])
            self._sample = Relaxation(
                problem, [int(group[len(group) // 2]) for group in groups], space.monitor, weights
            )
            self._relaxation = Relaxation(problem, range(len(probability)), space.monitor, probability)
            first = self._sample.solve(self._everything, None, COLD_STEPS)
            root, plans = space.both(
                lambda: self._relaxation.solve(first.restrictions, first.start, self._steps),
                lambda: [rounded(problem, dive(self._sample, first, variant=each), NOW) for each in range(2)],
            )
        else:
            self._hold(self.candidates.suspects[:_FIRST_SCENARIOS])
            first = self._relaxation.solve(self._everything, None, COLD_STEPS)
            incumbent.prove(min(first.bound, incumbent.cost))
            self._hold(index for index, weight in first.start.weights.items() if weight > _LEAST_WEIGHT)
            root, plans = self._relaxation.solve(first.restrictions, first.start, WARM_STEPS), []
        self._root = root
        self._open.add(root.bound, _Node(root.restrictions, root.start))
        incumbent.prove(min(root.bound, incumbent.cost))
        space.monitor.report("Improving the plan and its proof")
        if plan := self._everything.fixed_plan:
            self._consider([Candidate(plan, root)])
            return
        if self._start is not None:
            self._consider([self._estimate(self._first_plan, root)])
        if incumbent.expected:
            self._consider(
                space.map(
                    lambda plan: self._estimate(plan, root), {plan.key: plan for plan in plans}.values()
                )
            )
        else:
            self._dive([root, root], 0)

    def _hold(self, indices: Iterable[int]) -> None:
        """The scenarios of the worst case's relaxation. Any will do: the worst of all costs no less."""
        self._relaxation = self._sample = Relaxation(self._problem, list(indices), self._space.monitor)
        self._incumbent.suspects = list(self._relaxation.indices)

    def _dive(self, duals: Sequence[Dual], variant: int) -> None:
        sample, give_up = self._sample, np.inf if self._incumbent.expected else self._incumbent.cost

        def from_node(number: int) -> Candidate | None:
            dual = duals[number]
            if dual.start.indices != sample.indices:
                dual = sample.solve(dual.restrictions, dual.start, WARM_STEPS[::2])
            dual = dive(sample, dual, variant=variant + number, give_up=give_up)
            if dual.bound >= give_up:
                return None
            return self._estimate(
                rounded(self._problem, dual, NOW), duals[number] if self._incumbent.expected else dual
            )

        self._consider(self._space.map(from_node, range(2)))

    @property
    def _worthwhile(self) -> float:
        """What a plan's bound must undercut for it to be costed. A gain well below the gap can wait."""
        cost, best = self._incumbent.cost, self._incumbent.costing
        if best is None or best is not self.candidates.costed.get(best.plan.key):
            return cost
        # The relaxation underrates a plan about as much as it does the best one.
        rival = (
            self._estimates.get(best.plan.key, cost)
            if self._incumbent.expected
            else (cost + self.candidates.bound_of(best)) / 2
        )
        return min(rival, cost) - 0.15 * min(cost - self._incumbent.bound, 0.01 * abs(cost))

    def _estimate(self, plan: Layout, near: Dual) -> Candidate | None:
        """Thread-safe. None if the plan is known, or cannot be worthwhile."""
        is_known = (
            plan.key in self.candidates.costed or self._estimates.get(plan.key, -np.inf) >= self._worthwhile
        )
        if is_known or not self._problem.rules.allow(plan):
            return None
        fixed = Restrictions.of_plan(self._problem, plan)
        return Candidate(plan, self._relaxation.solve(fixed, near.start, self._steps, self._worthwhile))

    def _consider(self, found: Iterable[Candidate | None]) -> None:
        """Costs the most promising, and adds the scenario that made it look better than it is, if any."""
        candidates = sorted(filter(None, found), key=lambda each: each.dual.bound)
        self._estimates |= {each.plan.key: each.dual.bound for each in candidates}
        for candidate in candidates:
            if self._incumbent.done or (
                candidate.dual.bound >= self._worthwhile and not self._everything.fixed_plan
            ):
                return
            costing = self.candidates.cost(candidate.plan, candidate.dual)
            held, worst = self._relaxation.indices, self.candidates.suspects[0]
            if (
                not self._incumbent.expected
                and worst not in held
                and costing.upper[worst]
                > costing.upper[list(held)].max(initial=0, where=costing.layer[list(held)] > 2)
            ):
                self._hold([*held, worst])

    def _improve_best(self) -> bool:
        """Looks closer at the best plan's recoveries, for as long as that pays."""
        incumbent, best, before = self._incumbent, self._incumbent.costing, self._incumbent.cost
        if not incumbent.expected or best is None or best is not self.candidates.costed.get(best.plan.key):
            return False
        if self._last_gain.get(best.plan.key, np.inf) < 0.02 * (before - incumbent.bound):
            return False
        self.candidates.tighten(best, 0.0, exactly=False)
        self._last_gain[best.plan.key] = before - incumbent.cost
        return True

    @cached_property
    def _brancher(self) -> Brancher:
        return Brancher(self._problem)

    def _grow(self) -> list[Dual]:
        """Visits the nodes with the lowest bounds. Returns the relaxed solutions of those that were split."""
        target, taken = self._target, []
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
        self._incumbent.prove(min(self._open.bound, self._incumbent.cost))
        self._consider(visit.candidate for visit in visits)
        return [visit.dual for visit in visits if visit.dual]

    def _visit(self, bound: float, node: _Node, target: float) -> _Visit:
        """Thread-safe. Where there is nothing to branch on, it first takes finer steps."""
        incumbent, brancher, relaxation = self._incumbent, self._brancher, self._relaxation
        # For the expected cost, a fixed plan's scenarios are independent, and so quicker solved one by one.
        in_scenarios = not (incumbent.expected and node.restrictions.fixed_plan)
        dual = self._root
        if self.nodes or dual.start.indices != relaxation.indices:
            dual = relaxation.solve(node.restrictions, node.start, self._steps, target)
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
            visit.candidate = self._estimate(rounded(self._problem, dual, NOW), dual)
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
            candidates.cost(plan, leaf.start and self._relaxation.solve(fixed, leaf.start, _FINE_STEPS))
        costing, target = candidates.costed[plan.key], self._target
        tolerance = (incumbent.cost - target) / 2 if target < np.inf else 0.0
        is_open = candidates.bound_of(costing) >= target or candidates.tighten(costing, tolerance)
        bound = max(bound, candidates.bound_of(costing))
        if is_open or self._space.monitor.should_stop():
            self._open.add(bound, leaf)
        else:
            self._open.close(bound)
