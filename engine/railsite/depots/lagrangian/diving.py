"""Diving: rounds a relaxed solution one choice at a time, and lets the multipliers follow."""

import numpy as np

from railsite.arrays import Bools, Floats, Ints
from railsite.depots.lagrangian.relaxation import COLD_STEPS, WARM_STEPS, Dual, Relaxation
from railsite.depots.lagrangian.restrictions import NOW, Allowed, Restrictions
from railsite.depots.problem.instance import Problem
from railsite.depots.problem.layout import Layout
from railsite.depots.problem.repair import make_valid, repair
from railsite.draws import Draws
from railsite.progress import Monitor

_STEPS = np.geomspace(0.12, 0.01, 14)
_FIXING_THRESHOLD = 0.85
_SITES_A_CHOICE = 40  # on a large network, depots far apart hardly affect each other


def _nearest_levels(problem: Problem, shares: Floats, allowed: Bools) -> Ints:
    """Near the mean capacity: where each road costs the same, a mix of 4 and 8 roads stands for 6."""
    capacity, opened = problem.sizes.capacity, 1 - shares[:, :1]
    mean = (shares * capacity).sum(axis=1, keepdims=True) / (opened + 1e-9)
    distance = np.abs(capacity - mean)
    distance[:, :1] = np.where(opened < 0.5, -1, 1e30)
    return np.asarray(np.where(allowed, distance, np.inf).argmin(axis=1))


def rounded(problem: Problem, dual: Dual, stage: int, plan: Layout | None = None) -> Layout:
    """The plan, or with `plan` its recovery in a scenario; mended to keep the rules."""
    place = NOW if stage == NOW else dual.start.indices.index(stage)
    shares, allowed = dual.choices.levels[place], dual.restrictions.at(problem, stage)
    prices = problem.now if plan is None else problem.later(plan, stage)
    levels = _nearest_levels(problem, shares, allowed.levels & np.isfinite(prices.level_cost))
    wanted = (dual.choices.equipped[place] > 0.4 * (1 - shares[:, :1])) & allowed.may_equip
    layout = prices.layout(levels, wanted | allowed.must_equip)
    return make_valid(problem, layout) if plan is None else repair(problem, layout, prices)


def _fix_next(problem: Problem, shares: Floats, equipped: Floats, allowed: Allowed, noise: Floats) -> bool:
    """Narrows `allowed`: where depots are, then their sizes, then equipment. False if all is decided."""
    levels, opened, count = allowed.levels, 1 - shares[:, 0], 1 + len(shares) // _SITES_A_CHOICE
    free = levels[:, 0] & levels[:, 1:].any(axis=1)
    levels[free & (opened >= _FIXING_THRESHOLD), 0] = False
    if len(sites := np.flatnonzero(free & (opened < _FIXING_THRESHOLD) & (opened > 1 - _FIXING_THRESHOLD))):
        sites = sites[np.argsort(-(opened * noise)[sites], kind="stable")[:count]]
        if opened[sites].max() > 0.25:
            levels[sites[opened[sites] > 0.25], 0] = False
        else:
            levels[sites, 1:] = False
        return True
    if len(sites := np.flatnonzero((shares.max(axis=1) < _FIXING_THRESHOLD) & (levels.sum(axis=1) > 1))):
        sites = sites[
            np.argsort(-(shares.max(axis=1) * noise)[sites], kind="stable")[: max(count, len(sites) // 3)]
        ]
        levels[sites] = np.arange(levels.shape[1]) == _nearest_levels(problem, shares, levels)[sites, None]
        return True
    undecided = (
        allowed.free_equipment
        & problem.service.for_sale
        & (equipped > 1 - _FIXING_THRESHOLD)
        & (equipped < _FIXING_THRESHOLD)
    )
    # Fleets meet only in the depots' capacity, so each can settle a piece in the same round.
    for fleet in np.flatnonzero(undecided.any(axis=0)):
        site = (equipped[:, fleet] * undecided[:, fleet] * noise).argmax()
        allowed.must_equip[site, fleet] = allowed.may_equip[site, fleet] = equipped[site, fleet] > 0.35
    return bool(undecided.any())


def dive(relaxation: Relaxation, dual: Dual, stage: int = NOW, seed: int = 0, cutoff: float = np.inf) -> Dual:
    """Until the stage's choices are whole, or the bound is `cutoff`. A `seed` above 0 randomises it."""
    problem, draws = relaxation.problem, Draws(seed)
    place = NOW if stage == NOW else relaxation.indices.index(stage)
    while dual.bound < cutoff:
        allowed = dual.restrictions.at(problem, stage).copy()
        noise = 1 + 0.7 * (seed > 0) * draws.uniform(problem.sizes.count)
        if not _fix_next(problem, dual.choices.levels[place], dual.choices.equipped[place], allowed, noise):
            break
        deeper = relaxation.solve(dual.restrictions.allowing(stage, allowed), dual.start, _STEPS, cutoff)
        if deeper.bound == np.inf:
            break
        dual = deeper
    return dual


def dive_for_recovery(problem: Problem, index: int, plan: Layout, monitor: Monitor) -> tuple[float, Layout]:
    """A bound on the second stage of `plan` in one scenario, and the depots that it probably has."""
    relaxation, fixed = Relaxation(problem, [index], monitor), Restrictions.of_plan(problem, plan)
    dual = relaxation.solve(fixed, relaxation.solve(fixed, None, COLD_STEPS[::2]).start, WARM_STEPS)
    bound = dual.bound - problem.facility_cost(plan)
    return bound, rounded(problem, dive(relaxation, dual, index), index, plan)
