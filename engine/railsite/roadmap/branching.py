"""Branch and bound on the roadmap's LP.

That LP is tight and re-solves in milliseconds from its last basis, so a plain tree is done before a MIP
solver has finished its root, and the runners-up reuse that basis. A tree that grows goes to that solver.
"""

from dataclasses import dataclass, replace

import numpy as np

from railsite.arrays import Floats, Ints
from railsite.progress import SEARCH_GAP, Monitor
from railsite.solver import Session, Solution
from railsite.solver.tree import OpenNodes, PseudoCosts

_WHOLE = 1e-6
MOST_ITERATIONS = 10_000  # of the simplex method in one search: unlike a time, the same on every run
_ITERATIONS_A_NODE = 10  # what it takes to start one


@dataclass(frozen=True, eq=False)
class Node:
    """Bounds on the whole-number variables."""

    lower: Floats
    upper: Floats
    branch: tuple[int, int, float] | None = None  # variable, side, distance


def _below(solution: Solution, gap: float) -> float:
    return solution.objective - max(gap, SEARCH_GAP) * abs(solution.objective)


class BranchAndBound:
    """Its searches share what they learn about the whole-number `variables`."""

    def __init__(self, session: Session, variables: Ints, monitor: Monitor) -> None:
        self._session, self._variables, self._monitor = session, variables, monitor
        self._iterations = 0
        self._history = PseudoCosts(len(variables))

    def search(self, root: Node, gap: float, cutoff: float = np.inf) -> Solution:
        """The best solution below `cutoff`, to within `gap`. It is `stopped` if the tree grew too large."""
        nodes: OpenNodes[Node] = OpenNodes()
        nodes.add(-np.inf, root)
        best, self._iterations = Solution("infeasible"), 0
        while (
            nodes.lowest_open < cutoff
            and self._iterations < MOST_ITERATIONS
            and not self._monitor.should_stop()
        ):
            if found := self._visit(nodes, cutoff):
                best, cutoff = found, _below(found, gap)
        return replace(
            best, status=best.status if nodes.lowest_open >= cutoff else "stopped", bound=nodes.bound
        )

    def finish(self, root: Node, best: Solution, gap: float, cutoff: float = np.inf) -> Solution:
        """Take a search that was `stopped` to within `gap`, by the MIP solver."""
        cutoff = _below(best, gap) if best.found else cutoff
        rest = Solution("infeasible", bound=best.bound)
        if best.bound < cutoff:
            self._session.set_bounds(self._variables, root.lower, root.upper)
            rest = self._session.solve(monitor=self._monitor, gap=gap, cutoff=cutoff)
        bound, best = max(best.bound, rest.bound), rest if rest.found else best
        status = "solved" if rest.status == "infeasible" and best.found else rest.status
        return replace(best, status=status, bound=min(bound, best.objective))

    def _visit(self, nodes: OpenNodes[Node], cutoff: float) -> Solution | None:
        """Solve the next node, and return its solution if that is whole."""
        bound, node = nodes.take()
        self._session.set_bounds(self._variables, node.lower, node.upper)
        solution = self._session.solve(relax=True, monitor=self._monitor, cutoff=cutoff)
        self._iterations += solution.iterations + _ITERATIONS_A_NODE
        if solution.status == "stopped":
            nodes.add(bound, node)
            return None
        if node.branch is not None and np.isfinite(solution.bound):
            self._history.learn(*node.branch, solution.bound - bound)
        if solution.bound >= cutoff:
            nodes.close(solution.bound)
            return None
        values = solution.values[self._variables]
        if (np.abs(values - np.round(values)) <= _WHOLE).all():
            nodes.close(solution.bound)
            return solution
        children = self._children(node, values)
        nodes.add_next(solution.bound, children[0])
        nodes.add(solution.bound, children[1])
        return None

    def _children(self, node: Node, values: Floats) -> list[Node]:
        """By pseudocost branching; the nearer child comes first."""
        moves, history = np.stack([values - np.floor(values), np.ceil(values) - values]), self._history
        usual = (history.rise.sum() + 1e-3) / (history.tried.sum() + 1)
        rises = moves * (history.rise + usual / 2) / (history.tried + 0.5)
        chosen = int(np.where(moves.min(axis=0) > _WHOLE, (rises + 1e-9).prod(axis=0), -1).argmax())
        upper, lower = node.upper.copy(), node.lower.copy()
        upper[chosen], lower[chosen] = np.floor(values[chosen]), np.ceil(values[chosen])
        down = Node(node.lower, upper, (chosen, 0, moves[0, chosen]))
        up = Node(lower, node.upper, (chosen, 1, moves[1, chosen]))
        return [down, up] if moves[0, chosen] < 0.5 else [up, down]
