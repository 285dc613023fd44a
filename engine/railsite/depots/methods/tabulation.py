"""The expected cost on a network with so few sites that every layout fits in a table.

The table holds, for each scenario, a lower bound on the routing to every layout. Each routing that is
solved raises it everywhere. Recoveries are read off the table exactly, so no relaxation stands in the way.
"""

import math
from collections.abc import Sequence
from contextlib import ExitStack
from functools import reduce

import numpy as np

from railsite.arrays import Floats
from railsite.depots.costing.recovery import SecondStage
from railsite.depots.costing.routing import Router, Routing
from railsite.depots.costing.screening import Costing, Layer
from railsite.depots.methods.incumbent import Incumbent
from railsite.depots.methods.opening import open_with_greedy
from railsite.depots.prices.knapsacks import routing_bound
from railsite.depots.problem.instance import Problem
from railsite.depots.problem.layout import Layout
from railsite.depots.workspace import Workspace

_MOST_CELLS = 4_000_000
_MOST_SCENARIOS = 1024  # each keeps its routing LP


def fits_in_a_table(problem: Problem) -> bool:
    layouts, scenarios = math.prod((problem.sizes.largest + 1).tolist()), len(problem.scenarios)
    return (
        not problem.service.for_sale.size
        and layouts * scenarios <= _MOST_CELLS
        and scenarios <= _MOST_SCENARIOS
    )


class Tabulation:
    """Layouts are numbered as the cells of an array with an axis for each site."""

    def __init__(self, space: Workspace, incumbent: Incumbent, start: Layout | None) -> None:
        self._space, self._incumbent, self._problem = space, incumbent, space.problem
        problem, rules = space.problem, space.problem.rules
        self._first = open_with_greedy(space, incumbent, start)
        self._shape = tuple((problem.sizes.largest + 1).tolist())
        totals = np.array([self._summed(amount) for amount in rules.amount])
        self._facility_cost = self._summed(problem.now.level_cost)
        self._facility_cost[(totals < rules.least_now[:, None]).any(axis=0)] = np.inf
        self._table = np.array(
            [np.where((totals < least[:, None]).any(axis=0), np.inf, 0) for least in rules.least_later]
        )
        self._moves = np.array([problem.move_costs(factors) for factors in problem.scenarios.factors])
        self._routed: list[dict[int, Routing]] = [{} for _ in self._table]

    def _summed(self, by_level: Floats) -> Floats:
        """For every layout, the sum over its sites of `by_level[site, level]`."""
        return reduce(
            np.add.outer, (row[:count] for row, count in zip(by_level, self._shape, strict=True))
        ).flatten()

    def _layout(self, cell: int) -> Layout:
        return Layout(np.array(np.unravel_index(cell, self._shape)), self._problem.service.for_sale)

    def run(self) -> None:
        space, incumbent = self._space, self._incumbent
        if incumbent.done:
            return
        space.monitor.report("Improving the plan and its proof")
        with ExitStack() as stack:
            routers = [
                stack.enter_context(Router(self._problem, space.solver, d, self._first.plan))
                for d in range(len(self._table))
            ]
            plan: Layout | None = self._first.plan
            while plan is not None:
                self._examine(plan, routers)
                plan = None if incumbent.done else self._most_promising()

    def _most_promising(self) -> Layout | None:
        """The plan with the lowest bound, which bounds them all. None once that closes the gap."""
        second = self._table
        for site, count in enumerate(self._shape):
            final = second.reshape(len(second), math.prod(self._shape[:site]), count, -1)
            moves = self._moves[:, site, None, :count, :count, None]
            second = reduce(np.minimum, (moves[:, :, :, to] + final[:, :, None, to] for to in range(count)))
        second = second.reshape(self._table.shape)
        possible = np.isfinite(second).all(axis=0)
        total = self._facility_cost + np.where(
            possible, self._problem.scenarios.probability @ np.where(possible, second, 0), np.inf
        )
        while total[cell := int(total.argmin())] < np.inf and not self._problem.rules.allow(
            self._layout(cell)
        ):
            total[cell] = self._facility_cost[cell] = np.inf
        self._incumbent.prove(min(float(total[cell]), self._incumbent.cost))
        return None if self._incumbent.done or total[cell] == np.inf else self._layout(cell)

    def _examine(self, plan: Layout, routers: Sequence[Router]) -> None:
        """Route to the recovery that looks best in each scenario; cost `plan` by all routings so far."""
        problem, space = self._problem, self._space
        costing, site = Costing(problem, plan), np.arange(len(plan.levels))
        for index, (router, table, routed) in enumerate(zip(routers, self._table, self._routed, strict=True)):
            changing = self._summed(self._moves[index, site, plan.levels])
            cell = int((changing + table).argmin())
            if cell not in routed and changing[cell] + table[cell] < np.inf:
                routing = router.route(self._layout(cell), space.monitor)
                if space.monitor.should_stop():
                    return
                bound = routing_bound(problem, router.scenario, router.prices)
                np.maximum(table, bound.constant - self._summed(bound.saving), out=table)
                table[cell] = routing.cost if routing else np.inf
                routed |= {cell: routing} if routing else {}
            best = min(routed, key=lambda cell: changing[cell] + routed[cell].cost, default=None)
            if best is not None and changing[best] < np.inf:
                stage = SecondStage(problem, space.solver, space.monitor, index, plan)
                costing.accept(index, stage.costed(self._layout(best), routed[best]))
                costing.lower[index], costing.layer[index] = (changing + table).min(), Layer.ROUTED
        self._incumbent.offer(costing)
