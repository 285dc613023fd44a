"""Branch and bound over sets of bases, which settles every ε-constraint in one tree.

A linear relaxation counts half a signal as half a covered track, so it bounds cooperative cover
poorly. Where the budget allows few enough plans, these cheap bounds are far quicker.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from railsite.arrays import Floats, Ints
from railsite.progress import Monitor
from railsite.relief.problem.instance import Plan, Problem
from railsite.relief.search.archive import Archive
from railsite.relief.search.cover_rules import cover_rules

_NODES_PER_REPORT = 2000
_BUDGET_STEPS = 200
# The tree is the quicker up to so many plans, where more than so many groups of tracks share their cover.
_SUITS_TREE = ((1e7, 10), (2e8, 80))


class _Node(NamedTuple):
    """The plans that add one or more of `candidates` to `opened`."""

    opened: tuple[int, ...]
    candidates: Ints
    response: Floats
    lacking: Floats  # per track, the signal still needed
    left: float
    most_exposure: float
    least_minutes: float


def affordable_plans(problem: Problem) -> float:
    """About how many sets of bases fit the budget."""
    left = problem.spendable - problem.cost[problem.existing].sum()
    costs = problem.cost[~problem.existing & (problem.cost > 0) & (problem.cost <= left)]
    ways = np.zeros(_BUDGET_STEPS + 1)
    ways[0] = 1
    for steps in np.maximum(1, np.floor(costs / left * _BUDGET_STEPS + 1e-3)).astype(int):
        ways[steps:] = np.minimum(ways[steps:] + ways[:-steps], 1e100)
    return float(ways.sum())


def suits_tree(problem: Problem) -> bool:
    """Whether many tracks can be covered jointly, which slows the solver, and the plans are few enough."""
    plans = affordable_plans(problem)
    limits = [rules for most_plans, rules in _SUITS_TREE if plans <= most_plans]
    return bool(limits) and sum(rule.share is not None for rule in cover_rules(problem)) > min(limits)


def _best_additions(gain: Floats, cost: Floats, room: Floats) -> Floats:
    """For each candidate, a bound on what later ones can gain within its `room`: a fractional knapsack."""
    order = np.argsort(-gain / cost)
    price = cost[order]
    usable = (order > np.arange(len(order))[:, None]) & (price <= room[:, None])
    spent = usable * price
    taken = np.clip((room[:, None] - spent.cumsum(axis=1) + spent) / price, 0, 1)
    return (taken * usable) @ gain[order]


class Tree:
    def __init__(self, problem: Problem, archive: Archive, monitor: Monitor, gap: float = 0.0) -> None:
        self._problem, self._archive, self._monitor = problem, archive, monitor
        self._stretch = 1 / max(1 - gap, 1e-9)
        reachable = np.isfinite(problem.minutes)
        # Finite, to keep the sums meaningful, yet worse than any plan that reaches every track.
        never = problem.minutes.max(axis=0, where=reachable, initial=0).sum() + 1
        self._minutes = np.where(reachable, problem.minutes, never)

    def search(self, report: Callable[[str], None]) -> tuple[set[Plan], bool]:
        """The plans proven to lie on the front, and whether those are all."""
        stack, visited = [self._root()], 0
        while stack and not self._monitor.should_stop():
            if visited % _NODES_PER_REPORT == 0:
                report(f"Ruling out better plans than the {len(self._archive.plans)} found")
            stack += self._branch(stack.pop())
            visited += 1
        exposure = np.array([node.most_exposure for node in stack])
        minutes = np.array([node.least_minutes for node in stack])
        step = self._archive.exposure_step
        return {
            plan
            for plan in self._archive.plans
            if not ((exposure >= plan.exposure - step) & (minutes <= plan.minutes)).any()
        }, not stack

    def _root(self) -> _Node:
        problem = self._problem
        is_open = problem.existing | (problem.cost == 0)  # another base never does harm
        self._archive.add(problem.plan(is_open))
        return _Node(
            tuple(np.flatnonzero(is_open).tolist()),
            np.flatnonzero(~is_open),
            self._minutes[is_open].min(axis=0) if is_open.any() else self._minutes.max(axis=0),
            problem.needed_signal - problem.signal[is_open].sum(axis=0),
            problem.spendable - problem.cost[is_open].sum(),
            np.inf,
            0.0,
        )

    def _offer(self, *sites: int) -> None:
        is_open = np.zeros(len(self._problem.cost), dtype=bool)
        is_open[list(sites)] = True
        self._archive.add(self._problem.plan(is_open))

    def _branch(self, node: _Node) -> Iterator[_Node]:
        """Try each candidate as the next base. A child keeps only the candidates after its own."""
        problem, is_new = self._problem, self._archive.is_new
        sites = node.candidates[problem.cost[node.candidates] <= node.left]
        cost = problem.cost[sites]
        if cost.sum() <= node.left:
            self._offer(*node.opened, *sites)
            return
        response, signal = np.minimum(self._minutes[sites], node.response), problem.signal[sites]
        minutes = response.sum(axis=1)
        for site in sites[is_new((signal >= node.lacking) @ problem.exposure, minutes)]:
            self._offer(*node.opened, site)
        if 2 * cost.min() > node.left:
            return

        # Bases together save no more than each does alone, and cover no more than their shares of signal.
        saved = node.response.sum() - minutes
        within_reach = (node.lacking > 0) & (signal.sum(axis=0) >= node.lacking)
        lacking = np.where(within_reach, node.lacking, np.inf)
        gained = np.minimum(signal / lacking, 1) @ problem.exposure
        promise = saved / (saved.sum() or 1) + gained / (gained.sum() or 1)
        order = np.argsort(-promise / np.sqrt(cost))
        sites, cost, saved, gained = sites[order], cost[order], saved[order], gained[order]
        room = node.left - cost
        least = minutes[order] - _best_additions(saved, cost, room)
        most = problem.exposure @ (node.lacking <= 0) + gained + _best_additions(gained, cost, room)
        worthwhile = is_new(most, least * self._stretch)
        worthwhile &= room >= np.append(np.minimum.accumulate(cost[:0:-1])[::-1], np.inf)
        if not worthwhile.any():
            return

        # Nor does a child do better than with all its candidates open.
        response, signal = response[order], signal[order]
        least = np.maximum(least, np.minimum.accumulate(response[::-1]).sum(axis=1)[::-1])
        most = np.minimum(most, ((signal[::-1].cumsum(axis=0) >= node.lacking) @ problem.exposure)[::-1])
        for at in np.flatnonzero(worthwhile & is_new(most, least * self._stretch))[::-1]:
            opened, still_lacking = (*node.opened, sites[at]), node.lacking - signal[at]
            yield _Node(opened, sites[at + 1 :], response[at], still_lacking, room[at], most[at], least[at])
