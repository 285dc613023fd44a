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
from railsite.depots.lagrangian.kernel.routing import count_served, shortest_paths
from railsite.depots.lagrangian.kernel.sizing import solve_sites

_MOMENTUM = 0.7
_AVERAGE_DECAY = 0.85  # of the average of the choices
_EQUIPMENT_STEP = 1.5
_TEMPERATURE = 0.06  # as a share of what one step can change in a depot's earnings
_MARGIN_DECAY = 4.0  # temperatures a step by which a closed site is taken to come nearer to opening
_ITERATIONS, _FIRST_ITERATIONS = 5, 15  # of Newton's method; a new row's multiplier has far to go


@inner
def _constant_term(
    net: Network, duals: Multipliers, values: Values, scratch: RoutingScratch, d: int, with_paths: bool
) -> float:
    """Into `values.constant`. Returns the sum over all visits of their multipliers' sizes."""
    if with_paths:
        shortest_paths(net, duals, scratch, d)
    constant, size = 0.0, 0.0
    for source in range(net.visits.shape[1]):
        constant += duals.visit[d, source] * net.visits[d, source]
        size += abs(duals.visit[d, source]) * net.visits[d, source]
    for station in range(duals.station.shape[1]):
        constant -= duals.station[d, station] * net.station_limit[d, station]
    values.constant[d] = constant
    return size


@inner
def _step(
    net: Network,
    costs: Costs,
    node: Node,
    duals: Multipliers,
    direction: Multipliers,
    chosen: Choices,
    scratch: RoutingScratch,
    scales: Scales,
    d: int,
    step: float,
    with_stations: bool,
) -> None:
    """A multiplier rises where visits stay unserved, or where more is used than there is."""
    visits, price, unserved, used = net.visits[d], duals.visit[d], scratch.unserved, scratch.interchanges
    mean, count, rate = 0.0, 1e-300, 1 - _MOMENTUM
    for source in range(len(visits)):
        unserved[source], mean, count = 1, mean + abs(price[source]) * visits[source], count + visits[source]
    for station in range(len(used)):
        used[station] = 0
    for site in range(len(costs.level)):
        share, equipped = chosen.levels[d, site], chosen.equipped[d, site]
        for fleet in range(len(equipped)):
            equipped[fleet] = 0
        if share[0] < 0.9999:
            count_served(net, scratch, d, site, share, equipped)
        for fleet in range(len(equipped)):
            if node.must_equip[d, site, fleet]:
                equipped[fleet] = 1 - share[0]
            if node.may_equip[-1, site, fleet] and not node.must_equip[-1, site, fleet]:
                excess = equipped[fleet] - chosen.equipped[-1, site, fleet]
                fee = (
                    duals.equipment[d, site, fleet]
                    + _EQUIPMENT_STEP * step * costs.equipment[site, fleet] * excess
                )
                duals.equipment[d, site, fleet] = min(max(fee, 0), costs.later_equipment[d, site, fleet])
    for source in range(len(visits)):
        if visits[source] > 0:
            direction.visit[d, source] += rate * (max(unserved[source], -2) - direction.visit[d, source])
            scale = abs(price[source]) + 0.5 * mean / count + scales.work_price * net.work[d, source]
            price[source] += step * scale * direction.visit[d, source]
    for station in range(len(used)):
        direction.station[d, station] += 0.5 * (
            min(used[station] / max(net.station_limit[d, station], 1e-9) - 1, 2)
            - direction.station[d, station]
        )
        if with_stations:
            scale = mean / count + duals.station[d, station] + scales.work_price * net.work[d, 0]
            duals.station[d, station] = max(
                duals.station[d, station] + step * scale * direction.station[d, station], 0
            )


@inner
def _update_average(average: Floats, latest: Floats, rate: float) -> None:
    for stage in range(average.shape[0]):
        for site in range(average.shape[1]):
            for each in range(average.shape[2]):
                average[stage, site, each] += rate * (latest[stage, site, each] - average[stage, site, each])


def ascend(
    net: Network,
    costs: Costs,
    node: Node,
    duals: Multipliers,
    direction: Multipliers,
    chosen: Choices,
    average: Choices,
    values: Values,
    scratch: RoutingScratch,
    newton: NewtonScratch,
    scales: Scales,
    steps: Floats,
    start: int,
    stop: int,
    cutoff: float,
) -> tuple[float, int]:
    """Takes the `steps` from `start` to `stop`. Returns the bound, if there is one yet, and how far it got.

    There is one at the last step, or once it reaches `cutoff`. `values` then belong to it, unsmoothed.
    """
    count, bound = len(net.visits), -math.inf
    for number in range(start, stop):
        step, size, depots, is_last = steps[number], 0.0, 0.0, number == len(steps) - 1
        for d in range(count):
            size += duals.weight[d] * _constant_term(net, duals, values, scratch, d, number % 2 == 0)
        for site in range(len(values.site)):
            depots += 1 - average.levels[-1, site, 0]
        temperature = (
            _TEMPERATURE * step * (1.5 * size / max(depots, 1) + scales.work_price * net.capacity[0, -1])
        )
        for site in range(len(values.site)):
            values.is_fresh[site] = False
            values.margin[site] = values.margin[site] - _MARGIN_DECAY * temperature
        iterations = _ITERATIONS if number else _FIRST_ITERATIONS
        bound = maximise(
            net,
            costs,
            node,
            duals,
            chosen,
            values,
            scratch,
            newton,
            scales,
            temperature,
            step,
            iterations,
            cutoff,
        )
        if is_last or bound >= cutoff:
            bound = solve_sites(net, costs, node, duals, chosen, values, scratch, 0.0, 0.0)
            if is_last or bound >= cutoff:
                return bound, number + 1
        for d in range(count):
            _step(net, costs, node, duals, direction, chosen, scratch, scales, d, step, number % 2 == 1)
        rate = max(1 - _AVERAGE_DECAY, 1 / (number + 1))
        _update_average(average.levels, chosen.levels, rate)
        _update_average(average.equipped, chosen.equipped, rate)
    return -math.inf, stop
