"""The exact part of the proof: column generation with capacity cuts, inside a best-first branching tree."""

import math
from collections.abc import Sequence
from itertools import count

import numpy as np

from railsite.progress import SEARCH_GAP, Monitor
from railsite.solver.tree import OpenNodes
from railsite.trucks.proof import branching
from railsite.trucks.proof.master import Master, Optimum
from railsite.trucks.proof.relaxation import Prices, Relaxation
from railsite.trucks.proof.rows import Row, violated_capacities, violated_links
from railsite.trucks.search.rounds import Search

_CUT_TOLERANCE = 0.05
_STEPS = (0.25, 0.6, 1.0)  # how far the prices move from the best so far towards the master's
_COLUMNS_PER_ROUND = 120
_NEARLY_SETTLED = 5.0  # in hundredths of the plan's cost, like every bound here
_MOST_MEMORY = 5
_MEMORY_FOR_EXACTNESS = 10


class Tree:
    def __init__(
        self, space: Relaxation, master: Master, search: Search, gap: float, monitor: Monitor
    ) -> None:
        self._space, self._master, self._search, self._monitor = space, master, search, monitor
        self._gap = max(gap, SEARCH_GAP)
        self._open: OpenNodes[tuple[list[Row], Prices]] = OpenNodes()
        self._tried: set[tuple[int, ...]] = set()
        self._groups = branching.site_groups(space.problem)

    @property
    def _enough(self) -> float:
        """The bound at which a branch is of no more interest."""
        return self._search.best.cost / self._space.unit * (1 - self._gap * (1 - 1e-3))

    def _report(self, bound: float) -> None:
        proven = min(bound, self._open.bound)
        self._monitor.report(lower_bound=min(proven * self._space.unit, self._search.best.cost))

    def explore(self, bound: float, prices: Prices) -> None:
        """From the prices that prove `bound`."""
        self._open.add(bound, ([], prices))
        is_root = True
        while self._open and not self._monitor.within(self._gap) and not self._monitor.should_stop():
            bound, (rows, prices) = self._open.take()
            self._master.branch(rows)
            self._master.add_columns(self._space.columns_of(self._search.best))
            bound, prices, optimum = self._settle(bound, prices)
            if optimum is None:
                children = []
            elif is_root:
                self._master.forbid_surplus()
                children, is_root = [rows], False
            else:
                children = [rows + branch for branch in self._branches(optimum)]
            for child in children:
                self._open.add(bound, (child, prices))
            if not children:
                self._open.close(bound)
            self._report(math.inf)

    def _branches(self, optimum: Optimum) -> Sequence[list[Row]]:
        """The rows that each child adds. The relaxation's depots are often new to the search, too."""
        space, search = self._space, self._search
        if (depots := branching.likely_depots(space, optimum.counts)) not in self._tried:
            self._tried.add(depots)
            search.try_depots({*depots, *np.flatnonzero(space.problem.required).tolist()}, 0.3)
        if branches := branching.split(space, self._groups, optimum.counts):
            return branches
        search.offer(branching.whole_plan(space, optimum.counts))
        return [[]] if self._bar_loops(optimum, _MEMORY_FOR_EXACTNESS) else []

    def _bar_loops(self, optimum: Optimum, most: int) -> bool:
        memory = self._space.memory.without_loops_of(optimum.walks, most)
        if memory is self._space.memory:
            return False
        self._space.memory = memory
        self._master.drop_barred_walks()
        return True

    def _is_settled(self, bound: float, optimum: Optimum) -> bool:
        """The last decimals of a bound are not worth their rounds, if the branch must be split anyway."""
        missing = optimum.value - bound
        return missing < 1e-7 or (
            missing < 0.15 * (self._enough - optimum.value)
            and branching.split(self._space, self._groups, optimum.counts) is not None
        )

    def _settle(self, bound: float, centre: Prices) -> tuple[float, Prices, Optimum | None]:
        """Add rows and columns until the branch's bound stands still. No optimum: nothing to split."""
        space, master, monitor = self._space, self._master, self._monitor
        for turn in count():
            if bound >= self._enough or (optimum := master.solve(monitor)) is None:
                break
            added = master.add_rows(violated_links(space, optimum.counts))
            added += master.add_rows(violated_capacities(space, optimum.counts, _CUT_TOLERANCE))
            if optimum.value - bound < _NEARLY_SETTLED and turn % 4 == 0:
                added += self._bar_loops(optimum, _MOST_MEMORY)
            for step in (
                () if self._is_settled(bound, optimum) else _STEPS[2 * (optimum.value - bound < 0.1) :]
            ):
                prices = space.with_spare_cost(centre.towards(optimum.prices, step))
                proven, columns = space.price(prices, monitor.should_stop)
                if proven > bound:
                    bound, centre = proven, prices
                    self._report(bound)
                added += master.add_columns(columns, optimum.prices, _COLUMNS_PER_ROUND)
                if added:
                    break
            if not added:
                return bound, centre, optimum if bound < self._enough else None
        return bound, centre, None
