"""Branch and cut on a master's LP.

The LP is within a fraction of a percent of the optimum and re-solves in milliseconds, so a plain
tree finds good plans long before a general MIP solver has finished its work at the root.
"""

import heapq
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import count

import numpy as np

from railsite.arrays import Floats
from railsite.depots.master.relaxation import Master
from railsite.progress import Monitor
from railsite.solver import Solution

_WHOLE = 1e-6
_PRIORITY = 4.0  # of the first stage over recoveries, and of totals over single sites


@dataclass(order=True)
class _Node:
    bound: float
    order: int
    lower: Floats = field(compare=False)
    upper: Floats = field(compare=False)
    branch: tuple[int, int, float] | None = field(default=None, compare=False)  # side, variable, distance


class Tree:
    """Lower `cutoff` at any time; `bound` holds for every solution of the master."""

    def __init__(self, master: Master, monitor: Monitor, cutoff: float = np.inf, gap: float = 0.0) -> None:
        self.master, self._monitor, self._gap = master, monitor, gap
        self.cutoff = cutoff
        matrices = master.matrices
        self._variables = np.flatnonzero(matrices.integer & (matrices.lower < matrices.upper))
        self._lower, self._upper = matrices.lower[self._variables], matrices.upper[self._variables]
        self._stage = np.zeros(len(matrices.cost), dtype=np.int64)
        stages = [master.first, *(block.sizing for block in master.blocks)]
        for stage, sizing in reversed(list(enumerate(stages))):  # without recovery, all are the first stage
            self._stage[np.append(sizing.totals, sizing.at_least[sizing.at_least >= 0])] = stage
        self._stage = self._stage[self._variables]
        self._is_total = np.isinf(self._upper)
        self._gains = np.zeros((2, len(self._variables)))
        self._branchings = np.zeros((2, len(self._variables)))
        self._order = count()
        self._open = [_Node(-np.inf, next(self._order), self._lower, self._upper)]
        self._next: _Node | None = None
        self._dismissed = np.inf
        self.nodes = 0
        self.root: Solution | None = None

    @property
    def bound(self) -> float:
        return min(self._dismissed, self._open_bound)

    @property
    def _open_bound(self) -> float:
        return min((node.bound for node in (self._next, *self._open[:1]) if node), default=np.inf)

    @property
    def finished(self) -> bool:
        return self._open_bound >= self.cutoff

    def search(self, work: float = np.inf, *, pause_root: bool = False) -> Iterator[Solution]:
        """Yield better and better whole solutions, until the master has done `work` more.

        A node that was begun is finished, except for the root with `pause_root`.
        """
        limit = self.master.work + work
        while not self.finished and self.master.work < limit and not self._monitor.should_stop():
            node, self._next = self._next or heapq.heappop(self._open), None
            found = self._visit(node, limit if pause_root else np.inf)
            if found is not None:
                self.cutoff = min(self.cutoff, found.objective - max(self._gap, 1e-9) * abs(found.objective))
                yield found

    def _solve(self, node: _Node, pause_at: float) -> Solution:
        changed = np.flatnonzero((node.lower != self._lower) | (node.upper != self._upper))
        self.master.session.set_bounds(self._variables[changed], node.lower[changed], node.upper[changed])
        self._lower, self._upper = node.lower, node.upper
        # All the cuts at the root, then one round at every other node.
        if not self.nodes:
            return self.master.relax(self._monitor, self.cutoff, pause_at=pause_at, bound=node.bound)
        return self.master.relax(self._monitor, self.cutoff, rounds=(self.nodes + 1) % 2)

    def _visit(self, node: _Node, pause_at: float) -> Solution | None:
        """Solve a node. If it branches, its likelier child is next, so that the search plunges."""
        solution = self._solve(node, pause_at)
        if solution.status == "stopped":
            node.bound = max(node.bound, solution.bound)
            self._next = node
            return None
        self._learn(node, solution)
        if not self.nodes and solution.found:
            self.root = solution
        self.nodes += 1
        values = solution.values[self._variables] if solution.bound < self.cutoff else None
        chosen = None if values is None else self._choose(values, solution)
        if values is None or chosen is None:
            self._dismissed = min(self._dismissed, solution.bound)
            return None if values is None else solution
        lower, upper = self._tighten(node, solution, values)
        below, above = upper.copy(), lower.copy()
        below[chosen], above[chosen] = np.floor(values[chosen]), np.ceil(values[chosen])
        share, bound = values[chosen] - below[chosen], max(node.bound, solution.objective)
        down = _Node(bound, next(self._order), lower, below, (0, chosen, share))
        up = _Node(bound, next(self._order), above, upper, (1, chosen, 1 - share))
        self._next, other = (up, down) if share >= 0.5 else (down, up)
        heapq.heappush(self._open, other)
        return None

    def _learn(self, node: _Node, solution: Solution) -> None:
        if node.branch is not None and np.isfinite(solution.bound):
            side, variable, distance = node.branch
            self._gains[side, variable] += max(solution.bound - node.bound, 0) / max(distance, 0.05)
            self._branchings[side, variable] += 1

    def _choose(self, values: Floats, solution: Solution) -> int | None:
        """The fractional variable whose past branchings lifted the bound most on both sides."""
        share = values - np.floor(values)
        fractional = np.minimum(share, 1 - share) > _WHOLE
        if not fractional.any():
            return None
        typical = (self._gains.sum(axis=1, keepdims=True) + 1e-3) / (
            self._branchings.sum(axis=1, keepdims=True) + 1
        )
        rate = (self._gains + 0.5 * typical) / (self._branchings + 0.5)
        score = (rate[0] * share + 1e-9) * (rate[1] * (1 - share) + 1e-9)
        weights = np.array(
            [_PRIORITY, *(self.master.weight_of(block, solution) for block in self.master.blocks)]
        )
        score *= (weights[self._stage] + 1e-4) * np.where(self._is_total, _PRIORITY, 1)
        return int(np.where(fractional, score, -1).argmax())

    def _tighten(self, node: _Node, solution: Solution, values: Floats) -> tuple[Floats, Floats]:
        """Fix the variables whose reduced cost alone would pass the cutoff."""
        reduced, room = solution.reduced_costs[self._variables], self.cutoff - solution.objective
        stays_low = (reduced > room) & (values < node.lower + _WHOLE)
        stays_high = (-reduced > room) & (values > node.upper - _WHOLE)
        if (stays_low | stays_high).any():
            self._dismissed = min(self._dismissed, self.cutoff)
        return np.where(stays_high, node.upper, node.lower), np.where(stays_low, node.lower, node.upper)
