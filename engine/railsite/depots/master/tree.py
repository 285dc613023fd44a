"""Branch and cut on a master's LP.

The LP is within a fraction of a percent of the optimum and re-solves in milliseconds, so a plain
tree finds good plans long before a general MIP solver has finished its work at the root.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from railsite.arrays import Floats
from railsite.depots.master.relaxation import Master
from railsite.progress import Monitor
from railsite.solver import Solution
from railsite.solver.tree import OpenNodes, PseudoCosts

_INTEGRALITY = 1e-6
_PRIORITY = 4.0  # of the first stage over recoveries, and of totals over single sites


@dataclass(frozen=True, eq=False)
class _Node:
    lower: Floats
    upper: Floats
    branch: tuple[int, int, float] | None = None  # variable, side, distance


class Tree:
    """Lower `cutoff` at any time; `bound` holds for every solution of the master."""

    def __init__(self, master: Master, monitor: Monitor, cutoff: float = np.inf) -> None:
        self.master, self._monitor = master, monitor
        self.cutoff = cutoff
        matrices = master.matrices
        self._variables = np.flatnonzero(matrices.integer & (matrices.lower < matrices.upper))
        self._lower, self._upper = matrices.lower[self._variables], matrices.upper[self._variables]
        self._stage = np.zeros(len(matrices.cost), dtype=np.int64)
        stages = [master.first, *(block.sizing for block in master.blocks)]
        for stage, sizing in reversed(list(enumerate(stages))):  # without recovery, all are the first stage
            self._stage[np.append(sizing.totals, sizing.point[sizing.point >= 0])] = stage
        self._stage = self._stage[self._variables]
        self._is_total = np.isinf(self._upper)
        self._pseudo_costs = PseudoCosts(len(self._variables))
        self._open: OpenNodes[_Node] = OpenNodes()
        self._open.add(-np.inf, _Node(self._lower, self._upper))
        self.nodes = 0

    @property
    def bound(self) -> float:
        return self._open.bound

    @property
    def finished(self) -> bool:
        return self._open.lowest_open >= self.cutoff

    def search(self, work: float = np.inf, *, pause_root: bool = False) -> Iterator[Solution]:
        """Yield better and better whole solutions, until the master has done `work` more.

        A node that was begun is finished, except for the root with `pause_root`.
        """
        limit = self.master.work + work
        while not self.finished and self.master.work < limit and not self._monitor.should_stop():
            found = self._visit(*self._open.take(), limit if pause_root else np.inf)
            if found is not None:
                self.cutoff = min(self.cutoff, found.objective - 1e-9 * abs(found.objective))
                yield found

    def _solve(self, bound: float, node: _Node, pause_at: float) -> Solution:
        changed = np.flatnonzero((node.lower != self._lower) | (node.upper != self._upper))
        self.master.session.set_bounds(self._variables[changed], node.lower[changed], node.upper[changed])
        self._lower, self._upper = node.lower, node.upper
        # All the cuts at the root, then one round at every other node.
        if not self.nodes:
            return self.master.solve_lp(self._monitor, self.cutoff, pause_at=pause_at, bound=bound)
        return self.master.solve_lp(self._monitor, self.cutoff, rounds=(self.nodes + 1) % 2)

    def _visit(self, bound: float, node: _Node, pause_at: float) -> Solution | None:
        """Solve a node. If it branches, its likelier child is next, so that the search plunges."""
        solution = self._solve(bound, node, pause_at)
        if solution.status == "stopped":
            self._open.add_next(max(bound, solution.bound), node)
            return None
        if node.branch is not None and np.isfinite(solution.bound):
            self._pseudo_costs.learn(*node.branch, solution.bound - bound)
        self.nodes += 1
        values = solution.values[self._variables] if solution.bound < self.cutoff else None
        chosen = None if values is None else self._branching_variable(values, solution)
        if values is None or chosen is None:
            self._open.close(solution.bound)
            return None if values is None else solution
        lower, upper = self._fix_by_reduced_costs(node, solution, values)
        below, above = upper.copy(), lower.copy()
        below[chosen], above[chosen] = np.floor(values[chosen]), np.ceil(values[chosen])
        share, bound = values[chosen] - below[chosen], max(bound, solution.objective)
        down, up = _Node(lower, below, (chosen, 0, share)), _Node(above, upper, (chosen, 1, 1 - share))
        likelier, other = (up, down) if share >= 0.5 else (down, up)
        self._open.add_next(bound, likelier)
        self._open.add(bound, other)
        return None

    def _branching_variable(self, values: Floats, solution: Solution) -> int | None:
        """The fractional variable whose past branchings lifted the bound most on both sides."""
        share = values - np.floor(values)
        fractional = np.minimum(share, 1 - share) > _INTEGRALITY
        if not fractional.any():
            return None
        typical = (self._pseudo_costs.rise.sum(axis=1, keepdims=True) + 1e-3) / (
            self._pseudo_costs.tried.sum(axis=1, keepdims=True) + 1
        )
        rate = (self._pseudo_costs.rise + 0.5 * typical) / (self._pseudo_costs.tried + 0.5)
        score = (rate[0] * share + 1e-9) * (rate[1] * (1 - share) + 1e-9)
        weights = np.array(
            [_PRIORITY, *(self.master.weight_of(block, solution) for block in self.master.blocks)]
        )
        score *= (weights[self._stage] + 1e-4) * np.where(self._is_total, _PRIORITY, 1)
        return int(np.where(fractional, score, -1).argmax())

    def _fix_by_reduced_costs(self, node: _Node, solution: Solution, values: Floats) -> tuple[Floats, Floats]:
        """Fix the variables whose reduced cost alone would pass the cutoff."""
        reduced, slack = solution.reduced_costs[self._variables], self.cutoff - solution.objective
        stays_low = (reduced > slack) & (values < node.lower + _INTEGRALITY)
        stays_high = (-reduced > slack) & (values > node.upper - _INTEGRALITY)
        if (stays_low | stays_high).any():
            self._open.close(self.cutoff)
        return np.where(stays_high, node.upper, node.lower), np.where(stays_low, node.lower, node.upper)
