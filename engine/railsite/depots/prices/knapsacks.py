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
    """With depots at `levels`, routing costs at least `constant` less the sum of `saving[site, level]`.

    That includes equipment bought later, once the `fee` of each piece that was bought now is taken off.
    """

    constant: float
    saving: Floats
    fee: Floats  # [site, fleet]


def delivery_costs(scenario: Scenario, prices: Prices) -> Floats:
    """[source, site]: the cheapest way for one visit, by any chain of interchanges, fees included."""
    fee = scenario.interchange_cost + prices.budget + prices.gate
    return InterchangeGraph([scenario]).delivery_costs(fee)


class Knapsacks:
    """Each site fills up with the visits that earn most per unit of workload, at `price` less `cost`.

    `owner` numbers the scenario of each source, where the sources of several are laid end to end.
    `set_up` is each source's fleet, and the fee [scenario, site, fleet] for taking any of a fleet's visits.
    """

    def __init__(
        self,
        price: Floats,
        cost: Floats,
        visits: Floats,
        weight: Floats,
        capacity: Floats,
        owner: Ints | None = None,
        set_up: tuple[Ints, Floats] | None = None,
    ) -> None:
        sites = len(capacity)
        source, site = np.divmod(np.flatnonzero(cost < np.where(visits[:, None] > 0, price, -np.inf)), sites)
        worth = np.broadcast_to(price, cost.shape)[source, site] - cost[source, site]
        weight = np.maximum(weight, 1e-9)[source]
        knapsack = site if owner is None else owner[source] * sites + site
        count = sites if owner is None else (owner[-1] + 1) * sites
        if set_up is not None and set_up[1].size:
            self._fee = set_up[1]
            self._piece = knapsack * self._fee.shape[-1] + set_up[0][source]
            self._charge = _share_fees(self._piece, self._fee.ravel(), worth, weight, visits[source])
            worth = worth - self._charge / visits[source]
        order = _best_first(knapsack, count, worth / weight)
        self._order = order = order[worth[order] > 1e-12]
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

    def equipment_use(self, taken: Floats) -> Floats:
        """[scenario, site, fleet]: the share of each fee that the `taken` visits pay."""
        paid = np.bincount(self._piece[self._order], taken * self._charge[self._order], self._fee.size)
        return paid.reshape(self._fee.shape) / np.maximum(self._fee, 1e-9)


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


def routing_bound(
    problem: Problem,
    scenario: Scenario,
    prices: Prices,
    rule_price: Floats | None = None,
    fee: Floats | None = None,
) -> RoutingBound:
    """`rule_price` rewards whatever the scenario has beyond the rules' totals; `fee` is on equipment."""
    for_sale = problem.service.for_sale
    fee = (
        np.zeros(for_sale.shape)
        if fee is None
        else np.clip(fee, 0, problem.later_price(scenario.factors[0])) * for_sale
    )
    saving = Knapsacks(
        prices.visit[:, None],
        delivery_costs(scenario, prices),
        scenario.visits,
        scenario.weight,
        problem.sizes.capacity,
        set_up=(scenario.fleet, fee[None]),
    ).savings()[0]
    charged = prices.gate > 0
    constant = prices.visit @ scenario.visits - prices.gate[charged] @ scenario.gate_capacity[charged]
    if prices.budget > 0:
        constant -= prices.budget * scenario.interchange_budget
    if rule_price is not None:
        constant += rule_price @ scenario.least
        saving += problem.rules.reward(rule_price)
    return RoutingBound(float(constant), saving, fee)
