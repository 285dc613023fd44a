"""What recovery gains, and what guarding against more scenarios costs. Each takes further searches."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from railsite.disruption.options import DisruptionOptions
from railsite.disruption.problem.general_form import Arrays
from railsite.disruption.search.incumbent import Costed
from railsite.disruption.search.steps import cheapest_recoveries, search
from railsite.errors import NoPlanError
from railsite.progress import Monitor
from railsite.solver import Solver


def _saving(before: float, after: float) -> float:
    return (before - after) / before if before > 0 else 0.0


@dataclass(frozen=True)
class Variant:
    """The best plan found for a variant of the problem, and a bound proven for that variant."""

    scenarios: int
    cost: float
    lower_bound: float
    first_stage_cost: float
    depots: int
    cost_in_all_scenarios: float | None  # None if the plan cannot serve them all


@dataclass(frozen=True)
class GainOfRecovery:
    with_recovery: Variant
    without_recovery: Variant

    @property
    def share(self) -> float:
        """The share of the cost without recovery that recovery saves, between the two plans found."""
        return _saving(self.without_recovery.cost, self.with_recovery.cost)

    @property
    def proven_range(self) -> tuple[float, float]:
        """Where that share lies between the two optima."""
        rigid, flexible = self.without_recovery, self.with_recovery
        return max(_saving(rigid.lower_bound, flexible.cost), 0.0), _saving(rigid.cost, flexible.lower_bound)

    @property
    def second_stage_share(self) -> float:
        """The same for the worst scenario's own cost, without the first stage."""
        rigid, flexible = self.without_recovery, self.with_recovery
        return _saving(rigid.cost - rigid.first_stage_cost, flexible.cost - flexible.first_stage_cost)


def scenario_counts(total: int) -> list[int]:
    """The doubling counts below `total`."""
    return [2**power for power in range(total.bit_length()) if 2**power < total]


class Comparisons:
    """Runs the further searches in the time that `clock` has left. One may turn up a better plan."""

    def __init__(
        self, problem: Arrays, options: DisruptionOptions, solver: Solver, best: Costed, lower_bound: float
    ) -> None:
        self._problem, self._options, self._solver = problem, options, solver
        self._plans = [best]  # each is costed on every scenario
        self._bounds = {len(problem.stages): lower_bound}
        self._other: Variant | None = None
        self.is_complete = True

    @property
    def best(self) -> Costed:
        return min(self._plans, key=lambda plan: plan.cost)

    @property
    def lower_bound(self) -> float:
        """A bound for fewer scenarios holds for them all."""
        return min(max(self._bounds.values()), self.best.cost)

    def run(self, clock: Monitor, announce: Callable[[str], None]) -> None:
        counts = scenario_counts(len(self._problem.stages)) if self._options.price_of_robustness else []
        # Small problems go first, and pass on the time that they do not need.
        weights = [*counts, len(self._problem.stages) * self._options.gain_of_recovery]
        for position, count in enumerate(counts):
            announce(f"Planning for {count} of the scenarios")
            self._fewer(count, clock, weights[position] / sum(weights[position:]))
        if self._options.gain_of_recovery:
            announce(f"Planning {'without' if self._problem.recovery else 'with'} recovery, to compare")
            self._other_variant(clock)

    def _search(
        self, problem: Arrays, clock: Monitor, share: float, start: Costed | None
    ) -> tuple[Costed, float]:
        monitor = Monitor(clock.remaining * share, cancelled=clock.cancelled)
        found = search(problem, self._options, self._solver, monitor, start)
        self.is_complete &= monitor.within(self._options.gap)
        return found, min(monitor.lower_bound, found.cost)

    def _fewer(self, count: int, clock: Monitor, share: float) -> None:
        if clock.should_stop():
            self.is_complete = False
            return
        problem = replace(self._problem, stages=self._problem.stages[:count])
        found, self._bounds[count] = self._search(problem, clock, share, self.best)
        self._plans.append(cheapest_recoveries(self._problem, found.plan, found.late, self._solver, clock))

    def _other_variant(self, clock: Monitor) -> None:
        if clock.should_stop():
            self.is_complete = False
            return
        problem = replace(self._problem, recovery=not self._problem.recovery)
        try:
            problem.require_feasible()
        except NoPlanError:
            return
        # A plan that needs no recovery also works with it, so the gain is never below zero.
        found, bound = self._search(problem, clock, 1, self.best if problem.recovery else None)
        self._other = self._variant(found, len(problem.stages), bound)
        if not problem.recovery and found.cost < self.best.cost:
            self._plans.append(
                cheapest_recoveries(self._problem, found.plan, found.late, self._solver, clock)
            )

    def _variant(self, costed: Costed, count: int, bound: float) -> Variant:
        cost, overall = float(costed.totals[:count].max()), costed.cost if costed.cost < np.inf else None
        first_cost, depots = self._problem.first_cost(costed.plan), int(costed.plan.is_open.sum())
        return Variant(count, cost, min(bound, cost), first_cost, depots, overall)

    def _point(self, count: int) -> Variant:
        best = min(self._plans, key=lambda plan: (plan.totals[:count].max(), plan.cost))
        return self._variant(best, count, max(bound for n, bound in self._bounds.items() if n <= count))

    def price_of_robustness(self) -> tuple[Variant, ...]:
        return tuple(map(self._point, sorted(self._bounds))) if self._options.price_of_robustness else ()

    def gain_of_recovery(self) -> GainOfRecovery | None:
        if self._other is None:
            return None
        own = self._point(len(self._problem.stages))
        return (
            GainOfRecovery(own, self._other) if self._problem.recovery else GainOfRecovery(self._other, own)
        )
