"""The subgradient method, with momentum, on the multipliers of visits, interchanges and equipment."""

import math

from railsite.arrays import Floats
from railsite.depots.lagrangian.kernel.arrays import (
    Choices,
    Costs,
    Multipliers,
    Network,
    NewtonScratch,
    Node,
    RoutingScratch,
    Scales,
    Values,
)
from railsite.depots.lagrangian.kernel.jit import inner
from railsite.depots.lagrangian.kernel.newton import maximise
from railsite.depots.lagrangian.kernel.routing import serve, shortest_paths
from railsite.depots.lagrangian.kernel.sizing import solve_sites

_MOMENTUM = 0.7
_MEMORY = 0.85  # of the average of the choices
_EQUIPMENT_PACE = 1.5
_TEMPERATURE = 0.06  # as a share of what one step can change in a depot's earnings
_DRIFT = 4.0  # temperatures a step by which a closed site is taken to come nearer to opening
_ITERATIONS, _FIRST_ITERATIONS = 5, 15  # of Newton's method; a new row's multiplier has far to go


@inner
def _prepare(
    net: Network, at: Multipliers, values: Values, scratch: RoutingScratch, d: int, with_paths: bool
) -> float:
    """Returns the sum over all visits of their multipliers' sizes."""
    if with_paths:
        shortest_paths(net, at, scratch, d)
    constant, size = 0.0, 0.0
    for source in range(net.visits.shape[1]):
        constant += at.visit[d, source] * net.visits[d, source]
        size += abs(at.visit[d, source]) * net.visits[d, source]
    for station in range(at.station.shape[1]):
        constant -= at.station[d, station] * net.station_limit[d, station]
    values.constant[d] = constant
    return size


@inner
def _step(
    net: Network,
    costs: Costs,
    node: Node,
    at: Multipliers,
    trend: Multipliers,
    chosen: Choices,
    scratch: RoutingScratch,
    scales: Scales,
    d: int,
    step: float,
    with_stations: bool,
) -> None:
    """A multiplier rises where visits stay unserved, or where more is used than there is."""
    visits, price, unserved, used = net.visits[d], at.visit[d], scratch.unserved, scratch.interchanges
    mean, count, fresh = 0.0, 1e-300, 1 - _MOMENTUM
    for source in range(len(visits)):
        unserved[source], mean, count = 1, mean + abs(price[source]) * visits[source], count + visits[source]
    for station in range(len(used)):
        used[station] = 0
    for site in range(len(costs.level)):
        share, equipped = chosen.levels[d, site], chosen.equipped[d, site]
        for fleet in range(len(equipped)):
            equipped[fleet] = 0
        if share[0] < 0.9999:
            serve(net, scratch, d, site, share, equipped)
        for fleet in range(len(equipped)):
            if node.must_equip[d, site, fleet]:
                equipped[fleet] = 1 - share[0]
            if node.may_equip[-1, site, fleet] and not node.must_equip[-1, site, fleet]:
                excess = equipped[fleet] - chosen.equipped[-1, site, fleet]
                fee = (
                    at.equipment[d, site, fleet]
                    + _EQUIPMENT_PACE * step * costs.equipment[site, fleet] * excess
                )
                at.equipment[d, site, fleet] = min(max(fee, 0), costs.later_equipment[d, site, fleet])
    for source in range(len(visits)):
        if visits[source] > 0:
            trend.visit[d, source] += fresh * (max(unserved[source], -2) - trend.visit[d, source])
            scale = abs(price[source]) + 0.5 * mean / count + scales.work_price * net.work[d, source]
            price[source] += step * scale * trend.visit[d, source]
    for station in range(len(used)):
        trend.station[d, station] += 0.5 * (
            min(used[station] / max(net.station_limit[d, station], 1e-9) - 1, 2) - trend.station[d, station]
        )
        if with_stations:
            scale = mean / count + at.station[d, station] + scales.work_price * net.work[d, 0]
            at.station[d, station] = max(at.station[d, station] + step * scale * trend.station[d, station], 0)


@inner
def _blend(average: Floats, latest: Floats, news: float) -> None:
    for stage in range(average.shape[0]):
        for site in range(average.shape[1]):
            for each in range(average.shape[2]):
                average[stage, site, each] += news * (latest[stage, site, each] - average[stage, site, each])


def ascend(
    net: Network,
    costs: Costs,
    node: Node,
    at: Multipliers,
    trend: Multipliers,
    chosen: Choices,
    average: Choices,
    values: Values,
    scratch: RoutingScratch,
    newton: NewtonScratch,
    scales: Scales,
    steps: Floats,
    start: int,
    stop: int,
    enough: float,
) -> tuple[float, int]:
    """Takes the `steps` from `start` to `stop`. Returns the bound, if there is one yet, and how far it got.

    There is one at the last step, or once it is `enough`. `values` then belong to it, without softening.
    """
    count, bound = len(net.visits), -math.inf
    for number in range(start, stop):
        step, size, depots, is_last = steps[number], 0.0, 0.0, number == len(steps) - 1
        for d in range(count):
            size += at.weight[d] * _prepare(net, at, values, scratch, d, number % 2 == 0)
        for site in range(len(values.site)):
            depots += 1 - average.levels[-1, site, 0]
        temperature = (
            _TEMPERATURE * step * (1.5 * size / max(depots, 1) + scales.work_price * net.capacity[0, -1])
        )
        for site in range(len(values.site)):
            values.is_fresh[site], values.margin[site] = False, values.margin[site] - _DRIFT * temperature
        iterations = _ITERATIONS if number else _FIRST_ITERATIONS
        bound = maximise(
            net,
            costs,
            node,
            at,
            chosen,
            values,
            scratch,
            newton,
            scales,
            temperature,
            step,
            iterations,
            enough,
        )
        if is_last or bound >= enough:
            bound = solve_sites(net, costs, node, at, chosen, values, scratch, 0.0, 0.0)
            if is_last or bound >= enough:
                return bound, number + 1
        for d in range(count):
            _step(net, costs, node, at, trend, chosen, scratch, scales, d, step, number % 2 == 1)
        news = max(1 - _MEMORY, 1 / (number + 1))
        _blend(average.levels, chosen.levels, news)
        _blend(average.equipped, chosen.equipped, news)
    return -math.inf, stop
