"""The choices that are still in question."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from railsite.arrays import Bools, Floats
from railsite.depots.problem.inputs import Inputs
from railsite.depots.problem.layout import Layout


@dataclass(frozen=True, eq=False)
class Domain:
    now: Bools  # [site, level]
    may_buy: Bools  # [site, fleet]: equipment that can be bought now
    must_buy: Bools
    later: Mapping[int, Bools] = field(default_factory=dict)  # by scenario: the levels after its recovery

    @classmethod
    def of_plan(cls, inputs: Inputs, plan: Layout) -> "Domain":
        return cls(np.arange(inputs.sizes.levels) == plan.levels[:, None], plan.bought, plan.bought)

    def moves(self, inputs: Inputs, index: int) -> Floats:
        """[site, from, to]: the cost of each recovery move; infinite outside the domain."""
        later = self.later.get(index, inputs.sizes.offered)
        inside = self.now[:, :, None] & later[:, None, :]
        return np.where(inside, inputs.move_costs(inputs.scenarios.factors[index]), np.inf)

    @property
    def is_empty(self) -> bool:
        return not all(levels.any(axis=1).all() for levels in (self.now, *self.later.values()))

    def including(self, plan: Layout, recoveries: Mapping[int, Layout]) -> "Domain":
        level = np.arange(self.now.shape[1])
        later = {
            index: allowed | (level == recoveries.get(index, plan).levels[:, None])
            for index, allowed in self.later.items()
        }
        return replace(self, now=self.now | (level == plan.levels[:, None]), later=later)
