"""Prices on visits and interchanges, which split a scenario's routing into one knapsack per site.

This is the Lagrangian relaxation of the balance and interchange rows. Any prices give a valid bound.
"""

from dataclasses import dataclass

import numpy as np

from railsite.arrays import Floats
from railsite.depots.problem import Problem, Scenario


@dataclass(frozen=True, eq=False)
class Prices:
    visit: Floats  # by source
    gate: Floats  # a fee per interchange at each station with hubs
    budget: float  # a fee per interchange anywhere


@dataclass(frozen=True, eq=False)
class RoutingBound:
    """With depots at `levels`, routing costs at least `constant` less the sum of `saving[site, level]`."""

    constant: float
    saving: Floats


def delivery_costs(scenario: Scenario, prices: Prices) -> Floats:
    """[source, site]: the cheapest way for one visit, by any chain of interchanges, fees included."""
    cost = scenario.cost.copy()
    if not len(scenario.spoke_line):
        return cost
    fee = scenario.interchange_cost + prices.budget + prices.gate[scenario.hub_gate]
    by_hub = np.argsort(scenario.spoke_hub, kind="stable")
    hub_starts = np.searchsorted(scenario.spoke_hub[by_hub], np.arange(len(fee)))
    lines, line_starts = np.unique(scenario.spoke_line, return_index=True)
    while True:
        from_hub = np.minimum.reduceat(cost[scenario.spoke_line[by_hub]], hub_starts) + fee[:, None]
        by_interchange = np.minimum.reduceat(from_hub[scenario.spoke_hub], line_starts)
        if not (by_interchange < cost[lines]).any():
            return cost
        cost[lines] = np.minimum(cost[lines], by_interchange)


def site_savings(scenario: Scenario, margin: Floats, capacity: Floats) -> Floats:
    """[site, level]: the most that a depot earns from visits worth `margin[source, site]` each."""
    site, source = np.nonzero((margin.T > 0) & (scenario.visits > 0))
    worth, weight = margin[source, site], np.maximum(scenario.weight[source], 1e-9)
    order = np.lexsort((-worth / weight, site))
    visits = scenario.visits[source[order]]
    filled = np.concatenate([[0], np.cumsum(visits * weight[order])])
    earned = np.concatenate([[0], np.cumsum(visits * worth[order])])
    edges = np.searchsorted(site, np.arange(len(capacity) + 1))
    first, last = edges[:-1, None], edges[1:, None]
    reached = filled[first] + capacity
    saving = np.where(reached >= filled[last], earned[last], np.interp(reached, filled, earned)) - earned[first]
    return np.where(capacity > 0, saving, 0.0)


def routing_bound(
    problem: Problem, scenario: Scenario, prices: Prices, capacity_price: Floats | None = None
) -> RoutingBound:
    """`capacity_price` rewards, by part, capacity beyond what the scenario needs."""
    margin = prices.visit[:, None] - delivery_costs(scenario, prices)
    saving = site_savings(scenario, margin, problem.sizes.capacity)
    charged = prices.gate > 0
    constant = prices.visit @ scenario.visits - prices.gate[charged] @ scenario.gate_capacity[charged]
    if prices.budget > 0:
        constant -= prices.budget * scenario.interchange_budget
    if capacity_price is not None:
        constant += capacity_price @ scenario.capacity_needed
        saving += (capacity_price @ problem.part_sites)[:, None] * problem.sizes.capacity
    return RoutingBound(float(constant), saving)
