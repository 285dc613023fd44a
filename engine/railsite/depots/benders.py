"""Benders cuts: what one scenario costs at least, as a sum over the sites' first-stage levels."""

from dataclasses import dataclass

import numpy as np

from railsite.arrays import Floats
from railsite.depots.bounds import Domain
from railsite.depots.master import Master, Reach
from railsite.depots.prices import RoutingBound
from railsite.depots.problem import Problem
from railsite.depots.workspace import Workspace

_CUT_ROUNDS = 2


@dataclass(frozen=True, eq=False)
class BendersCut:
    """The scenario's second stage costs at least `constant` plus each site's `by_level[site, level]`."""

    index: int
    constant: float
    by_level: Floats

    @classmethod
    def of(cls, problem: Problem, index: int, routing: RoutingBound) -> "BendersCut":
        """Each site takes its best recovery move at the bound's prices, which lifts the LP's own cut."""
        moves = problem.move_costs(problem.scenarios.factors[index])
        by_level = np.where(problem.sizes.offered, (moves - routing.saving[:, None, :]).min(axis=2), 0)
        return cls(index, routing.constant, by_level)


class Subproblem:
    """One scenario's tight LP for a first stage that may be fractional. Keeps its basis between plans."""

    def __init__(self, space: Workspace, index: int, reach: Reach) -> None:
        self._space, self._index, self._reach = space, index, reach
        self._master: Master | None = None

    def cut_at(self, at_least: Floats) -> tuple[BendersCut | None, np.ndarray]:
        """The cut at `at_least[site, level]`, and the keys of the sources that need a wider reach."""
        space, problem = self._space, self._space.problem
        if space.monitor.should_stop():
            return None, np.empty(0, dtype=np.int64)
        if self._master is None:
            domain = Domain(problem.sizes.allowed_now)
            self._master = Master(problem, space.solver, [self._index], domain, self._reach, [1.0], elastic=True)
        master = self._master
        variables = master.first.at_least[:, :-1]
        master.session.set_bounds(variables[variables >= 0], at_least[variables >= 0], at_least[variables >= 0])
        solution = master.relax(space.monitor, rounds=_CUT_ROUNDS)
        if not solution.found:
            return None, np.empty(0, dtype=np.int64)
        cut = BendersCut.of(problem, self._index, master.plan_bound(solution).routing[self._index])
        return cut, master.overflowing(solution.values)

    def close(self) -> None:
        """Free the LP; the next cut builds it again, with the reach as it is then."""
        if self._master is not None:
            self._master.session.close()
            self._master = None
