"""Makes depots keep the rules without a solver, by the cheapest moves first."""

import numpy as np

from railsite.arrays import Bools, Floats, Ints
from railsite.depots.problem.instance import Problem
from railsite.depots.problem.layout import Layout, Stage
from railsite.depots.problem.rules import Row


def repair(problem: Problem, layout: Layout, stage: Stage) -> Layout:
    """`layout`, changed until its totals reach the stage's, or no move helps. New depots take every fleet."""
    levels, rules = layout.levels.copy(), problem.rules
    equipping = (
        np.where(np.isfinite(stage.equipment_cost), stage.equipment_cost, 0).sum(axis=1) * ~layout.is_open
    )
    cost = stage.level_cost + equipping[:, None] * (np.arange(problem.sizes.levels) > 0)
    while len(short := np.flatnonzero(rules.totals(levels) < stage.least)):
        rule = rules.rule_of_row[short[0]]
        missing = np.maximum(stage.least - rules.totals(levels), 0) * (rules.rule_of_row == rule)
        mended = rules.rule_of_row <= rule
        rate, moved = _best_move(problem, levels, levels, cost, stage.least, missing, mended)
        if rate == np.inf:  # no depot can grow and none may open: give one up for a better one
            for site in np.flatnonzero((levels > 0) & np.isfinite(cost[:, 0])):
                without = np.where(np.arange(len(levels)) == site, 0, levels)
                option = _best_move(problem, levels, without, cost, stage.least, missing, mended)
                rate, moved = min((rate, moved), option, key=lambda pair: pair[0])
        if rate == np.inf:
            break
        levels = moved
    return stage.layout(levels, layout.bought | ~layout.is_open[:, None])


def _best_move(
    problem: Problem, old: Ints, levels: Ints, cost: Floats, least: Floats, missing: Floats, mended: Bools
) -> tuple[float, Ints]:
    """Change one site of `levels`, at the least cost for what it gains on `old` of what is `missing`."""
    rules, site = problem.rules, np.arange(len(levels))
    before = rules.totals(old)
    gain = rules.gains(levels) + (rules.totals(levels) - before)[:, None, None]
    useful = np.clip(gain, 0, missing[:, None, None]).sum(axis=0)
    harmless = (gain >= np.minimum(least - before, 0)[:, None, None])[mended].all(axis=0)
    extra = cost - cost[site, levels][:, None]
    # Of the depots that could close, the smallest is missed least.
    extra[:, 0] = np.where(np.isfinite(extra[:, 0]), problem.sizes.capacity_of(levels), np.inf)
    rate = np.divide(extra, useful, out=np.full(useful.shape, np.inf), where=(useful > 1e-9) & harmless)
    best = np.unravel_index(rate.argmin(), rate.shape)
    return float(rate[best]), np.where(site == best[0], best[1], levels)


def make_allowed(problem: Problem, layout: Layout) -> Layout:
    """With each site at the nearest level that it may have now."""
    distance = np.abs(np.arange(problem.sizes.levels) - layout.levels[:, None])
    levels = np.where(problem.domain.now, distance, np.inf).argmin(axis=1)
    return problem.now.layout(levels, layout.bought | ~layout.is_open[:, None])


def make_valid(problem: Problem, layout: Layout) -> Layout:
    """The nearest plan that keeps the rules. Where they leave very little room, it may still break one."""
    plan = repair(problem, make_allowed(problem, layout), problem.now)
    while row := problem.rules.broken_row(plan.at_least(problem.sizes.levels), plan.bought.astype(float)):
        if (mended := _extend(problem, plan, row)) is None:
            break
        plan = mended
    return plan


def _extend(problem: Problem, plan: Layout, row: Row) -> Layout | None:
    """Buy, enlarge or open whatever adds to `row` most cheaply. A new depot gets the equipment that helps."""
    now, rules, site = problem.now, problem.rules, np.arange(len(plan.levels))
    missing = row.least - row.amount[site, plan.levels].sum() - row.equipment[plan.bought].sum()
    helps = (row.equipment > 0) & np.isfinite(now.equipment_cost) & ~plan.bought
    price, amount = np.where(helps, now.equipment_cost, 0), row.equipment * helps
    buying = np.divide(
        price,
        np.minimum(amount, missing),
        out=np.full(price.shape, np.inf),
        where=helps & plan.is_open[:, None],
    )
    gain = row.amount - row.amount[site, plan.levels][:, None] + (amount.sum(axis=1) * ~plan.is_open)[:, None]
    extra = (
        now.level_cost
        - now.level_cost[site, plan.levels][:, None]
        + (price.sum(axis=1) * ~plan.is_open)[:, None]
    )
    spare = np.maximum(rules.totals(plan.levels) - now.least, 0)
    possible = (rules.gains(plan.levels) >= -spare[:, None, None]).all(axis=0) & (gain > 1e-9)
    possible &= np.arange(gain.shape[1]) > plan.levels[:, None]
    growing = np.divide(extra, np.minimum(gain, missing), out=np.full(gain.shape, np.inf), where=possible)
    levels, bought = plan.levels.copy(), plan.bought.copy()
    if buying.min(initial=np.inf) < growing.min():
        bought.flat[buying.argmin()] = True
    elif growing.min() < np.inf:
        chosen, level = np.unravel_index(growing.argmin(), growing.shape)
        levels[chosen] = level
        bought[chosen] |= helps[chosen] & ~plan.is_open[chosen]
    else:
        return None
    return now.layout(levels, bought)
