"""The best plan of a solve so far, and the best proven bound."""

from collections.abc import Callable

import numpy as np

from railsite.depots.costing.screening import Costing
from railsite.depots.problem.plans import as_pairs
from railsite.depots.workspace import Workspace


class Incumbent:
    def __init__(
        self,
        space: Workspace,
        expected: bool,
        gap: float,
        on_better_plan: Callable[[], None] = lambda: None,
    ) -> None:
        self._space, self.expected = space, expected
        self._on_better_plan = on_better_plan
        self.gap = max(gap, 1e-8)
        self.costing: Costing | None = None
        self.cost = np.inf
        self.bound = -np.inf
        self.active_scenarios: list[int] = []  # those that scenario addition has taken in

    def cost_of(self, costing: Costing) -> float:
        return costing.mean(costing.upper) if self.expected else costing.worst_cost

    def announce_bound(self, bound: float) -> None:
        self._space.monitor.report(lower_bound=bound * self._space.problem.money_unit)

    def offer(self, costing: Costing) -> None:
        if (cost := self.cost_of(costing)) < self.cost and self._space.problem.rules.allow(costing.plan):
            self.costing, self.cost = costing, cost
            problem = self._space.problem
            self._space.monitor.report(cost=cost * problem.money_unit, depots=as_pairs(problem, costing.plan))
            self._on_better_plan()

    def prove(self, bound: float) -> None:
        self.bound = max(self.bound, bound)
        self.announce_bound(self.bound)

    def cutoff_for(self, cost: float, share: float = 1.0) -> float:
        """The bound that proves `cost` within `share` of the gap, with a hair to spare for rounding."""
        return cost - share * self.gap * (1 - 1e-6) * abs(cost) if cost < np.inf else np.inf

    @property
    def cutoff(self) -> float:
        return self.cutoff_for(self.cost)

    @property
    def done(self) -> bool:
        return self.bound >= self.cutoff or self._space.monitor.should_stop()
