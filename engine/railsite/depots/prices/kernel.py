"""The steps of price ascent, compiled by numba. The first use compiles them, and later ones load that code.

They are plain loops over the arrays of `arrays.py`, because numba compiles those far sooner than numpy calls.
"""

import math
from typing import Any

import numpy as np
from numba import njit

from railsite.arrays import Floats
from railsite.depots.prices.arrays import Choices, Given, Outcome, Scratch, Tariff, smallest_arguments

_MOMENTUM = 0.7
_STEPS_PER_GATE_CHANGE = 4  # new fees mean new shortest paths, the dearest part of a step
# How fast the other prices move, against those of visits.
_RULE_PACE, _GATE_PACE, _EQUIPMENT_PACE = 1.5, 1.2, 2.0
_MEMORY = 0.9
_IDLE_SHARE = 0.01  # a scenario that counts for less moves only when the gates' fees do

# Without numba's runtime there is no counting of references, which is much of the compiler's work.
SETTINGS: dict[str, Any] = {"error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": False}
_INNER_SETTINGS: dict[str, Any] = {**SETTINGS, "no_cpython_wrapper": True}  # only `climb` calls those
_inner = njit(**_INNER_SETTINGS)


@_inner
def _find_ways(given: Given, tariff: Tariff, out: Outcome, room: Scratch, d: int) -> None:
    """The cheapest chain of interchanges from every line to every site."""
    cost, direct, start, lines = out.cost[d], given.direct[d], given.hub_start[d], given.hub_lines[d]
    sources, sites = cost.shape
    for source in range(sources):
        for site in range(sites):
            cost[source, site] = direct[source, site]
    onward, changes = room.by_site, 1
    while changes:
        changes = 0
        for hub in range(len(start) - 1):
            fee = given.interchange_cost + tariff.gate[d, -1] + tariff.gate[d, given.hub_gate[d, hub]]
            for site in range(sites):
                onward[site] = math.inf
            for spoke in range(start[hub], start[hub + 1]):
                row = cost[lines[spoke]]
                for site in range(sites):
                    onward[site] = min(onward[site], row[site] + fee)
            for spoke in range(start[hub], start[hub + 1]):
                row = cost[lines[spoke]]
                for site in range(sites):
                    changes += onward[site] < row[site]
                    row[site] = min(row[site], onward[site])


@_inner
def _insert(sources: np.ndarray, rates: Floats, count: int, source: int, rate: float) -> None:
    while count and rates[count - 1] < rate:
        sources[count], rates[count] = sources[count - 1], rates[count - 1]
        count -= 1
    sources[count], rates[count] = source, rate


@_inner
def _solve_sites(given: Given, tariff: Tariff, choices: Choices, out: Outcome, room: Scratch, d: int) -> None:
    """Each site fills each size with the visits that earn most, and takes its best recovery move."""
    visits, weight, fleet, price, cost = (
        given.visits[d],
        given.weight[d],
        given.fleet[d],
        tariff.visit[d],
        out.cost[d],
    )
    capacity, amount, allowed, moves = given.capacity, given.amount, choices.allowed, given.moves[d]
    sources, (sites, levels), fleets = len(visits), capacity.shape, given.sale_price.shape[1]
    rates, rest, value, fleet_sums = room.by_source, room.sources, room.by_level, room.by_fleet
    orders, packs, net, move, fees, rule = (
        out.order[d],
        out.packed[d],
        out.net[d],
        out.move[d],
        tariff.equipment[d],
        tariff.rule[d],
    )
    for site in range(sites):
        order, packed, count, idle, can_open = orders[site], packs[site], 0, 0, False
        for level in range(1, levels):
            can_open |= allowed[d, site, level]
        # The order of the last step is nearly right, so sorting by insertion is quick.
        for place in range(sources if can_open else 0):
            source = order[place]
            worth = price[source] - cost[source, site]
            if worth > 0 and visits[source] > 0:
                _insert(order, rates, count, source, worth / weight[source])
                count += 1
            else:
                rest[idle] = source
                idle += 1
        for place in range(idle):
            order[count + place] = rest[place]
        # A fleet's best visits share its fee, and then all earn at the best rate that they reach together.
        for each in range(fleets):
            fleet_sums[each, 0], fleet_sums[each, 1], fleet_sums[each, 2] = -fees[site, each], 0, 0
        for place in range(count if fleets else 0):
            each, load = fleet[order[place]], visits[order[place]] * weight[order[place]]
            fleet_sums[each, 0] += load * rates[place]
            fleet_sums[each, 1] += load
            fleet_sums[each, 2] = max(fleet_sums[each, 2], fleet_sums[each, 0] / fleet_sums[each, 1])
        kept = 0
        for place in range(count):
            rate = min(rates[place], fleet_sums[fleet[order[place]], 2]) if fleets else rates[place]
            if rate > 0:
                _insert(packed, rates, kept, order[place], rate)
                kept += 1
        out.earning[d, site], place, filled, earned = kept, 0, 0.0, 0.0
        for level in range(levels):
            while place < kept:
                load = visits[packed[place]] * weight[packed[place]]
                if filled + load > capacity[site, level]:
                    break
                filled, earned, place = filled + load, earned + load * rates[place], place + 1
            value[level] = -earned - ((capacity[site, level] - filled) * rates[place] if place < kept else 0)
            for row in range(len(rule)):
                value[level] -= rule[row] * amount[row, site, level]
            if not allowed[d, site, level]:
                value[level] = math.inf
        for now in range(levels):
            best, choice = math.inf, 0
            for later in range(levels if allowed[-1, site, now] else 0):
                if moves[site, now, later] + value[later] < best:
                    best, choice = moves[site, now, later] + value[later], later
            net[site, now], move[site, now] = best, choice
    constant = 0.0
    for source in range(sources):
        constant += price[source] * visits[source]
    for gate in range(tariff.gate.shape[1]):
        constant -= tariff.gate[d, gate] * given.gate_limit[d, gate]
    for row in range(len(rule)):
        constant += rule[row] * given.least[d, row]
    out.constant[d] = constant


@_inner
def _choose_plan(
    given: Given,
    tariff: Tariff,
    choices: Choices,
    out: Outcome,
    softness: float,
    plan: Floats,
    buying: Floats,
) -> float:
    """Returns the bound. Near-ties share the choice, which keeps the steps from jumping between them."""
    share, extra, net, price, rule = tariff.share, out.extra, out.net, given.sale_price, tariff.rule[-1]
    (sites, levels), bound, typical = extra.shape, 0.0, 1e-9
    for site in range(sites):
        typical += given.level_cost[site, 1] / sites
    for d in range(len(share)):
        bound += share[d] * out.constant[d]
    for row in range(len(rule)):
        bound += rule[row] * given.least[-1, row]
    for site in range(sites):
        equipping, lowest, total = 0.0, math.inf, 0.0
        for fleet in range(price.shape[1]):
            dearer = price[site, fleet]
            for d in range(len(share)):
                dearer -= share[d] * tariff.equipment[d, site, fleet]
            keen = min(max(0.5 - dearer / (8 * softness * price[site, fleet] + 1e-9), 0), 1)
            buying[site, fleet] = 1 if choices.must_buy[site, fleet] else keen * choices.may_buy[site, fleet]
            if choices.must_buy[site, fleet] or (choices.may_buy[site, fleet] and dearer < 0):
                equipping += dearer
        for level in range(levels):
            cost = given.level_cost[site, level] + (equipping if level else 0)
            for row in range(len(rule)):
                cost -= rule[row] * given.amount[row, site, level]
            for d in range(len(share)):
                cost += share[d] * net[d, site, level] if net[d, site, level] < math.inf else math.inf
            extra[site, level], lowest = cost, min(lowest, cost)
        if lowest == math.inf:
            return lowest
        bound += lowest
        for level in range(levels):
            extra[site, level] -= lowest
            behind = extra[site, level] / (softness * typical)
            plan[site, level] = math.exp(-behind) if behind < 7 else 0
            total += plan[site, level]
        for level in range(levels):
            plan[site, level] /= total
        for fleet in range(price.shape[1]):
            buying[site, fleet] *= 1 - plan[site, 0]
    return bound


@_inner
def _count_interchanges(
    given: Given, tariff: Tariff, cost: Floats, d: int, source: int, site: int, visits: float, used: Floats
) -> None:
    for _ in range(20):  # free interchanges can tie in a circle; this only steers the search
        if cost[source, site] >= given.direct[d, source, site]:
            return
        best, gate, onward = math.inf, 0, source
        for side in range(2):
            hub = given.line_hubs[d, source, side]
            for spoke in range(given.hub_start[d, hub], given.hub_start[d, hub + 1] if hub >= 0 else 0):
                line, at = given.hub_lines[d, spoke], given.hub_gate[d, hub]
                if line != source and cost[line, site] + tariff.gate[d, at] < best:
                    best, gate, onward = cost[line, site] + tariff.gate[d, at], at, line
        used[gate] += visits
        used[-1] += visits
        source = onward


@_inner
def _move_rule_prices(
    given: Given, tariff: Tariff, d: int, levels: Floats, trend: Floats, step: float
) -> None:
    for row in range(tariff.rule.shape[1]):
        short = given.least[d, row]
        for site in range(levels.shape[0]):
            for level in range(levels.shape[1]):
                short -= levels[site, level] * given.amount[row, site, level]
        trend[d, row] += (1 - _MOMENTUM) * (
            min(max(short / (abs(given.least[d, row]) + 1e-9), -1), 1) - trend[d, row]
        )
        tariff.rule[d, row] = max(
            tariff.rule[d, row] + _RULE_PACE * step * given.rule_rate[row] * trend[d, row], 0
        )


@_inner
def _move_prices(
    given: Given, tariff: Tariff, out: Outcome, room: Scratch, d: int, step: float, gates: bool
) -> None:
    """A price rises where the depots in `room.final` leave visits unserved, or use more than there is."""
    visits, weight, price, capacity, cost = (
        given.visits[d],
        given.weight[d],
        tariff.visit[d],
        given.capacity,
        out.cost[d],
    )
    served, used, use = room.by_source, room.by_gate, room.by_fleet[:, 0]
    final, buying, trend = room.final, room.buying, room.visit_trend
    for source in range(len(served)):
        served[source] = 0
    for gate in range(len(used)):
        used[gate] = 0
    packs, fees = out.packed[d], tariff.equipment[d]
    for site in range(len(final)):
        for fleet in range(len(use)):
            use[fleet] = 0
        filled, level, larger = (
            0.0,
            1,
            1 - final[site, 0],
        )  # `larger` is the share of the sizes with room left
        for place in range(out.earning[d, site]):
            if larger < 1e-4:
                break
            source = packs[site, place]
            load, taken = visits[source] * weight[source], 0.0
            while level < final.shape[1] and capacity[site, level] < filled + load:
                taken += final[site, level] * (capacity[site, level] - filled) / load
                larger, level = larger - final[site, level], level + 1
            filled, taken = filled + load, taken + larger
            served[source] += taken
            if len(use):
                use[given.fleet[d, source]] = max(use[given.fleet[d, source]], taken)
            if gates and taken > 1e-3 and cost[source, site] < given.direct[d, source, site]:
                _count_interchanges(given, tariff, cost, d, source, site, taken * visits[source], used)
        for fleet in range(len(use)):
            change = (
                _EQUIPMENT_PACE * step * given.sale_price[site, fleet] * (use[fleet] - buying[site, fleet])
            )
            fees[site, fleet] = min(max(fees[site, fleet] + change, 0), given.dearest_fee[d, site, fleet])
    for source in range(len(visits)):
        if visits[source] > 0:
            trend[d, source] += (1 - _MOMENTUM) * (max(1 - served[source], -2) - trend[d, source])
            price[source] += (
                step * max(abs(price[source]), given.rate * max(weight[source], 0.05)) * trend[d, source]
            )
    for gate in range(len(used) if gates else 0):
        excess = min(used[gate] / max(given.gate_limit[d, gate], 1e-9) - 1, 2)
        tariff.gate[d, gate] = max(tariff.gate[d, gate] + _GATE_PACE * step * given.rate * excess, 0)


def climb(
    given: Given,
    tariff: Tariff,
    choices: Choices,
    out: Outcome,
    room: Scratch,
    steps: Floats,
    share_pace: float,
    enough: float,
) -> tuple[float, float]:
    """Returns the best bound and the last, to which `tariff` and `out` belong. Stops at `enough`.

    With a `share_pace`, for the worst case, the scenarios' shares move too, towards the dearest.
    """
    count, (sites, levels), share = len(tariff.share), given.capacity.shape, tariff.share
    plan, final, buying, rule_trend, value = room.plan, room.final, room.buying, room.rule_trend, room.value
    lately, fleets = out.levels, given.sale_price.shape[1]
    best, bound, moved = -math.inf, -math.inf, room.moved
    for number in range(len(steps)):
        step = steps[number]
        for d in range(count):
            if number % _STEPS_PER_GATE_CHANGE == 0:
                _find_ways(given, tariff, out, room, d)
            if number % _STEPS_PER_GATE_CHANGE == 0 or moved[d]:
                _solve_sites(given, tariff, choices, out, room, d)
        bound = _choose_plan(given, tariff, choices, out, step / 2, plan, buying)
        best = max(best, bound)
        if bound >= enough or number == len(steps) - 1:
            break
        news, dearest = max(1 - _MEMORY, 1 / (number + 1)), -math.inf
        for d in range(count):
            value[d] = out.constant[d]
            for site in range(sites):
                for level in range(levels):
                    final[site, level] = 0
                for level in range(levels):
                    if plan[site, level] > 0:
                        final[site, out.move[d, site, level]] += plan[site, level]
                        value[d] += plan[site, level] * out.net[d, site, level]
                for level in range(levels):
                    lately[d, site, level] += news * (final[site, level] - lately[d, site, level])
                for fleet in range(fleets):
                    value[d] -= buying[site, fleet] * tariff.equipment[d, site, fleet]
            dearest = max(dearest, value[d])
            gates = (number + 1) % _STEPS_PER_GATE_CHANGE == 0
            moved[d] = gates or not share_pace or share[d] > _IDLE_SHARE
            if moved[d]:
                _move_rule_prices(given, tariff, d, final, rule_trend, step)
                _move_prices(given, tariff, out, room, d, step, gates)
        _move_rule_prices(given, tariff, count, plan, rule_trend, step)
        for site in range(sites):
            for level in range(levels):
                lately[count, site, level] += news * (plan[site, level] - lately[count, site, level])
            for fleet in range(fleets):
                out.bought[site, fleet] += news * (buying[site, fleet] - out.bought[site, fleet])
        total = 0.0
        for d in range(count if share_pace else 0):
            behind = (dearest - value[d]) / (abs(bound) + 1e-9)
            share[d] = max(share[d] * math.exp(-min(share_pace * step * behind, 0.5)), 1e-4)
            total += share[d]
        for d in range(count if share_pace else 0):
            share[d] /= total
    return best, bound


ENTRY = climb


def example_arguments() -> tuple[Any, ...]:
    return (*smallest_arguments(), np.zeros(1), 0.0, 0.0)
