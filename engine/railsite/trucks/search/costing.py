"""Quick tour costs for one set of depots, on plain lists: the search asks for millions of them."""

from collections.abc import Sequence
from itertools import pairwise
from operator import add, mul

from railsite.trucks.problem import Problem


class _EndsFrom(dict[int, float]):
    """The expected cost of the two depot legs of a tour from one yard, by its other end."""

    __slots__ = ("_own", "_reach", "_weights")

    def __init__(self, own: list[float], reach: list[list[float]], weights: list[float]) -> None:
        self._own, self._reach, self._weights = own, reach, weights

    def __missing__(self, other: int) -> float:
        cost = self[other] = sum(map(mul, self._weights, sorted(map(add, self._own, self._reach[other]))))
        return cost


class Costing:
    def __init__(self, problem: Problem, depots: tuple[int, ...]) -> None:
        self.depots = depots
        self.fixed = float(problem.fixed[list(depots)].sum())
        self.steps = problem.steps
        reach = problem.reach[list(depots)].T.tolist()
        weights = [weight for weight in problem.weights.tolist() if weight > 0]
        self.ends = [_EndsFrom(own, reach, weights) for own in reach]

    def tour(self, yards: Sequence[int]) -> float:
        if not yards:
            return 0.0
        steps = self.steps
        return self.ends[yards[0]][yards[-1]] + sum([steps[a][b] for a, b in pairwise(yards)])

    def rotated(self, yards: list[int]) -> tuple[list[int], float]:
        """The same round of yards, opened towards the depots where that is cheapest; and its cost."""
        steps, ends = self.steps, self.ends
        before, around, best, start = yards[-1], 0.0, float("inf"), 0
        for place, yard in enumerate(yards):
            step = steps[before][yard]
            around += step
            if (opened := ends[before][yard] - step) < best:
                best, start = opened, place
            before = yard
        return yards[start:] + yards[:start], around + best
