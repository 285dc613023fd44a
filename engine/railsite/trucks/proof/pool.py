"""The master's LP with every link row at once, solved only roughly.

A simplex master must learn those rows one by one, and its prices jump from corner to corner. These move
smoothly, so that far fewer rounds of pricing are needed.
"""

from collections.abc import Callable, Iterable
from itertools import compress

import numpy as np
from scipy.sparse import vstack

from railsite.arrays import Bools, Floats
from railsite.trucks.problem import Plan
from railsite.trucks.proof.first_order import LinearProgram, approach
from railsite.trucks.proof.relaxation import Column, Prices, Relaxation, count_matrix
from railsite.trucks.proof.rows import Row, cover_rows, fleet_rows, link_row, link_weights, weights_of

_KEPT_PER_SITE = 70
_KEPT = (1000, 6000)
_IN_USE = 1e-6


class Pool:
    """Its variables are the sites, then the walks. Its rows are covers, fleet rows, links, then cuts."""

    def __init__(self, space: Relaxation, plan: Plan) -> None:
        self._space, problem = space, space.problem
        self._sites, self._covers = len(space.open), space.depth * len(problem.yards)
        rows = [*cover_rows(space), *fleet_rows(space)]
        self._links = slice(len(rows), len(rows) + space.visit.size)
        self._weighs = vstack([weights_of(space, rows), link_weights(space)], format="csr")
        self._least = np.append([row.least for row in rows], np.zeros(space.visit.size))
        self._cuts: list[Row] = []
        self._duals = np.zeros(len(self._least))
        self._duals[: self._covers] = np.outer(space.weights, _shares_of_travel(space, plan)).ravel()
        self._columns: list[Column] = []
        self._adds = count_matrix(space.open[:, None].tolist(), space.size)
        self._cost = space.fixed
        self._values = np.isin(np.arange(self._sites), plan.depots).astype(np.float64)
        self.add_columns(space.columns_of(plan))

    @property
    def value(self) -> float:
        """An estimate of the LP's optimum, which proves nothing."""
        return float(self._cost @ self._values)

    @property
    def counts(self) -> Floats:
        return np.asarray(self._values @ self._adds)

    def improve(self, stop: Callable[[], bool]) -> Prices:
        lower = np.append(1.0 * self._space.problem.required, np.zeros(len(self._columns)))
        # A limit on a walk would take a price that pricing knows nothing of.
        upper = np.append(np.ones(self._sites), np.full(len(self._columns), np.inf))
        terms = (self._weighs @ self._adds.T).tocsr()
        lp = LinearProgram(terms, self._cost, lower, upper, self._least, self._covers)
        self._values, self._duals = approach(lp, self._values, self._duals, stop)
        return Prices(self._duals @ self._weighs, float(self._duals @ self._least))

    def add_columns(self, columns: Iterable[Column]) -> None:
        known = set(self._columns)
        new = [column for column in columns if column not in known]
        self._columns += new
        self._adds = vstack([self._adds, self._space.adds(new)], format="csr")
        self._cost = np.append(self._cost, list(map(self._space.cost, new)))
        self._values = np.append(self._values, np.zeros(len(new)))

    def add_cuts(self, rows: Iterable[Row]) -> None:
        known = {row.key for row in self._cuts}
        new = [row for row in rows if row.key not in known]
        self._cuts += new
        self._weighs = vstack([self._weighs, weights_of(self._space, new)], format="csr")
        self._least = np.append(self._least, [row.least for row in new])
        self._duals = np.append(self._duals, np.zeros(len(new)))

    def shrink(self, prices: Prices) -> None:
        """Drop the dearest walks that are not in use, and the cuts without a price."""
        reduced = np.where(self._values > _IN_USE, -np.inf, self._cost - self._adds @ prices.counts)
        reduced[: self._sites] = -np.inf
        rank = np.argsort(np.argsort(reduced, kind="stable"))
        kept: Bools = rank < self._sites + np.clip(_KEPT_PER_SITE * self._sites, *_KEPT)
        self._columns = list(compress(self._columns, kept[self._sites :]))
        self._adds, self._cost, self._values = self._adds[kept], self._cost[kept], self._values[kept]
        kept = (self._duals > 0) | (np.arange(len(self._duals)) < self._links.stop)
        self._cuts = list(compress(self._cuts, kept[self._links.stop :]))
        self._weighs, self._least, self._duals = self._weighs[kept], self._least[kept], self._duals[kept]

    def in_use(self) -> tuple[list[Row], list[Column]]:
        """The rows with a price and the walks with a value: what an exact master should start from."""
        priced = np.argwhere(self._duals[self._links].reshape(self._space.visit.shape) > 0).tolist()
        links = [link_row(self._space, site, yard) for site, yard in priced]
        return links + self._cuts, list(compress(self._columns, self._values[self._sites :] > _IN_USE))


def _shares_of_travel(space: Relaxation, plan: Plan) -> Floats:
    """First prices: the plan's travel, shared out half by the yard and half by its demand."""
    problem = space.problem
    travel = (plan.cost - problem.fixed[list(plan.depots)].sum()) / problem.weights.sum()
    return np.asarray(travel / 2 * (1 / len(problem.demand) + problem.demand / problem.demand.sum()))
