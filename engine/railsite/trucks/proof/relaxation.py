"""The paper's Lagrangian relaxation: each level of backup drives tours of its own.

Rows and columns meet in one vector of counts: how often each level drives each step, how often each site
serves each yard, and whether each site is open. A row weighs these counts, a column adds to them, and any
multipliers on valid rows turn into `Prices` on them that prove a bound.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array

from railsite.arrays import Floats
from railsite.trucks.problem import Plan, Problem, times
from railsite.trucks.proof.pricing import Loads, Memory, Walks

_BATCH_CELLS = 150_000  # sites are priced in batches that fit the processor's cache
_START_COLUMNS = 1500


class Column(NamedTuple):
    level: int
    site: int
    yards: tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Prices:
    counts: Floats
    constant: float

    def towards(self, other: "Prices", share: float) -> "Prices":
        return Prices(
            self.counts + share * (other.counts - self.counts),
            self.constant + share * (other.constant - self.constant),
        )


def count_matrix(positions: Sequence[Any], width: int) -> csr_array:
    """A row for each list of positions, with how often it names each."""
    starts = np.cumsum([0, *map(len, positions)])
    where = np.concatenate([np.empty(0, dtype=np.int32), *positions]).astype(np.int32)
    matrix = csr_array((np.ones(len(where)), where, starts.astype(np.int32)), shape=(len(positions), width))
    matrix.sum_duplicates()
    return matrix


class Relaxation:
    """Money is in multiples of `unit`. Levels from `depth` on are costed as the last one before them,
    which is never dearer, because a tour ranks its depots by cost."""

    def __init__(self, problem: Problem, depth: int, unit: float) -> None:
        self.problem, self.depth, self.unit = problem, depth, unit
        self.weights = np.append(problem.weights[: depth - 1], problem.weights[depth - 1 :].sum()) / unit
        self.fixed = problem.fixed / unit
        sites, yards = problem.reach.shape
        # Positions in the vector of counts. A step from `yards`, which is no yard, starts a tour.
        self.step = np.arange(depth * (yards + 1) * yards).reshape(depth, yards + 1, yards)
        self.visit = self.step.size + np.arange(sites * yards).reshape(sites, yards)
        self.open = self.step.size + self.visit.size + np.arange(sites)
        self.size = int(self.open[-1]) + 1
        self._loads = Loads.of(problem)
        self.memory = Memory.of(problem)
        self._wanted = np.full((sites, yards), 1e-3)

    def cost(self, column: Column) -> float:
        level, site, yards = column
        reach, between = self.problem.reach[site], self.problem.between
        inside = sum(between[a, b] for a, b in pairwise(yards))
        return float(self.weights[level] * (reach[yards[0]] + inside + reach[yards[-1]]))

    def counts(self, column: Column) -> list[int]:
        level, site, yards = column
        return [*self.step[level, [-1, *yards[:-1]], yards].tolist(), *self.visit[site, yards].tolist()]

    def adds(self, columns: Sequence[Column]) -> csr_array:
        """A row per column: what it adds to the counts."""
        return count_matrix(list(map(self.counts, columns)), self.size)

    def columns_of(self, plan: Plan) -> list[Column]:
        """The plan's tours at every level, from its own depots and from the sites nearest to each."""
        legs, columns = self.problem.legs(plan.tours), []
        nearest = np.argsort(legs, axis=0, kind="stable")[: _START_COLUMNS // (self.depth * len(plan.tours))]
        for number, tour in enumerate(plan.tours):
            for site in sorted({*plan.depots, *nearest[:, number].tolist()}):
                if np.isfinite(legs[site, number]):
                    columns += [Column(level, site, min(tour, tour[::-1])) for level in range(self.depth)]
        return columns

    def with_spare_cost(self, prices: Prices) -> Prices:
        """Charge what is left of each closed site's cost to the yards that its walks keep going to.

        That only raises multipliers of the rows that tie visits to open sites, so the bound holds; and
        it spares the master most of the columns that would teach it the same.
        """
        spare = np.maximum(self.fixed - prices.counts[self.open], 0) * ~self.problem.required
        counts = prices.counts.copy()
        counts[self.open] += spare
        counts[self.visit] -= spare[:, None] * self._wanted / self._wanted.sum(axis=1, keepdims=True)
        return Prices(counts, prices.constant)

    def price(
        self, prices: Prices, stop: Callable[[], bool], per_site: int = 2, roughly: bool = False
    ) -> tuple[float, list[Column]]:
        """The bound that `prices` prove, and the walks that they underprice, the most first."""
        problem = self.problem
        opening = self.fixed - prices.counts[self.open]
        bound = prices.constant + np.where(problem.required, opening, np.minimum(opening, 0)).sum()
        visit, found = -prices.counts[self.visit], []
        sites, yards = visit.shape
        batches = min(sites, 1 + sites * (yards**2 + 2 * self.memory.size) // _BATCH_CELLS)
        self._wanted = 0.9 * self._wanted + 1e-4
        for level, weight in enumerate(self.weights):
            rebate = prices.counts[self.step[level]]
            step, leg = times(weight, problem.between) - rebate[:-1], times(weight, problem.reach)
            cheapest = 0.0
            for batch in np.array_split(np.arange(sites), batches):
                if stop():
                    return -np.inf, []
                out = leg[batch] - rebate[-1]
                walks = Walks(self._loads, self.memory, out, step, visit[batch], leg[batch], roughly)
                cheapest = min(cheapest, walks.cost.min())
                lasts = np.argsort(walks.cost, axis=1, kind="stable")[:, :per_site]
                costs = np.take_along_axis(walks.cost, lasts, axis=1)
                wanted = costs < -1e-9
                rows = np.nonzero(wanted)[0]
                traced = walks.walks(rows, lasts[wanted])
                for cost, site, walk in zip(
                    costs[wanted].tolist(), batch[rows].tolist(), traced, strict=True
                ):
                    self._wanted[site, list(walk)] += 1
                    found.append((cost, Column(level, site, min(walk, walk[::-1]))))
            bound += problem.vehicles * cheapest
        return float(bound), list(dict.fromkeys(column for _, column in sorted(found)))
