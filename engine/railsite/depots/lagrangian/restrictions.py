"""What a node of the search tree still allows, now and in some scenarios."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple, Self

import numpy as np

from railsite.arrays import Bools, Floats
from railsite.depots.problem.instance import Problem
from railsite.depots.problem.layout import Layout

NOW = -1  # as a stage; the others are scenarios


@dataclass(frozen=True, eq=False)
class Total:
    """A sum over the sites, such as the number of depots in a region."""

    amount: Floats  # [site, level]; nothing at level 0
    equipment: Floats | None = None  # [site, fleet]; it only counts now


class Allowed(NamedTuple):
    levels: Bools  # [site, level]
    may_equip: Bools  # [site, fleet]: buy it now, or use it in a scenario
    must_equip: Bools  # if the depot is open

    def copy(self) -> "Allowed":
        return Allowed(*(array.copy() for array in self))

    @property
    def free_equipment(self) -> Bools:
        return self.may_equip & ~self.must_equip & self.levels[:, 1:].any(axis=1, keepdims=True)


@dataclass(frozen=True, eq=False)
class Restrictions:
    now: Allowed
    later: Mapping[int, Allowed] = field(default_factory=dict)
    least: Mapping[tuple[int, Total], float] = field(default_factory=dict)  # by stage and total

    @classmethod
    def of(cls, problem: Problem) -> Self:
        return cls(Allowed(problem.domain.now, problem.domain.may_buy, problem.domain.must_buy))

    @classmethod
    def of_plan(cls, problem: Problem, plan: Layout) -> Self:
        return cls(Allowed(np.arange(problem.sizes.levels) == plan.levels[:, None], plan.bought, plan.bought))

    @property
    def fixed_plan(self) -> Layout | None:
        """The plan, if only one is left."""
        if (self.now.levels.sum(axis=1) != 1).any() or self.now.free_equipment.any():
            return None
        levels = self.now.levels.argmax(axis=1)
        return Layout(levels, self.now.must_equip & (levels > 0)[:, None])

    def at(self, problem: Problem, stage: int) -> Allowed:
        if stage == NOW:
            return self.now
        anything = np.ones_like(self.now.may_equip)
        return self.later.get(stage) or Allowed(problem.sizes.offered, anything, ~anything)

    def allowing(self, stage: int, allowed: Allowed) -> Self:
        return (
            replace(self, now=allowed)
            if stage == NOW
            else replace(self, later={**self.later, stage: allowed})
        )

    def requiring(self, stage: int, total: Total, least: float) -> Self:
        return replace(self, least={**self.least, (stage, total): least})


def totals_of_every_plan(problem: Problem, indices: Sequence[int]) -> dict[Total, Floats]:
    """The rules' totals, and the fewest depots that each part's work takes; each with its least by stage."""
    rules, capacity = problem.rules, problem.sizes.capacity
    least = np.vstack([rules.least_later[list(indices)], rules.least_now])
    totals = dict(zip(map(Total, rules.amount), least.T, strict=True))
    work = np.vstack(
        [
            problem.workload[list(indices)],
            problem.workload_today if problem.recovery else problem.peak_workload,
        ]
    )
    for sites, needed in zip(problem.part_sites, problem.sizes.capacity_needed(work).T, strict=True):
        reached = np.cumsum([0, *np.sort(capacity[sites, -1])[::-1]])
        totals[Total(1.0 * sites[:, None] * (capacity > 0))] = 1.0 * np.searchsorted(
            reached, needed * (1 - 1e-9)
        )
    return totals
