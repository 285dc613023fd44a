"""The routing part of a site's subproblem, in one scenario `d`: shortest paths and a continuous knapsack."""

import math

import numpy as np

from railsite.arrays import Floats
from railsite.depots.lagrangian.kernel.arrays import Multipliers, Network, Node, RoutingScratch
from railsite.depots.lagrangian.kernel.jit import inner


@inner
def shortest_paths(net: Network, duals: Multipliers, scratch: RoutingScratch, d: int) -> None:
    """By Bellman and Ford, for all sites at once."""
    cost, successor, fee, links = scratch.hub_cost[d], scratch.hub_next[d], scratch.by_hub, net.hub_links[d]
    (hubs, sites), direct = cost.shape, net.hub_direct[d]
    for hub in range(hubs):
        fee[hub] = net.interchange_cost + duals.station[d, -1] + duals.station[d, net.hub_station[d, hub]]
        for site in range(sites):
            cost[hub, site], successor[hub, site] = direct[hub, site] + fee[hub], -1
    changes = 1
    while changes:
        changes = 0
        for link in range(len(links)):
            hub, onward = links[link, 0], links[link, 1]
            here, there, via, step = cost[hub], cost[onward], successor[hub], fee[hub]
            for site in range(sites):
                if there[site] + step < here[site]:
                    here[site], via[site], changes = there[site] + step, onward, 1


@inner
def _sort(
    sources: np.ndarray, rates: Floats, count: int, packed: np.ndarray, ordered: Floats, buckets: np.ndarray
) -> None:
    """A bucket sort of `sources` by `rates` into `packed` and `ordered`, the highest first."""
    top, buckets[count] = 1e-300, 0
    for place in range(count):
        top, buckets[place] = max(top, rates[place]), 0
    scale = (count - 1) / top
    for place in range(count):
        buckets[np.uint64(count - int(rates[place] * scale))] += 1
    for place in range(count):
        buckets[place + 1] += buckets[place]
    for place in range(count):
        bucket = np.uint64(count - 1 - int(rates[place] * scale))
        to = np.uint64(buckets[bucket])
        packed[to], ordered[to] = sources[place], rates[place]
        buckets[bucket] += 1
    for place in range(1, count):
        source, rate, slot = packed[place], ordered[place], place
        while slot and ordered[slot - 1] < rate:
            packed[slot], ordered[slot], slot = packed[slot - 1], ordered[slot - 1], slot - 1
        packed[slot], ordered[slot] = source, rate


@inner
def knapsack(
    net: Network, node: Node, duals: Multipliers, scratch: RoutingScratch, d: int, site: int, value: Floats
) -> None:
    """Fills each level with the visits that earn most per unit of work."""
    visits, work, fleet, price = net.visits[d], net.work[d], net.fleet[d], duals.visit[d]
    hubs = net.source_hubs[d]
    sources, raw, rates, sums = scratch.sources, scratch.rates[0], scratch.rates[1], scratch.by_fleet
    packed, direct, by_hub, count = scratch.packed[d, site], net.direct[d, site], scratch.by_hub, 0
    for hub in range(len(by_hub)):
        by_hub[hub] = scratch.hub_cost[d, hub, site]
    for source in range(len(visits)):
        gain = price[source] - min(direct[source], min(by_hub[hubs[source, 0]], by_hub[hubs[source, 1]]))
        sources[np.uint64(count)], raw[np.uint64(count)] = source, gain / work[source]
        count += gain > 0
    _sort(sources, raw, count, packed, rates, scratch.buckets)
    if len(sums):
        # A fleet's best visits share its equipment's price, and then earn at the rate they reach together.
        for each in range(len(sums)):
            fee = 0.0 if node.must_equip[d, site, each] else duals.equipment[d, site, each]
            sums[each, 0], sums[each, 1] = -fee if node.may_equip[d, site, each] else -math.inf, 0
            sums[each, 2] = 0
            scratch.sharing[d, site, each] = 0
        for place in range(count):
            each, load = fleet[packed[place]], visits[packed[place]] * work[packed[place]]
            sums[each, 0] += load * rates[place]
            sums[each, 1] += load
            sums[each, 2] = max(sums[each, 2], sums[each, 0] / sums[each, 1])
        offered, count = count, 0
        for place in range(offered):
            each = fleet[packed[place]]
            sources[count], raw[count] = packed[place], min(rates[place], sums[each, 2])
            scratch.sharing[d, site, each] += rates[place] >= sums[each, 2] * (1 - 1e-12)
            count += raw[count] > 0
        _sort(sources, raw, count, packed, rates, scratch.buckets)
    scratch.packed_count[d, site], place, filled, earned = count, 0, 0.0, 0.0
    for level in range(len(value)):
        capacity = net.capacity[site, level]
        while place < count:
            load = visits[packed[place]] * work[packed[place]]
            if filled + load > capacity:
                break
            filled, earned, place = filled + load, earned + load * rates[place], place + 1
        value[level] = -earned - ((capacity - filled) * rates[place] if place < count else 0)


@inner
def count_served(
    net: Network, scratch: RoutingScratch, d: int, site: int, share: Floats, equipped: Floats
) -> None:
    """With each level at its `share`: counts off the visits that the site takes, and their interchanges."""
    visits, work, hubs = net.visits[d], net.work[d], net.source_hubs[d]
    direct, capacity = net.direct[d, site], net.capacity[site]
    packed, count, taken = scratch.packed[d, site], scratch.packed_count[d, site], scratch.rates[0]
    sums = scratch.by_fleet
    filled, level, larger = 0.0, 1, 1 - share[0]  # `larger` is the share of the levels that are not yet full
    for place in range(count):
        load, part = visits[packed[place]] * work[packed[place]], 0.0
        while level < len(share) and capacity[level] < filled + load:
            part += share[level] * (capacity[level] - filled) / load
            larger, level = larger - share[level], level + 1
        filled, taken[place] = filled + load, part + larger
    # Sources that share a price are taken together, to the same extent.
    for each in range(len(sums)):
        sums[each, 0], sums[each, 1], sums[each, 2] = 0, 1e-300, 0
    for place in range(count if len(sums) else 0):
        each, load = net.fleet[d, packed[place]], visits[packed[place]] * work[packed[place]]
        if sums[each, 2] < scratch.sharing[d, site, each]:
            sums[each, 0] = sums[each, 0] + taken[place] * load
            sums[each, 1], sums[each, 2] = sums[each, 1] + load, sums[each, 2] + 1
    for each in range(len(sums)):
        equipped[each] = sums[each, 0] / sums[each, 1]
    entering, by_hub = scratch.by_hub, scratch.hub_cost[d]
    for hub in range(len(entering)):
        entering[hub] = 0
    for place in range(count):
        source, part = packed[place], taken[place]
        if len(sums) and sums[net.fleet[d, source], 2] > 0:
            part = equipped[net.fleet[d, source]]
            sums[net.fleet[d, source], 2] -= 1
        scratch.unserved[source] -= part
        one, other = hubs[source, 0], hubs[source, 1]
        first = one if by_hub[one, site] <= by_hub[other, site] else other
        entering[first] += part * visits[source] * (by_hub[first, site] < direct[source])
    for start in range(len(entering)):
        hub = start if entering[start] else -1
        while hub >= 0:
            scratch.interchanges[net.hub_station[d, hub]] += entering[start]
            scratch.interchanges[-1] += entering[start]
            hub = scratch.hub_next[d, hub, site]
