"""The search for plans: rounds of annealing, each from the best plan with a depot more, fewer or moved."""

from collections.abc import Callable, Iterable

import numpy as np

from railsite.trucks.problem import Plan, Problem
from railsite.trucks.search.annealing import Annealer
from railsite.trucks.search.moves import descend
from railsite.trucks.search.siting import costs_with_one_more

_STEPS_PER_YARD = 50
# What a round does to the depots, its length, and its share of the greatest heat.
_ROUNDS = (
    ("same", 1.0, 0.0),
    ("at a large yard", 0.5, 0.4),
    ("fewer", 0.8, 0.0),
    ("same", 0.8, 1.0),
    ("at a large yard", 0.5, 0.4),
    ("more", 0.8, 0.0),
    ("at a large yard", 0.5, 0.4),
    ("moved", 0.8, 0.5),
)
_HOT = 250  # over the number of yards: the larger the plan, the less of it a round can afford to melt


class Search:
    """Keeps the best plan. Its effort is counted in steps, so that a seed gives one answer."""

    def __init__(
        self,
        problem: Problem,
        start: Plan,
        seed: int,
        stop: Callable[[], bool],
        on_better: Callable[[Plan], None] = lambda plan: None,
    ) -> None:
        self.problem, self.best, self.stop, self._on_better = problem, start, stop, on_better
        self._annealer = Annealer(problem, seed, lambda: self.stop())
        self._rounds = 0
        on_better(start)
        self.offer(descend(problem, start, stop))

    def offer(self, plan: Plan) -> None:
        if plan.cost < self.best.cost * (1 - 1e-12) and self.problem.is_feasible(plan.tours):
            self.best = plan
            self._on_better(plan)

    def run(self, rounds: int, effort: float = 1.0) -> Plan:
        for _ in range(rounds):
            if self.stop():
                break
            kind, length, warmth = _ROUNDS[self._rounds % len(_ROUNDS)]
            heat = max(1, warmth * _HOT / len(self.problem.yards))
            self.try_depots(self._shaken_depots(kind), effort * length, heat)
            self._rounds += 1
        return self.best

    def try_depots(self, depots: Iterable[int], effort: float = 1.0, heat: float = 1.0) -> None:
        start = self.problem.plan(depots, self.best.tours)
        if np.isfinite(start.cost):
            steps = round(effort * _STEPS_PER_YARD * len(self.problem.yards))
            self.offer(descend(self.problem, self._annealer.anneal(start, steps, heat), self.stop))

    def _shaken_depots(self, kind: str) -> list[int]:
        problem, depots, random = self.problem, list(self.best.depots), self._annealer.random
        movable = [depot for depot in depots if not problem.required[depot]]
        if kind == "at a large yard":
            # With a depot and a truck of its own it frees room in its tour, which no single move can see.
            yard = random.choices(
                range(len(problem.yards)), ((problem.demand / problem.demand.max()) ** 3).tolist()
            )[0]
            depots.append(int(problem.reach[:, yard].argmin()))
        if kind in ("fewer", "moved") and movable:
            depots.remove(random.choice(movable))
        if kind in ("more", "moved") or not problem.allows(depots):
            costs = costs_with_one_more(problem, problem.legs(self.best.tours), depots)
            promising = np.argsort(costs, kind="stable")[: 1 + len(costs) // 3]
            depots.append(random.choice(promising.tolist()))
        return sorted(set(depots)) if problem.allows(sorted(set(depots))) else list(self.best.depots)
