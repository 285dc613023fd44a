"""Benders cuts for the expected cost, and a master that holds some scenarios in full and the rest as cuts."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from railsite.arrays import Floats, Ints
from railsite.depots.bounds import Domain
from railsite.depots.formulation import increments
from railsite.depots.master import Master
from railsite.depots.problem import Problem
from railsite.depots.workspace import Workspace
from railsite.solver import Solution, Solver

_CUT_ROUNDS = 2


@dataclass(frozen=True, eq=False)
class Cuts:
    """Row k: the second stage of `scenario[k]` costs at least `constant[k]` + `slope[k]` · at_least."""

    scenario: Ints
    constant: Floats
    slope: Floats  # [cut, site × level]

    @classmethod
    def of(cls, problem: Problem, scenario: Ints, constant: Floats, by_level: Floats) -> "Cuts":
        """From what each level adds to the constant, [cut, site, level]."""
        offered = problem.sizes.offered
        slope = increments(np.where(offered, by_level, 0)) * offered
        return cls(scenario, constant, slope.reshape(len(scenario), offered.size))

    @classmethod
    def none(cls, problem: Problem) -> "Cuts":
        return cls(np.empty(0, dtype=np.int64), np.empty(0), np.empty((0, problem.sizes.offered.size)))

    @classmethod
    def joined(cls, parts: Sequence["Cuts"]) -> "Cuts":
        return cls(*(np.concatenate([getattr(p, name) for p in parts]) for name in ("scenario", "constant", "slope")))

    def values(self, at_least: Floats) -> Floats:
        return self.constant + self.slope @ at_least.ravel()


class Subproblem:
    """One scenario's tight LP for a first stage that may be fractional. `keep` saves its basis for next time."""

    def __init__(self, space: Workspace, index: int, depots: int, keep: bool) -> None:
        self._space, self._index, self._depots, self._keep = space, index, depots, keep
        self._master: Master | None = None

    def _build(self) -> Master:
        problem = self._space.problem
        # A fractional plan may be unable to serve every visit. Any price for that keeps the cut valid.
        cost = problem.scenario(self._index).cost
        penalty = 10 * (cost[np.isfinite(cost)].max(initial=0) + problem.interchange_cost + 1)
        domain = Domain(problem.sizes.allowed_now)
        return Master(problem, self._space.solver, [self._index], domain, self._depots, [1.0], penalty=penalty)

    def cut_at(self, at_least: Floats) -> Cuts | None:
        """None when the time is up."""
        problem, monitor = self._space.problem, self._space.monitor
        if monitor.should_stop():
            return None
        master = self._master = self._master or self._build()
        variables = master.first.at_least[:, :-1]
        master.session.set_bounds(variables[variables >= 0], at_least[variables >= 0], at_least[variables >= 0])
        # The plan already meets these rows; left in, they would take a share of the duals.
        master.session.set_row_bounds(master.first.capacity_rows, -1.0, np.inf)
        solution = master.relax(monitor, rounds=_CUT_ROUNDS)
        routing = master.plan_bound(solution).routing[self._index] if solution.found else None
        if not self._keep:
            self.close()
        if routing is None:
            return None
        # Each site takes its best recovery move at these prices, which lifts the LP's own cut.
        net = (problem.move_costs(problem.scenarios.factors[self._index]) - routing.saving[:, None, :]).min(axis=2)
        return Cuts.of(problem, np.array([self._index]), np.array([routing.constant]), net[None])

    def close(self) -> None:
        if self._master is not None:
            self._master.session.close()
            self._master = None


class BendersMaster(Master):
    """The cuts of `pool` enter the LP as they are violated. The pool needs one for each scenario not in `full`."""

    def __init__(
        self, problem: Problem, solver: Solver, full: Sequence[int], domain: Domain, depots: int, pool: Cuts
    ) -> None:
        probability = problem.scenarios.probability
        super().__init__(problem, solver, full, domain, depots, probability[list(full)].tolist())
        self.pool = pool
        self._as_cuts = ~np.isin(np.arange(len(probability)), full)
        lowest = np.full(len(probability), -np.inf)
        by_level = pool.slope.reshape(len(pool.slope), *domain.now.shape).cumsum(axis=2)
        np.maximum.at(lowest, pool.scenario, pool.constant + np.where(domain.now, by_level, np.inf).min(axis=2).sum(axis=1))
        self.estimates = np.full(len(probability), -1, dtype=np.int64)
        no_terms = csr_array((int(self._as_cuts.sum()), self.row_count))
        self.estimates[self._as_cuts] = self.session.add_variables(no_terms, probability[self._as_cuts], lowest[self._as_cuts])

    def at_least(self, values: Floats) -> Floats:
        return np.clip(np.append(values, 0)[self.first.at_least[:, :-1]], 0, 1)

    def complete(self, solution: Solution) -> bool:
        pool, values = self.pool, solution.values
        excess = (pool.values(self.at_least(values)) - values[self.estimates[pool.scenario]]) * self._as_cuts[pool.scenario]
        broken = np.flatnonzero(excess > 1e-6 + 1e-9 * abs(solution.objective))
        broken = broken[np.argsort(-excess[broken], kind="stable")]
        chosen = broken[np.unique(pool.scenario[broken], return_index=True)[1]]
        if not len(chosen):
            return super().complete(solution)
        variables = self.first.at_least[:, :-1].ravel()
        coefficient = np.column_stack([pool.slope[chosen][:, variables >= 0], -np.ones(len(chosen))])
        variable = np.column_stack([np.tile(variables[variables >= 0], (len(chosen), 1)), self.estimates[pool.scenario[chosen]]])
        row, place = np.nonzero(coefficient)
        where = row.astype(np.int32), variable[row, place].astype(np.int32)
        self.add_cuts(csr_array((coefficient[row, place], where), shape=(len(chosen), len(values))), -pool.constant[chosen], values)
        return True
