"""The paper's two comparisons (its section 4.2), and plans for other failure probabilities."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from railsite.trucks.answer.design import Design
from railsite.trucks.problem import Plan, Problem
from railsite.trucks.search.rounds import Search
from railsite.trucks.search.siting import direct_visits, improve_depots

FAILURES = (0.0, 0.05, 0.1, 0.15, 0.2, 0.3, 0.4)
_YARDS_AT_FULL_EFFORT = 40


@dataclass(frozen=True)
class Comparisons:
    """Each is the best plan that a short search found, with no proof that it is the best there is."""

    direct_visits: Design
    ignoring_failures: Design  # one depot per tour
    by_failure: tuple[tuple[float, Design], ...]

    @classmethod
    def from_record(cls, record: Mapping[str, Any]) -> Comparisons:
        return cls(
            Design.from_record(record["direct_visits"]),
            Design.from_record(record["ignoring_failures"]),
            tuple((failure, Design.from_record(design)) for failure, design in record["by_failure"]),
        )


class Alternatives:
    """Searches the variants of a problem, starting from its best plan. Every variant ends with a plan."""

    def __init__(self, problem: Problem, best: Plan, seed: int, stop: Callable[[], bool]) -> None:
        self._problem = problem
        effort = min(1, _YARDS_AT_FULL_EFFORT / len(problem.yards))
        self._alone = replace(problem, vehicles=len(problem.yards))
        self._direct = min(
            (direct_visits(self._alone, stop, depots) for depots in ((), best.depots)), key=_cost
        )
        self._carefree = replace(problem, failure=0.0, levels=1)
        search = Search(self._carefree, self._carefree.plan(best.depots, best.tours), seed, stop)
        self._ignoring = search.run(5, 0.5 * effort)
        self.plans = [best]
        for failure in FAILURES:
            if failure != problem.failure and not stop():
                variant = replace(problem, failure=failure)
                start = improve_depots(variant, _best_for(variant, self.plans), stop)
                self.plans.append(Search(variant, start, seed, stop).run(1, 0.5 * effort))
        self.is_complete = not stop()

    def designs(self, best: Plan, audit: Callable[[Problem, Plan], Design]) -> Comparisons:
        """`best` is the final plan, which may have improved since the variants were searched."""
        problem, by_failure = self._problem, []
        for failure in sorted({*FAILURES, problem.failure}):
            variant = replace(problem, failure=failure)
            plan = best if failure == problem.failure else _best_for(variant, [best, *self.plans])
            by_failure.append((failure, audit(variant, plan)))
        ignoring = _best_for(self._carefree, [self._ignoring, best, *self.plans])
        return Comparisons(
            audit(self._alone, self._direct), audit(self._carefree, ignoring), tuple(by_failure)
        )


def _cost(plan: Plan) -> float:
    return plan.cost


def _best_for(problem: Problem, plans: list[Plan]) -> Plan:
    return min((problem.plan(plan.depots, plan.tours) for plan in plans), key=_cost)
