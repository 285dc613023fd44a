"""Starting values that suit a network, so that the first answer is quick and worth looking at."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from railsite.errors import NoPlanError
from railsite.relief.options import ReliefOptions
from railsite.relief.problem.instance import build_problem
from railsite.relief.search.tree import affordable_plans

if TYPE_CHECKING:
    from railsite.case import Case

_QUICK_PLANS = 5e6  # a front among this many plans is proven in a second or two
_SHARE_OF_SITES = 0.4


def cost_step(case: Case) -> float:
    """A natural step for a budget: the cheapest base that costs anything."""
    costs = case.sites.relief_cost
    return float(costs[costs > 0].min()) if costs.any() else 1.0


def suggest_options(case: Case) -> ReliefOptions:
    """A budget for a few bases, and times within which those cover much but not all."""
    step = cost_step(case)
    options = ReliefOptions(budget=step)
    try:
        problem = build_problem(case, options)
    except NoPlanError:
        return options  # the solve explains what is wrong
    budget = max(problem.least_budget, step)
    most = problem.cost[problem.existing].sum() + _SHARE_OF_SITES * problem.cost[~problem.existing].sum()
    step = max(step, most / 200)
    while budget + step <= most and affordable_plans(replace(problem, budget=budget + step)) <= _QUICK_PLANS:
        budget += step
    is_open = problem.cheapest()
    while len(fit := np.flatnonzero(~is_open & (problem.cost <= budget - problem.cost[is_open].sum()))):
        is_open[fit[np.minimum(problem.minutes[fit], problem.response(is_open)).sum(axis=1).argmin()]] = True
    # By length: junctions cut the tracks around large stations, where bases stand, into many short ones.
    km = case.tracks.km if case.tracks.km.any() else None
    median = np.quantile(problem.response(is_open), 0.5, weights=km, method="inverted_cdf")
    full = 5.0 * max(1, round(0.75 * median / 5))
    return ReliefOptions(budget=float(f"{budget:.12g}"), full_minutes=full, zero_minutes=2 * full)


def suggest_sweep(case: Case, budget: float) -> tuple[float, ...]:
    """A handful of budgets around `budget`, most of them below it, where solves are quick."""
    step = cost_step(case)
    step *= max(1, round(budget / step / 7))
    budgets = (float(f"{budget + steps * step:.12g}") for steps in range(-5, 2))
    return tuple(each for each in budgets if each > 0)
