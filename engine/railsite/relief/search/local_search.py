"""Finds good plans by moving bases, so that the solver is mostly left with proving them."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from railsite.arrays import Bools
from railsite.draws import Draws
from railsite.progress import Monitor
from railsite.relief.problem.instance import Plan, Problem
from railsite.relief.search.archive import Archive

_MOST_PAIRS = 150  # closing two bases at once is tried while there are no more pairs than this
_STARTS = 12


class LocalSearch:
    """Pareto local search: every plan that enters the archive has its neighbours tried."""

    def __init__(self, problem: Problem, archive: Archive, monitor: Monitor) -> None:
        self._problem, self._archive, self._monitor = problem, archive, monitor
        self._explored: set[Plan] = set()
        self._extended: set[bytes] = set()

    def start(self, seed: int) -> None:
        """Always leaves a plan in the archive, however little time there is."""
        problem, draws = self._problem, Draws(seed)
        self._archive.add(problem.plan(problem.cheapest()))
        self._extend(problem.cheapest())
        self.improve()
        # Where one base covers nothing alone, no single move shows the way: start afresh elsewhere too.
        for _ in range(_STARTS):
            if self._monitor.should_stop():
                return
            is_open = problem.cheapest()
            closed = np.flatnonzero(~is_open)
            for site in closed[draws.order(len(closed))]:
                is_open[site] = problem.cost[is_open].sum() + problem.cost[site] <= problem.spendable
            elsewhere = Archive(problem)
            elsewhere.add(problem.plan(is_open))
            LocalSearch(problem, elsewhere, self._monitor).improve(ends_only=True)
            for plan in elsewhere.plans:
                self._archive.add(plan)
        self.improve()

    def improve(self, *, ends_only: bool = False) -> None:
        while True:
            plans = self._archive.plans
            plans = [plans[0], plans[-1]] if ends_only else plans
            plan = next((plan for plan in plans if plan not in self._explored), None)
            if plan is None:
                return
            self._explored.add(plan)
            for fewer in self._reductions(plan, pairs=not ends_only):
                if self._monitor.should_stop():
                    return
                self._extend(fewer)

    def _reductions(self, plan: Plan, *, pairs: bool) -> Iterator[Bools]:
        movable = np.flatnonzero(plan.is_open & ~self._problem.existing).tolist()
        most = 2 if pairs and len(movable) * (len(movable) - 1) / 2 <= _MOST_PAIRS else 1
        for count in range(most + 1):
            for closed in combinations(movable, count):
                fewer = plan.is_open.copy()
                fewer[list(closed)] = False
                yield fewer

    def _extend(self, start: Bools) -> None:
        """Offer each plan with one more base, then fill the budget for time and for cover."""
        for aim in (0, 1):
            is_open: Bools | None = start
            while is_open is not None and (key := is_open.tobytes() + bytes([aim])) not in self._extended:
                self._extended.add(key)
                is_open = self._add_best(is_open, aim)
                if is_open is None and key[:-1] == start.tobytes():
                    return  # one base fills the budget, so the other aim has nothing to add

    def _add_best(self, is_open: Bools, aim: int) -> Bools | None:
        """The best plan with one more base, of those that leave room for another."""
        problem = self._problem
        left = problem.spendable - problem.cost[is_open].sum()
        sites = np.flatnonzero(~is_open & (problem.cost <= left))
        if not len(sites):
            return None
        minutes = np.minimum(problem.minutes[sites], problem.response(is_open)).sum(axis=1)
        lacking = problem.needed_signal - problem.signal[is_open].sum(axis=0)
        exposure = (problem.signal[sites] >= lacking) @ problem.exposure

        def opened(site: int) -> Bools:
            return is_open | (np.arange(len(is_open)) == site)

        order = np.lexsort((minutes, -exposure) if aim else (-exposure, minutes))
        for place in order[self._archive.is_new(exposure, minutes)[order]]:
            self._archive.add(problem.plan(opened(sites[place])))
        roomy = order[problem.cost[sites[order]] + problem.cost[sites].min() <= left]
        return opened(sites[roomy[0]]) if len(roomy) else None
