"""A site's subproblem: its level and equipment now, and its move in each scenario.

At a `temperature` above 0 each minimum is a soft one, which is lower, and near-ties share the choice.
"""

import math

from railsite.arrays import Floats
from railsite.depots.lagrangian.kernel.arrays import (
    Choices,
    Costs,
    Multipliers,
    Network,
    Node,
    RoutingScratch,
    Values,
)
from railsite.depots.lagrangian.kernel.jit import inner
from railsite.depots.lagrangian.kernel.routing import knapsack

NEGLIGIBLE = 8.0  # in temperatures behind the best choice


@inner
def _soft_min(one: float, other: float, temperature: float) -> float:
    """A polynomial stands in for log(1 + exp(-x)), to within 0.013: it is several times as quick."""
    if abs(one - other) < 11 * temperature:
        near = 1 - abs(one - other) / (11 * temperature)
        squared = near * near
        return min(one, other) - 0.693 * temperature * (squared * squared) * (squared * squared)
    return min(one, other)


@inner
def _choose_moves(
    costs: Costs, node: Node, duals: Multipliers, values: Values, site: int, temperature: float
) -> float:
    """Adds each scenario's best move to each level's cost now. Returns the least loss by opening later."""
    cost, levels, margin = values.reduced_cost[site], costs.level.shape[1], math.inf
    for d in range(len(values.later)):
        later, after = values.later[d, site], values.after_move[d, site]
        growing, fees = costs.growing[d, site], 0.0
        for fleet in range(costs.equipment.shape[1]):
            fees += duals.equipment[d, site, fleet] if node.must_equip[d, site, fleet] else 0
        for level in range(levels):
            allowed = node.levels[d, site, level]
            later[level] = values.knapsack[d, site, level] + (fees if level else 0) if allowed else math.inf
        for row in range(len(node.amount)):
            price = duals.row[d, row]
            for level in range(levels if price else 0):
                later[level] -= price * node.amount[row, site, level]
        grown, opened = math.inf, math.inf
        for level in range(levels - 1, 0, -1):
            after[level] = later[level]
            if costs.recovery:
                grown = _soft_min(grown, growing[level] + later[level], temperature)
                after[level] = _soft_min(
                    grown - growing[level], costs.closing[d, site, level] + later[0], temperature
                )
                opened = _soft_min(opened, costs.opening[d, site, level] + later[level], temperature)
        after[0] = _soft_min(later[0], opened, temperature)
        margin = min(margin, opened - later[0]) if later[0] < math.inf else -math.inf
        for level in range(levels):
            cost[level] += duals.weight[d] * after[level] if after[level] < math.inf else math.inf
    return margin


@inner
def _choose_equipment(
    costs: Costs, node: Node, duals: Multipliers, values: Values, site: int, smoothing: float, bought: Floats
) -> float:
    """What equipment adds to an open depot now: its price, less what the scenarios pay for it."""
    added = 0.0
    for fleet in range(len(bought)):
        reduced, bought[fleet] = costs.equipment[site, fleet], 0
        if node.may_equip[-1, site, fleet]:
            width = smoothing * reduced
            for d in range(len(duals.equipment)):
                reduced -= duals.weight[d] * duals.equipment[d, site, fleet]
            for row in range(len(node.amount)):
                reduced -= duals.row[-1, row] * node.equipment_amount[row, site, fleet]
            if node.must_equip[-1, site, fleet] or reduced <= -width:
                bought[fleet], added = 1, added + reduced
            elif reduced < width:
                bought[fleet] = 0.5 - reduced / (2 * width)
                added -= width * bought[fleet] * bought[fleet]
        values.equipment_reduced_cost[site, fleet] = reduced
    return added


@inner
def solve_sites(
    net: Network,
    costs: Costs,
    node: Node,
    duals: Multipliers,
    chosen: Choices,
    values: Values,
    scratch: RoutingScratch,
    temperature: float,
    smoothing: float,
) -> float:
    """The Lagrangian function. With a `temperature`, sites with a wide `margin` are taken to stay closed."""
    bound, count, levels = 0.0, len(values.later), costs.level.shape[1]
    for stage in range(count + 1):
        bound += duals.weight[stage] * values.constant[stage]
        for row in range(len(node.amount)):
            bound += (
                duals.weight[stage] * duals.row[stage, row] * node.least[stage, row]
                if duals.row[stage, row]
                else 0
            )
    for site in range(len(values.site)):
        cost, share, bought = values.reduced_cost[site], chosen.levels[-1, site], chosen.equipped[-1, site]
        if temperature and values.margin[site] > NEGLIGIBLE * temperature:
            bound += values.site[site]
            continue
        equipping = _choose_equipment(costs, node, duals, values, site, smoothing, bought)
        for d in range(0 if values.is_fresh[site] else count):
            knapsack(net, node, duals, scratch, d, site, values.knapsack[d, site])
        values.is_fresh[site] = True
        for level in range(levels):
            allowed = node.levels[-1, site, level]
            cost[level] = costs.level[site, level] + (equipping if level else 0) if allowed else math.inf
            for row in range(len(node.amount)):
                cost[level] -= duals.row[-1, row] * node.amount[row, site, level]
        margin = _choose_moves(costs, node, duals, values, site, temperature)
        for level in range(1, levels):
            margin = min(margin, cost[level] - cost[0]) if cost[0] < math.inf else -math.inf
        lowest, total = math.inf, 0.0
        for level in range(levels):
            lowest = min(lowest, cost[level])
        if lowest == math.inf:
            return lowest
        for level in range(levels):
            cost[level] -= lowest
            is_near = 0 < cost[level] < NEGLIGIBLE * temperature
            share[level] = math.exp(-cost[level] / temperature) if is_near else 1.0 * (cost[level] == 0)
            total += share[level]
        for level in range(levels):
            share[level] /= total
        for fleet in range(len(bought)):
            bought[fleet] *= 1 - share[0]
        values.margin[site], values.site[site] = margin, lowest - temperature * math.log(total)
        bound += values.site[site]
    return bound


@inner
def move_shares(
    costs: Costs, values: Values, d: int, site: int, now: int, temperature: float, share: Floats
) -> None:
    """By level: how often the site ends there in scenario `d`, if it is at level `now`."""
    later, best, total = values.later[d, site], values.after_move[d, site, now], 0.0
    for level in range(len(share)):
        move = math.inf
        if level == now:
            move = 0.0
        elif costs.recovery and not now:
            move = costs.opening[d, site, level]
        elif costs.recovery and not level:
            move = costs.closing[d, site, now]
        elif costs.recovery and level > now:
            move = costs.growing[d, site, level] - costs.growing[d, site, now]
        behind = (move + later[level] - best) / temperature
        share[level] = math.exp(-behind) if behind < NEGLIGIBLE else 0
        total += share[level]
    for level in range(len(share)):
        share[level] /= total + 1e-300
