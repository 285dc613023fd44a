"""The lower bounds, from the quickest to the strongest: a forest, the ascent, and the tree."""

from collections.abc import Callable
from contextlib import closing
from functools import cached_property

import numpy as np
from scipy.sparse.csgraph import minimum_spanning_tree

from railsite.progress import Monitor
from railsite.solver import Solver
from railsite.trucks.problem import Plan, Problem
from railsite.trucks.proof.ascent import Ascent
from railsite.trucks.proof.master import Master
from railsite.trucks.proof.relaxation import Prices, Relaxation
from railsite.trucks.proof.tree import Tree
from railsite.trucks.search.rounds import Search
from railsite.trucks.search.siting import cheapest_depots

_FEW_PAIRS = 60  # of sites and yards: up to here the exact master is as quick as the ascent


def quick_bound(problem: Problem) -> float:
    """The cheapest depots, and the shortest forest with a tree per truck: the tours make such a forest."""
    # One more on every step, because scipy reads a zero as no connection.
    tree = minimum_spanning_tree(np.triu(np.nan_to_num(problem.between + 1, posinf=0), 1))
    steps = np.sort(tree.data - 1)[: len(problem.yards) - problem.vehicles]
    trucks = problem.trucks_for(problem.demand.sum())
    travel = problem.weights.sum() * (steps.sum() + 2 * trucks * problem.reach.min())
    return float(problem.fixed[cheapest_depots(problem)].sum() + travel)


class Proof:
    """Raises the monitor's bound until the search's best plan is within `gap`. It can pause in between."""

    def __init__(self, search: Search, gap: float, monitor: Monitor) -> None:
        self._search, self._gap, self._monitor = search, gap, monitor
        self._is_small = search.problem.reach.size <= _FEW_PAIRS

    def _relaxation(self, plan: Plan | None) -> Relaxation:
        problem = self._search.problem
        return Relaxation(problem, _depth_needed(problem, plan, self._gap), self._search.best.cost / 100)

    @cached_property
    def _space(self) -> Relaxation:
        return self._relaxation(self._search.best)

    @cached_property
    def _ascent(self) -> Ascent:
        return Ascent(self._space, self._search.best)

    def _is_done(self) -> bool:
        return self._monitor.within(self._gap) or self._monitor.should_stop()

    @property
    def may_reach_gap(self) -> bool:
        """Whether the ascent could still get there: its pool's value falls towards where it will end."""
        return self._ascent.pool.value * self._space.unit >= (1 - self._gap) * self._search.best.cost

    def ascend(self, pause: Callable[[], bool] = lambda: False) -> None:
        while not (self._is_small or self._is_done() or pause() or self._ascent.has_stalled):
            self._ascent.step(self._monitor.should_stop)
            self._monitor.report(
                lower_bound=min(self._ascent.bound * self._space.unit, self._search.best.cost)
            )

    def complete(self, solver: Solver) -> None:
        """Ends at the gap, when the monitor says stop, or when the bound can rise no further."""
        self.ascend()
        if not self._is_done():
            self._branch(self._space, solver, None if self._is_small else self._ascent)
        if not self._is_done() and _depth_needed(self._search.problem, None, 0) > self._space.depth:
            self._branch(self._relaxation(None), solver, None)

    def _branch(self, space: Relaxation, solver: Solver, start: Ascent | None) -> None:
        with closing(Master(space, solver)) as master:
            bound, prices = 0.0, Prices(np.zeros(space.size), 0.0)
            if start is not None:
                bound, prices, (rows, columns) = start.bound, start.prices, start.pool.in_use()
                master.add_rows(rows)
                master.add_columns(columns)
            Tree(space, master, self._search, self._gap, self._monitor).explore(bound, prices)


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
