"""What each site would earn at the duals of a routing LP: a continuous knapsack."""

import numpy as np

from railsite.arrays import Bools, Floats, Ints
from railsite.depots.problem.instance import Scenario


class Knapsacks:
    """Each site fills up with the visits that earn most per unit of workload, at `price` less `cost`.

    `fee[site, fleet]` is due for taking any of a fleet's visits; it has no columns if there is none.
    """

    def __init__(
        self, scenario: Scenario, price: Floats, cost: Floats, capacity: Floats, fee: Floats
    ) -> None:
        sites, visits = len(capacity), scenario.visits
        source, site = np.nonzero(cost < np.where(visits[:, None] > 0, price, -np.inf))
        worth = np.broadcast_to(price, cost.shape)[source, site] - cost[source, site]
        weight, charge = np.maximum(scenario.weight, 1e-9)[source], np.zeros(len(source))
        if fee.size:
            charge = _share_fees(
                site * fee.shape[1] + scenario.fleet[source], fee.ravel(), worth, weight, visits[source]
            )
            worth = worth - charge / visits[source]
        order = _best_first(site, sites, worth / weight)
        order = order[worth[order] > 1e-12]
        self._fleet, self._charge, self._fee = scenario.fleet[source[order]], charge[order], fee
        self._capacity = capacity
        self._filled = np.append(0, np.cumsum(visits[source[order]] * weight[order]))
        self._earned = np.append(0, np.cumsum(visits[source[order]] * worth[order]))
        self._edges = np.searchsorted(site[order], np.arange(sites + 1))

    def savings(self) -> Floats:
        """[site, level]: the most that a depot of each size earns."""
        first, last = self._edges[:-1, None], self._edges[1:, None]
        reached = self._filled[first] + self._capacity
        earned = np.where(
            reached >= self._filled[last], self._earned[last], np.interp(reached, self._filled, self._earned)
        )
        return np.where(self._capacity > 0, earned - self._earned[first], 0.0)

    def fleets_taken(self, site: int, level: int) -> Bools:
        """The fleets whose visits, in a depot of this size, pay a good part of their fee."""
        first, last = self._edges[site : site + 2]
        inside = self._filled[first:last] < self._filled[first] + self._capacity[site, level]
        paid = np.bincount(self._fleet[first:last], self._charge[first:last] * inside, self._fee.shape[1])
        return np.asarray(paid > 0.4 * self._fee[site])


def _best_first(group: Ints, groups: int, value: Floats) -> Ints:
    """An order by group, and within each by falling value."""
    order = np.argsort(-value)
    return order[np.argsort(group[order].astype(np.min_scalar_type(groups)), kind="stable")]


def _share_fees(piece: Ints, fee: Floats, worth: Floats, weight: Floats, visits: Floats) -> Floats:
    """Each entry's part in the fee of its piece of equipment.

    Any split of a fee gives a valid bound. The best takes it from the visits that earn most, levelling them.
    """
    charge = np.zeros(len(piece))
    if not len(order := _best_first(piece, len(fee), worth / weight)):
        return charge
    starts = np.flatnonzero(np.diff(piece[order], prepend=-1))
    lengths = np.diff(starts, append=len(order))
    earned, load = (visits * worth)[order], (visits * weight)[order]

    def running(values: Floats) -> Floats:
        total = np.cumsum(values)
        return np.asarray(total - np.repeat(total[starts] - values[starts], lengths))

    rate = (running(earned) - fee[piece[order]]) / np.maximum(running(load), load)
    level = np.repeat(np.maximum(np.maximum.reduceat(rate, starts), 0), lengths)
    charge[order] = np.maximum(earned - level * load, 0)
    total = np.bincount(piece, charge, len(fee))  # above the fee only by rounding
    return np.asarray(charge * np.divide(fee, total, out=np.ones(len(fee)), where=total > fee)[piece])
