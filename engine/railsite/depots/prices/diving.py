"""Rounds the fractional plan of a price ascent, one depot at a time, letting the prices follow."""

import numpy as np

from railsite.depots.prices.arrays import Choices
from railsite.depots.prices.ascent import PriceAscent
from railsite.depots.prices.knapsacks import Knapsacks, delivery_costs
from railsite.depots.problem.domain import Domain
from railsite.depots.problem.instance import Problem
from railsite.depots.problem.layout import Layout
from railsite.depots.problem.repair import repair
from railsite.draws import Draws
from railsite.progress import Monitor

_STEPS = np.geomspace(0.04, 0.008, 20)
_LAST_STEPS = np.geomspace(0.02, 0.002, 40)
_DECIDED = 0.9
_SITES_A_CHOICE = 60
_LEAST_SHARE = 0.03  # so that a scenario that the rounding makes dear soon counts again


def dive(
    ascent: PriceAscent, choices: Choices, monitor: Monitor, variant: int, give_up: float = np.inf
) -> tuple[float, Layout | None]:
    """A plan within `choices`, and an estimate of its cost from below. Each `variant` goes its own way.

    The plan is None if it would cost `give_up` or more.
    """
    ascent, choices = ascent.copy(), Choices(*(array.copy() for array in choices))
    now, levels, bought = choices.allowed[-1], ascent.outcome.levels[-1], ascent.outcome.bought
    level = np.arange(now.shape[1])

    draws, sites_first, noise = Draws(variant), variant % 2, 0.7 * (variant > 1)

    def favourite(liking: np.ndarray) -> int:
        return int((liking * (1 + noise * draws.uniform(liking.shape))).argmax())

    def climb(steps: np.ndarray) -> float:
        ascent.revive_scenarios(_LEAST_SHARE)
        return ascent.climb(choices, steps, monitor, give_up)

    while not monitor.should_stop():
        undecided = (levels.max(axis=1) < _DECIDED) & (now.sum(axis=1) > 1)
        if not undecided.any():
            break
        opening = np.where(now[:, 0] & (levels[:, 0] < _DECIDED), 1 - levels[:, 0], 0) * sites_first
        now[opening > _DECIDED, 0] = False
        opening[opening > _DECIDED] = 0
        # On a large network, depots far apart hardly affect each other, so several are settled at once.
        for _ in range(1 + len(now) // _SITES_A_CHOICE):
            if opening.any():
                site = favourite(opening)
                now[site, 0] = opening[site] = undecided[site] = False
            elif undecided.any():
                liking = np.where(undecided[:, None] & now, levels * (level > 0) + 1e-6, 0)
                site, chosen = divmod(favourite(liking), len(level))
                now[site], undecided[site] = level == chosen, False
        if climb(_STEPS) >= give_up:
            return np.inf, None
    now[:] = level == ascent.plan(choices).levels[:, None]
    while not monitor.should_stop() and bought.size:
        climb(_STEPS)
        undecided = choices.may_buy & ~choices.must_buy & (bought > 1 - _DECIDED) & (bought < _DECIDED)
        if not undecided.any():
            break
        # Fleets meet only in the depots' capacity, so each can settle a piece in the same round.
        for fleet in np.flatnonzero(undecided.any(axis=0)):
            site = favourite((bought * undecided)[:, fleet])
            choices.must_buy[site, fleet] = choices.may_buy[site, fleet] = bought[site, fleet] > 0.35
    plan = ascent.plan(choices)
    now[:], choices.may_buy[:], choices.must_buy[:] = level == plan.levels[:, None], plan.bought, plan.bought
    return climb(_LAST_STEPS), plan


def dive_for_recovery(problem: Problem, index: int, plan: Layout, monitor: Monitor) -> tuple[float, Layout]:
    """A bound on the cost of `plan` in one scenario, and the depots that its recovery probably has."""
    ascent, stage = PriceAscent(problem, [index]), problem.later(plan, index)
    choices = ascent.choices(Domain.of_plan(problem, plan))
    bound = ascent.climb(choices, np.geomspace(0.2, 0.002, 200), monitor)
    later, levels = choices.allowed[0], ascent.outcome.levels[0]
    later &= np.isfinite(stage.level_cost)
    while (
        undecided := (levels.max(axis=1) < _DECIDED) & (later.sum(axis=1) > 1)
    ).any() and not monitor.should_stop():
        changes = undecided[:, None] & later & (np.arange(later.shape[1]) != plan.levels[:, None])
        site, level = divmod(int(np.where(changes, levels, -1).argmax()), later.shape[1])
        if levels[site, level] > 0.3:
            later[site] = np.arange(later.shape[1]) == level
        else:
            later[site, level] = False
        ascent.climb(choices, _STEPS, monitor)
    final, bought = np.where(later, levels, -1).argmax(axis=1), plan.bought.copy()
    if bought.size:
        scenario, prices = problem.scenario(index), ascent.prices(0)
        fee = np.where(np.isfinite(stage.equipment_cost), stage.equipment_cost, 0)
        cost = delivery_costs(scenario, prices)
        # At the ascent's prices, what is worth buying only just pays its fee.
        knapsacks = Knapsacks(scenario, prices.visit[:, None], cost, problem.sizes.capacity, 0.85 * fee)
        for site in np.flatnonzero(final).tolist():
            bought[site] = knapsacks.fleets_taken(site, final[site])
    return bound, repair(problem, stage.layout(final, bought), stage)
