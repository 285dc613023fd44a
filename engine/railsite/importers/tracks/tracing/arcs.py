"""A graph whose costs can change between searches without building it again."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from railsite.arrays import Bools, Floats, Ints


def both_ways(ends: Ints, usable: Bools) -> tuple[Ints, Ints, Ints]:
    """The tail, head and edge of an arc in each direction of every usable edge."""
    return ends[usable].T.ravel(), ends[usable, ::-1].T.ravel(), np.tile(np.flatnonzero(usable), 2)


class Arcs:
    """Arcs as the matrix that scipy searches; of parallel ones, the cheapest."""

    def __init__(self, tail: Ints, head: Ints, edge: Ints, cost: Floats, size: int) -> None:
        order = np.argsort(cost[edge], kind="stable")
        self._keys, first = np.unique((tail * size + head)[order], return_index=True)
        self.edge, self._size = edge[order[first]], size
        starts = np.searchsorted(self._keys, np.arange(size + 1) * size).astype(np.int32)
        self._structure = (self._keys % size).astype(np.int32), starts

    def matrix(self, cost: Floats) -> csr_array:
        return csr_array((cost[self.edge], *self._structure), shape=(self._size, self._size))

    def way(self, cost: Floats, start: int, end: int, limit: float) -> Ints:
        """The edges of the cheapest way, which must lie within `limit`."""
        previous = dijkstra(self.matrix(cost), indices=start, limit=limit + 1, return_predecessors=True)[1]
        nodes = [end]
        while nodes[-1] != start:
            nodes.append(int(previous[nodes[-1]]))
        return self.edges_along(np.array(nodes[::-1]))

    def edges_along(self, nodes: Ints) -> Ints:
        return np.asarray(self.edge[np.searchsorted(self._keys, nodes[:-1] * self._size + nodes[1:])])
