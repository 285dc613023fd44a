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
    StepRule,
    Values,
)
from railsite.depots.lagrangian.kernel.jit import inner
from railsite.depots.lagrangian.kernel.newton import maximise
from railsite.depots.lagrangian.kernel.routing import serve, shortest_paths
from railsite.depots.lagrangian.kernel.sizing import solve_sites

_FIRST_ITERATIONS = 25  # of Newton's method: a new row's multiplier has far to go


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
    rule: StepRule,
    d: int,
    step: float,
    with_stations: bool,
) -> None:
    """A multiplier rises where visits stay unserved, or where more is used than there is."""
    visits, price, unserved, used = net.visits[d], at.visit[d], scratch.unserved, scratch.interchanges
    mean, count, fresh = 0.0, 1e-300, 1 - rule.momentum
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
                    + rule.equipment * step * costs.equipment[site, fleet] * excess
                )
                at.equipment[d, site, fleet] = min(max(fee, 0), costs.later_equipment[d, site, fleet])
    for source in range(len(visits)):
        if visits[source] > 0:
            trend.visit[d, source] += fresh * (max(unserved[source], -2) - trend.visit[d, source])
            scale = abs(price[source]) + rule.mean * mean / count + rule.work_price * net.work[d, source]
            price[source] += step * scale * trend.visit[d, source]
    for station in range(len(used)):
        trend.station[d, station] += 0.5 * (
            min(used[station] / max(net.station_limit[d, station], 1e-9) - 1, 2) - trend.station[d, station]
        )
        if with_stations:
            scale = rule.station * (mean / count + at.station[d, station] + rule.work_price * net.work[d, 0])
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
    rule: StepRule,
    steps: Floats,
    start: int,
    stop: int,
    enough: float,
) -> tuple[float, int]:
    """Takes the `steps` from `start` to `stop`, or until the bound is `enough`. Returns it and how far it got.

    At the last step, or with enough, `values` are those of the multipliers and of that bound, without softening.
    """
    count, bound = len(net.visits), -math.inf
    for number in range(start, stop):
        step, size, depots, is_last = steps[number], 0.0, 0.0, number == len(steps) - 1
        for d in range(count):
            size += at.weight[d] * _prepare(net, at, values, scratch, d, number % 2 == 0)
        for site in range(len(values.site)):
            depots += 1 - average.levels[-1, site, 0]
        temperature = (
            rule.temperature * step * (1.5 * size / max(depots, 1) + rule.work_price * net.capacity[0, -1])
        )
        for site in range(len(values.site)):
            values.is_fresh[site], values.margin[site] = False, values.margin[site] - rule.drift * temperature
        iterations = int(rule.iterations) if number else _FIRST_ITERATIONS
        softness = rule.equipment_softness * step
        bound = maximise(
            net,
            costs,
            node,
            at,
            chosen,
            values,
            scratch,
            newton,
            rule,
            temperature,
            softness,
            iterations,
            enough,
        )
        if is_last or bound >= enough:
            bound = solve_sites(net, costs, node, at, chosen, values, scratch, 0.0, 0.0)
            if is_last or bound >= enough:
                return bound, number + 1
        for d in range(count):
            _step(net, costs, node, at, trend, chosen, scratch, rule, d, step, number % 2 == 1)
        news = max(1 - rule.memory, 1 / (number + 1))
        _blend(average.levels, chosen.levels, news)
        _blend(average.equipped, chosen.equipped, news)
    return -math.inf, stop
