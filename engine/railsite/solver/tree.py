"""The bookkeeping that every tree search for one least cost needs. What a node is, each model decides."""

import heapq
import math
from itertools import count
from typing import Generic, TypeVar

import numpy as np

Node = TypeVar("Node")

_LEAST_MOVE = 0.05  # a variable that hardly moved would seem to lift the bound without end


class OpenNodes(Generic[Node]):
    """The nodes that wait, each with its bound: the lowest comes first, and of equals the oldest.

    A node that was taken counts towards no bound until it is closed or its children are added.
    """

    def __init__(self) -> None:
        self._waiting: list[tuple[float, int, Node]] = []
        self._next: tuple[float, Node] | None = None
        self._order = count()
        self._closed = math.inf

    def __len__(self) -> int:
        return len(self._waiting) + (self._next is not None)

    def add(self, bound: float, node: Node) -> None:
        heapq.heappush(self._waiting, (bound, next(self._order), node))

    def add_next(self, bound: float, node: Node) -> None:
        """Ahead of all others. Going on with a child keeps the solver's basis useful, and leads to plans."""
        if self._next is not None:
            self.add(*self._next)
        self._next = bound, node

    def take(self) -> tuple[float, Node]:
        if self._next is None:
            bound, _, node = heapq.heappop(self._waiting)
            return bound, node
        taken, self._next = self._next, None
        return taken

    def close(self, bound: float) -> None:
        """Give up a part of the search in which nothing costs less than `bound`."""
        self._closed = min(self._closed, bound)

    @property
    def lowest_open(self) -> float:
        waiting = self._waiting[0][0] if self._waiting else math.inf
        return waiting if self._next is None else min(waiting, self._next[0])

    @property
    def bound(self) -> float:
        """Holds for all that waits and all that was closed."""
        return min(self._closed, self.lowest_open)


class PseudoCosts:
    """What branching on each variable has done for the bound. Row 0 is the way down, row 1 the way up."""

    def __init__(self, variables: int) -> None:
        self.rise = np.zeros((2, variables))  # per unit moved, summed over the tries
        self.tried = np.zeros((2, variables))

    def learn(self, variable: int, side: int, moved: float, rise: float) -> None:
        self.rise[side, variable] += max(rise, 0) / max(moved, _LEAST_MOVE)
        self.tried[side, variable] += 1
