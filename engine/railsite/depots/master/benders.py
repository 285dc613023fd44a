"""Benders cuts for the expected cost, and a master that holds some scenarios in full and the rest as cuts."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from railsite.arrays import Floats, Ints
from railsite.depots.master.formulation import increments
from railsite.depots.master.relaxation import Master
from railsite.depots.prices.bounds import Domain
from railsite.depots.problem.instance import Problem
from railsite.depots.workspace import Workspace
from railsite.solver import Solution, sparse_rows

_CUT_ROUNDS = 2


def as_point(problem: Problem, plan: Ints) -> Floats:
    """[site, level]: 1 where the plan has at least this level."""
    return (np.arange(problem.sizes.levels) <= plan[:, None]).astype(np.float64)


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
        return cls(
            *(np.concatenate([getattr(p, name) for p in parts]) for name in ("scenario", "constant", "slope"))
        )

    def values(self, at_least: Floats) -> Floats:
        return self.constant + self.slope @ at_least.ravel()


class Subproblem:
    """One scenario's tight LP for a given plan. `keep` saves its basis for next time."""

    def __init__(self, space: Workspace, index: int, depots: int, keep: bool) -> None:
        self._space, self._index, self._depots, self._keep = space, index, depots, keep
        self._master: Master | None = None

    def _build(self) -> Master:
        problem = self._space.problem
        # A relaxed plan may be unable to serve every visit. Any price for that keeps the cut valid.
        cost = problem.scenario(self._index).cost
        penalty = 10 * (cost[np.isfinite(cost)].max(initial=0) + problem.interchange_cost + 1)
        domain = Domain(problem.sizes.allowed_now)
        return Master(
            problem, self._space.solver, [self._index], domain, self._depots, [1.0], penalty=penalty
        )

    def cut_at(self, plan: Ints) -> Cuts | None:
        """None when the time is up."""
        problem, monitor = self._space.problem, self._space.monitor
        if monitor.should_stop():
            return None
        master = self._master = self._master or self._build()
        variables, at_least = master.first.at_least[:, :-1], as_point(problem, plan)
        master.session.set_bounds(
            variables[variables >= 0], at_least[variables >= 0], at_least[variables >= 0]
        )
        # The plan already meets these rows; left in, they would take a share of the duals.
        master.session.set_row_bounds(master.first.capacity_rows, -1.0, np.inf)
        solution = master.relax(monitor, rounds=_CUT_ROUNDS)
        routing = master.plan_bound(solution).routing[self._index] if solution.found else None
        if not self._keep:
            self.close()
        if routing is None:
            return None
        # Each site takes its best recovery move at these prices, which lifts the LP's own cut.
        net = (problem.move_costs(problem.scenarios.factors[self._index]) - routing.saving[:, None, :]).min(
            axis=2
        )
        return Cuts.of(problem, np.array([self._index]), np.array([routing.constant]), net[None])

    def close(self) -> None:
        if self._master is not None:
            self._master.session.close()
            self._master = None


class BendersMaster(Master):
    """The cuts of `pool`, and rows against the plans `ruled_out`, enter the LP as they are violated."""

    def __init__(
        self, space: Workspace, full: Sequence[int], depots: int, pool: Cuts, ruled_out: Sequence[Ints]
    ) -> None:
        problem = space.problem
        probability, domain = problem.scenarios.probability, Domain(problem.sizes.allowed_now)
        super().__init__(problem, space.solver, full, domain, depots, probability[list(full)].tolist())
        self._pool, self._ruled_out = pool, ruled_out
        self._as_cuts = ~np.isin(np.arange(len(probability)), full)
        lowest = np.full(len(probability), -np.inf)
        by_level = pool.slope.reshape(len(pool.slope), *domain.now.shape).cumsum(axis=2)
        np.maximum.at(
            lowest,
            pool.scenario,
            pool.constant + np.where(domain.now, by_level, np.inf).min(axis=2).sum(axis=1),
        )
        self.estimates = np.full(len(probability), -1, dtype=np.int64)
        no_terms = csr_array((int(self._as_cuts.sum()), self.row_count))
        self.estimates[self._as_cuts] = self.session.add_variables(
            no_terms, probability[self._as_cuts], lowest[self._as_cuts]
        )

    def complete(self, solution: Solution) -> bool:
        pool, values = self._pool, solution.values
        variables = self.first.at_least[:, :-1].ravel()
        point = np.append(values, 0)[variables]
        excess = (pool.values(point) - values[self.estimates[pool.scenario]]) * self._as_cuts[pool.scenario]
        broken = np.flatnonzero(excess > 1e-6 + 1e-9 * abs(solution.objective))
        broken = broken[np.argsort(-excess[broken], kind="stable")]
        chosen = broken[np.unique(pool.scenario[broken], return_index=True)[1]]
        slope, estimate, limit = (
            pool.slope[chosen],
            self.estimates[pool.scenario[chosen]],
            -pool.constant[chosen],
        )
        for plan in self._ruled_out:
            # Counts the sites at exactly the plan's level, of which there must be one fewer than all.
            matches = increments(1.0 * (np.arange(self.problem.sizes.levels) == plan[:, None])).ravel()
            if matches @ point > len(plan) - 1 + 1e-4:
                slope, estimate, limit = (
                    np.vstack([slope, matches]),
                    np.append(estimate, -1),
                    np.append(limit, len(plan) - 1),
                )
        if not len(limit):
            return super().complete(solution)
        coefficient = np.column_stack([slope, -np.ones(len(limit))])
        variable = np.column_stack([np.tile(variables, (len(limit), 1)), estimate])
        self.add_cuts(sparse_rows(coefficient, variable, len(values)), limit, values)
        return True
