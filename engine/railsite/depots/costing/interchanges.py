"""The cheapest chains of interchanges from each line towards each site."""

import numpy as np

from railsite.arrays import Floats
from railsite.depots.problem.instance import Scenario


def shortest_paths(scenario: Scenario, fee: Floats) -> Floats:
    """[source, site]: one visit's least cost, at each station's `fee` per interchange. By Bellman-Ford."""
    cost = scenario.cost.copy()
    if not len(scenario.hub_station):
        return cost
    lines, first, spokes = np.unique(scenario.spoke_line, return_index=True, return_counts=True)
    one, other = scenario.spoke_hub[first], scenario.spoke_hub[first + spokes - 1]
    # [hub, place]: its lines, with the last repeated where a hub has fewer than the others.
    degree = np.bincount(scenario.spoke_hub)[:, None]
    place = degree.cumsum(axis=0) - degree + np.minimum(np.arange(degree.max()), degree - 1)
    hub_lines = scenario.spoke_line[np.argsort(scenario.spoke_hub, kind="stable")][place.T]
    hub_fee = fee[scenario.hub_station, None]
    while True:
        from_hub = cost[hub_lines].min(axis=0) + hub_fee
        onward = np.minimum(from_hub[one], from_hub[other])
        if not (onward < cost[lines]).any():
            return cost
        cost[lines] = np.minimum(cost[lines], onward)
