"""Prices on visits and interchanges, which split a scenario's routing into one knapsack per site.

This is the Lagrangian relaxation of the balance and interchange rows. Any prices give a valid bound.
"""

from dataclasses import dataclass

import numpy as np

from railsite.arrays import Floats, Ints
from railsite.depots.prices.interchanges import InterchangeGraph
from railsite.depots.problem.instance import Problem, Scenario


@dataclass(frozen=True, eq=False)
class Prices:
    visit: Floats  # by source
    gate: Floats  # a fee per interchange at each station with hubs
    budget: float  # a fee per interchange anywhere

    @classmethod
    def free(cls, scenario: Scenario) -> "Prices":
        return cls(np.zeros(len(scenario.visits)), np.zeros(len(scenario.gate_station)), 0.0)


@dataclass(frozen=True, eq=False)
class RoutingBound:
    """With depots at `levels`, routing costs at least `constant` less the sum of `saving[site, level]`."""

    constant: float
    saving: Floats


def delivery_costs(scenario: Scenario, prices: Prices) -> Floats:
    """[source, site]: the cheapest way for one visit, by any chain of interchanges, fees included."""
    fee = scenario.interchange_cost + prices.budget + prices.gate
    return InterchangeGraph([scenario]).delivery_costs(fee)


class Knapsacks:
    """Each site fills up with the visits that earn most per unit of workload, at `price` less `cost`.

    `owner` numbers the scenario of each source, where the sources of several are laid end to end.
    """

    def __init__(
        self,
        price: Floats,
        cost: Floats,
        visits: Floats,
        weight: Floats,
        capacity: Floats,
        owner: Ints | None = None,
    ) -> None:
        sites = len(capacity)
        source, site = np.divmod(np.flatnonzero(cost < np.where(visits[:, None] > 0, price, -np.inf)), sites)
        worth = np.broadcast_to(price, cost.shape)[source, site] - cost[source, site]
        weight = np.maximum(weight, 1e-9)[source]
        knapsack = site if owner is None else owner[source] * sites + site
        count = sites if owner is None else (owner[-1] + 1) * sites
        order = np.argsort(-worth / weight)
        order = order[np.argsort(knapsack[order].astype(np.min_scalar_type(count)), kind="stable")]
        self.source, self.site, self._knapsack = source[order], site[order], knapsack[order]
        self._capacity = capacity
        self._filled = np.append(0, np.cumsum(visits[self.source] * weight[order]))
        self._earned = np.append(0, np.cumsum(visits[self.source] * worth[order]))
        self._edges = np.searchsorted(self._knapsack, np.arange(count + 1))

    def savings(self) -> Floats:
        """[scenario, site, level]: the most that a depot of each size earns."""
        first, last = (
            edge.reshape(-1, len(self._capacity), 1) for edge in (self._edges[:-1], self._edges[1:])
        )
        reached = self._filled[first] + self._capacity
        earned = np.where(
            reached >= self._filled[last], self._earned[last], np.interp(reached, self._filled, self._earned)
        )
        return np.where(self._capacity > 0, earned - self._earned[first], 0.0)

    def taken(self, level_share: Floats) -> Floats:
        """For each `source` and `site`: the share of visits taken, given [scenario, site, level] shares."""
        first, last = (
            edge.reshape(-1, len(self._capacity), 1) for edge in (self._edges[:-1], self._edges[1:])
        )
        reached = np.minimum(self._filled[first] + self._capacity, self._filled[last])
        end = np.clip(np.interp(reached, self._filled, np.arange(len(self._filled))), first, last)
        whole = end.astype(np.int64)
        size = len(self._filled) + 1
        change = np.bincount(first.ravel(), level_share.sum(axis=2).ravel(), size).astype(float)
        change -= np.bincount(whole.ravel(), (level_share * (1 - (end - whole))).ravel(), size)
        change -= np.bincount(whole.ravel() + 1, (level_share * (end - whole)).ravel(), size)
        return np.cumsum(change)[: len(self.source)]


def site_savings(scenario: Scenario, price: Floats, cost: Floats, capacity: Floats) -> Floats:
    return np.asarray(Knapsacks(price, cost, scenario.visits, scenario.weight, capacity).savings()[0])


def routing_bound(
    problem: Problem, scenario: Scenario, prices: Prices, capacity_price: Floats | None = None
) -> RoutingBound:
    """`capacity_price` rewards, by part, capacity beyond what the scenario needs."""
    saving = site_savings(
        scenario, prices.visit[:, None], delivery_costs(scenario, prices), problem.sizes.capacity
    )
    charged = prices.gate > 0
    constant = prices.visit @ scenario.visits - prices.gate[charged] @ scenario.gate_capacity[charged]
    if prices.budget > 0:
        constant -= prices.budget * scenario.interchange_budget
    if capacity_price is not None:
        constant += capacity_price @ scenario.capacity_needed
        saving += (capacity_price @ problem.part_sites)[:, None] * problem.sizes.capacity
    return RoutingBound(float(constant), saving)
