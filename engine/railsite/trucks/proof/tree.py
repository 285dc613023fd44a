"""The lower bound: column generation with capacity cuts, inside a best-first branching tree."""

import math
from collections.abc import Sequence
from contextlib import closing
from itertools import count

import numpy as np
from scipy.sparse.csgraph import minimum_spanning_tree

from railsite.progress import OPTIMAL_GAP, Monitor
from railsite.solver import Solver
from railsite.solver.tree import OpenNodes
from railsite.trucks.problem import Plan, Problem
from railsite.trucks.proof import branching
from railsite.trucks.proof.master import Master, Optimum
from railsite.trucks.proof.relaxation import Column, Prices, Relaxation
from railsite.trucks.proof.rows import Row, violated_capacities, violated_links
from railsite.trucks.search.rounds import Search
from railsite.trucks.search.siting import cheapest_depots

_CUT_TOLERANCE = 0.05
_STEPS = (0.25, 0.6, 1.0)  # how far the prices move from the best so far towards the master's
_COLUMNS_PER_ROUND = 120
_NEARLY_SETTLED = 5.0  # in hundredths of the plan's cost, like every bound here
_MOST_MEMORY = 5
_MEMORY_FOR_EXACTNESS = 10


def quick_bound(problem: Problem) -> float:
    """The cheapest depots, and the shortest forest with a tree per truck: the tours make such a forest."""
    # One more on every step, because scipy reads a zero as no connection.
    tree = minimum_spanning_tree(np.triu(np.nan_to_num(problem.between + 1, posinf=0), 1))
    steps = np.sort(tree.data - 1)[: len(problem.yards) - problem.vehicles]
    trucks = problem.trucks_for(problem.demand.sum())
    travel = problem.weights.sum() * (steps.sum() + 2 * trucks * problem.reach.min())
    return float(problem.fixed[cheapest_depots(problem)].sum() + travel)


def prove(search: Search, gap: float, solver: Solver, monitor: Monitor) -> None:
    """Raise the monitor's bound until the search's best plan is within `gap`, or the monitor says stop."""
    problem = search.problem
    for depth in dict.fromkeys((_depth_needed(problem, search.best, gap), _depth_needed(problem, None, 0))):
        if monitor.within(gap) or monitor.should_stop():
            return
        space = Relaxation(problem, depth, search.best.cost / 100)
        with closing(Master(space, solver)) as master:
            _Tree(space, master, search, gap, monitor).explore()


def _depth_needed(problem: Problem, plan: Plan | None, gap: float) -> int:
    """The fewest levels that cost `plan` to within a small part of the gap; without one, all that count."""
    levels = int((problem.weights > 1e-13).sum())
    if plan is None:
        return levels
    ranked = np.sort(problem.legs(plan.tours)[list(plan.depots)], axis=0)[: problem.levels].sum(axis=1)
    for depth in range(1, levels):
        if problem.weights[depth:] @ (ranked[depth:] - ranked[depth - 1]) < gap / 5 * plan.cost:
            return depth
    return levels


class _Tree:
    def __init__(
        self, space: Relaxation, master: Master, search: Search, gap: float, monitor: Monitor
    ) -> None:
        self._space, self._master, self._search, self._monitor = space, master, search, monitor
        self._gap = max(gap, OPTIMAL_GAP)
        self._open: OpenNodes[tuple[list[Row], Prices]] = OpenNodes()
        self._tried: set[tuple[int, ...]] = set()
        self._groups = branching.site_groups(space.problem)

    @property
    def _enough(self) -> float:
        """The bound at which a branch is of no more interest."""
        return self._search.best.cost / self._space.unit * (1 - self._gap * (1 - 1e-3))

    def _report(self, bound: float) -> None:
        proven = min(bound, self._open.bound)
        self._monitor.report(lower_bound=min(proven * self._space.unit, self._search.best.cost))

    def explore(self) -> None:
        self._open.add(0.0, ([], Prices(np.zeros(self._space.size), 0.0)))
        is_root = True
        while self._open and not self._monitor.within(self._gap) and not self._monitor.should_stop():
            bound, (rows, prices) = self._open.take()
            self._master.branch(rows)
            self._add_best_tours()
            bound, prices, optimum = self._settle(bound, prices)
            if optimum is None:
                children = []
            elif is_root:
                self._master.forbid_surplus()
                children, is_root = [rows], False
            else:
                children = [rows + branch for branch in self._branches(optimum)]
            for child in children:
                self._open.add(bound, (child, prices))
            if not children:
                self._open.close(bound)
            self._report(math.inf)

    def _branches(self, optimum: Optimum) -> Sequence[list[Row]]:
        """The rows that each child adds. The relaxation's depots are often new to the search, too."""
        space, search = self._space, self._search
        if (depots := branching.likely_depots(space, optimum.counts)) not in self._tried:
            self._tried.add(depots)
            search.try_depots({*depots, *np.flatnonzero(space.problem.required).tolist()}, 0.3)
        if branches := branching.split(space, self._groups, optimum.counts):
            return branches
        search.offer(branching.whole_plan(space, optimum.counts))
        return [[]] if self._bar_loops(optimum, _MEMORY_FOR_EXACTNESS) else []

    def _add_best_tours(self) -> None:
        """From every site, so that the master has an answer whichever depots a branch allows."""
        tours = self._search.best.tours
        self._master.add_columns(
            Column(level, site, min(tours[tour], tours[tour][::-1]))
            for level in range(self._space.depth)
            for site, tour in np.argwhere(np.isfinite(self._space.problem.legs(tours))).tolist()
        )

    def _bar_loops(self, optimum: Optimum, most: int) -> bool:
        memory = self._space.memory.without_loops_of(optimum.walks, most)
        if memory is self._space.memory:
            return False
        self._space.memory = memory
        self._master.drop_barred_walks()
        return True

    def _is_settled(self, bound: float, optimum: Optimum) -> bool:
        """The last decimals of a bound are not worth their rounds, if the branch must be split anyway."""
        missing = optimum.value - bound
        return missing < 1e-7 or (
            missing < 0.15 * (self._enough - optimum.value)
            and branching.split(self._space, self._groups, optimum.counts) is not None
        )

    def _settle(self, bound: float, centre: Prices) -> tuple[float, Prices, Optimum | None]:
        """Add rows and columns until the branch's bound stands still. No optimum: nothing to split."""
        space, master, monitor = self._space, self._master, self._monitor
        for turn in count():
            if bound >= self._enough or (optimum := master.solve(monitor)) is None:
                break
            added = master.add_rows(violated_links(space, optimum.counts))
            added += master.add_rows(violated_capacities(space, optimum.counts, _CUT_TOLERANCE))
            if optimum.value - bound < _NEARLY_SETTLED and turn % 4 == 0:
                added += self._bar_loops(optimum, _MOST_MEMORY)
            for step in (
                () if self._is_settled(bound, optimum) else _STEPS[2 * (optimum.value - bound < 0.1) :]
            ):
                prices = space.with_spare_cost(centre.towards(optimum.prices, step))
                proven, columns = space.price(prices, monitor.should_stop)
                if proven > bound:
                    bound, centre = proven, prices
                    self._report(bound)
                added += master.add_columns(columns, optimum.prices, _COLUMNS_PER_ROUND)
                if added:
                    break
            if not added:
                return bound, centre, optimum if bound < self._enough else None
        return bound, centre, None
