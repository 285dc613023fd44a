"""The choices that are still in question."""

from dataclasses import dataclass

import numpy as np

from railsite.arrays import Bools, Floats
from railsite.depots.problem.inputs import Inputs
from railsite.depots.problem.layout import Layout


@dataclass(frozen=True, eq=False)
class Domain:
    now: Bools  # [site, level]
    may_buy: Bools  # [site, fleet]: equipment that can be bought now
    must_buy: Bools

    @classmethod
    def of_plan(cls, inputs: Inputs, plan: Layout) -> "Domain":
        return cls(np.arange(inputs.sizes.levels) == plan.levels[:, None], plan.bought, plan.bought)

    def moves(self, inputs: Inputs, index: int) -> Floats:
        """[site, from, to]: the cost of each recovery move; infinite outside the domain."""
        return np.where(self.now[:, :, None], inputs.move_costs(inputs.scenarios.factors[index]), np.inf)
