"""One scenario on its own: its optimum bounds the worst case, and its best plan is often good for all."""

from dataclasses import replace
from typing import Protocol

import numpy as np

from railsite.depots.costing.recovery import SecondStage
from railsite.depots.master.relaxation import Master
from railsite.depots.master.tree import Tree
from railsite.depots.methods.opening import improve_for
from railsite.depots.prices.ascent import PriceAscent
from railsite.depots.prices.bounds import PlanBound
from railsite.depots.prices.knapsacks import Prices, routing_bound
from railsite.depots.problem.domain import Domain
from railsite.depots.problem.instance import Problem
from railsite.depots.problem.layout import Layout
from railsite.depots.problem.repair import make_valid
from railsite.depots.workspace import Workspace

NEAR_BOUND = 0.003  # plans are sought among the levels that raise a bound by less than this share
_MOST_LP_ARCS = 60_000  # beyond this, price ascent reaches the LP's bound long before the simplex method


class Alone(Protocol):
    bound: PlanBound | None  # None when the time ran out
    value: float

    def find_plan(self, gap: float) -> Layout | None: ...


def is_large(problem: Problem) -> bool:
    return 2 * problem.route.shape[1] * problem.sizes.count > _MOST_LP_ARCS


def solve_alone(space: Workspace, index: int, plan: Layout) -> Alone:
    """`plan` is any valid plan; the better it is, the quicker this goes."""
    return (_ByAscent if is_large(space.problem) else _ByLinearProgramme)(space, index, plan)


class _ByLinearProgramme:
    def __init__(self, space: Workspace, index: int, plan: Layout) -> None:
        self._space, self._index, self._depots = space, index, space.problem.depots_per_fleet(plan)
        self._everything = space.problem.domain
        with self._master(self._everything) as master:
            solution = master.relax(space.monitor)
            self.bound = master.plan_bound(solution) if solution.found else None
        self.value = self.bound.value(self._everything) if self.bound else solution.bound

    def _master(self, domain: Domain) -> Master:
        return Master(
            self._space.problem, self._space.solver, [self._index], domain, self._depots, all_rules=False
        )

    def find_plan(self, gap: float) -> Layout | None:
        if self.bound is None:
            return None
        near = self.bound.narrow(self._everything, self.value + NEAR_BOUND * abs(self.value))
        with self._master(replace(near, later={})) as master:
            tree = Tree(master, self._space.monitor, gap=gap)
            first = next(tree.search(), None)
            best = [first, *tree.search(master.work / 3)][-1]
            return None if best is None else make_valid(master.problem, master.first.layout(best.values))


class _ByAscent:
    def __init__(self, space: Workspace, index: int, plan: Layout) -> None:
        self._space, self._index = space, index
        problem, scenario = space.problem, space.problem.scenario(index)
        known = SecondStage(problem, space.solver, space.monitor, index, plan).route(plan)
        alone = problem.with_scenarios(problem.scenarios.take(np.array([index])))
        self._ascent = PriceAscent(
            alone, [known.prices if known.routing and known.prices else Prices.free(scenario)]
        )
        self._ascent.climb(problem.domain, 400, 0.3, 0.001, space.monitor)
        prices, rule_price = self._ascent.prices
        routing = routing_bound(problem, scenario, prices, rule_price[0], self._ascent.equipment_fees[0])
        self.bound: PlanBound | None = PlanBound(problem, {index: 1.0}, {index: routing}, rule_price[-1])
        self.value = self.bound.value(problem.domain)

    def find_plan(self, gap: float) -> Layout | None:
        for _ in self._ascent.round_off(self._space.monitor):
            pass
        return improve_for(self._space, self._index, self._ascent.plan)
