"""Costs new plans for the worst case: in a few suspect scenarios, and in all only if they may be best."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from railsite.depots.costing.screening import Costing, Layer
from railsite.depots.methods.incumbent import Incumbent
from railsite.depots.problem.layout import Layout
from railsite.depots.workspace import Workspace

_MOST_SUSPECTS = 24


@dataclass(frozen=True)
class Candidate:
    """`worst` is the dearest of the scenarios looked at so far; `master_cost` is what the master promised."""

    costing: Costing
    worst: int
    master_cost: float

    @property
    def cost(self) -> float:
        return self.costing.facility_cost + float(self.costing.upper[self.worst])


class Screen:
    """`suspects` are the scenarios that were dearest for the latest plans, the dearest first."""

    def __init__(self, space: Workspace, incumbent: Incumbent, suspects: Iterable[int]) -> None:
        self._space, self._incumbent = space, incumbent
        self.suspects: list[int] = []
        self._suspect(suspects)

    def _suspect(self, indices: Iterable[int]) -> None:
        self.suspects = list(dict.fromkeys([*indices, *self.suspects]))[:_MOST_SUSPECTS]

    def glance(
        self,
        plan: Layout,
        recoveries: Mapping[int, Layout] | None = None,
        master_cost: float = np.inf,
        first: Sequence[int] = (),
        give_up: float = np.inf,
    ) -> Candidate:
        """Cost `plan` in the suspects, and in a master's scenarios from its `recoveries`. Thread-safe."""
        space, costing = self._space.alone(), Costing(self._space.problem, plan)
        # Solved first, these also give the greedy layer its prices.
        first = list(recoveries or first or self.suspects[:3])
        costing.work_out(space, first, Layer.SEARCHED, recoveries)
        worst = costing.settle_worst(space, Layer.SEARCHED, dict.fromkeys([*first, *self.suspects]), give_up)
        return Candidate(costing, worst, master_cost)

    def confirm(self, candidates: Iterable[Candidate | None]) -> list[Candidate]:
        """Screen every scenario for the candidates that may beat the best plan, and keep those that do."""
        incumbent, confirmed = self._incumbent, []
        for candidate in sorted(filter(None, candidates), key=lambda candidate: candidate.cost):
            costing = candidate.costing
            if candidate.cost < incumbent.cost and not incumbent.done:
                candidate = replace(
                    candidate, worst=costing.settle_worst(self._space, Layer.SEARCHED, give_up=incumbent.cost)
                )
                self._suspect([candidate.worst, *costing.dearest(6)])
            incumbent.offer(costing)
            confirmed.append(candidate)
        return confirmed
