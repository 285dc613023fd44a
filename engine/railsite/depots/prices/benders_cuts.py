"""Lower bounds on a scenario's second stage that are linear in the plan."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from railsite.arrays import Floats, Ints
from railsite.depots.problem.instance import Problem
from railsite.depots.problem.layout import Layout


def as_point(problem: Problem, plan: Layout) -> Floats:
    """The plan as the master's binaries: at least each level of each site, then each piece of equipment."""
    return np.append(plan.at_least(problem.sizes.levels), plan.bought)


@dataclass(frozen=True, eq=False)
class Cuts:
    """Row k: the second stage of `scenario[k]` costs at least `constant[k]` + `slope[k]` · point."""

    scenario: Ints
    constant: Floats
    slope: Floats

    @classmethod
    def of(cls, problem: Problem, scenario: Ints, constant: Floats, by_level: Floats, fee: Floats) -> "Cuts":
        """From what each level adds to the constant, [cut, site, level], and what equipment takes off."""
        offered, count = problem.sizes.offered, len(scenario)
        slope = np.diff(np.where(offered, by_level, 0), prepend=0) * offered
        parts = slope.reshape(count, offered.size), -fee.reshape(count, problem.service.for_sale.size)
        return cls(scenario, constant, np.hstack(parts))

    @classmethod
    def none(cls, problem: Problem) -> "Cuts":
        width = problem.sizes.offered.size + problem.service.for_sale.size
        return cls(np.empty(0, dtype=np.int64), np.empty(0), np.empty((0, width)))

    @classmethod
    def joined(cls, parts: Sequence["Cuts"]) -> "Cuts":
        return cls(
            *(np.concatenate([getattr(p, name) for p in parts]) for name in ("scenario", "constant", "slope"))
        )

    def values(self, point: Floats) -> Floats:
        return self.constant + self.slope @ point

    def lowest(self, problem: Problem) -> Floats:
        """By cut: its least value for any plan."""
        now = problem.domain.now
        by_level = self.slope[:, : now.size].reshape(len(self.slope), *now.shape).cumsum(axis=2)
        sizes = np.where(now, by_level, np.inf).min(axis=2).sum(axis=1)
        return np.asarray(self.constant + sizes + self.slope[:, now.size :].sum(axis=1))
