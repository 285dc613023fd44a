"""Benders cuts for the expected cost, and a master that holds some scenarios in full and the rest as cuts."""

from collections.abc import Sequence

import numpy as np
from scipy.sparse import csr_array

from railsite.depots.master.relaxation import Master
from railsite.depots.master.sizing import increments
from railsite.depots.prices.benders_cuts import Cuts, as_point
from railsite.depots.problem.layout import Layout
from railsite.depots.workspace import Workspace
from railsite.solver import Solution, sparse_rows

_CUT_ROUNDS = 2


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
        return Master(
            problem,
            self._space.solver,
            [self._index],
            problem.domain,
            self._depots,
            [1.0],
            penalty=penalty,
            all_rules=False,
        )

    def cut_at(self, plan: Layout) -> Cuts | None:
        """None when the time is up."""
        problem, monitor = self._space.problem, self._space.monitor
        if monitor.should_stop():
            return None
        master = self._master = self._master or self._build()
        variables, point = master.first.point, as_point(problem, plan)
        fixed, first = np.unique(variables, return_index=True)
        master.session.set_bounds(fixed[fixed >= 0], point[first][fixed >= 0], point[first][fixed >= 0])
        # The plan already meets these rows; left in, they would take a share of the duals.
        master.session.set_row_bounds(
            master.first.rule_rows, problem.rules.least_now - 1 - np.abs(problem.rules.least_now), np.inf
        )
        solution = master.relax(monitor, rounds=_CUT_ROUNDS)
        routing = master.plan_bound(solution, top_up=False).routing[self._index] if solution.found else None
        if not self._keep:
            self.close()
        if routing is None:
            return None
        # Each site takes its best recovery move at these prices, which lifts the LP's own cut.
        net = (problem.move_costs(problem.scenarios.factors[self._index]) - routing.saving[:, None, :]).min(
            axis=2
        )
        return Cuts.of(
            problem, np.array([self._index]), np.array([routing.constant]), net[None], routing.fee[None]
        )

    def close(self) -> None:
        if self._master is not None:
            self._master.session.close()
            self._master = None


class BendersMaster(Master):
    """The cuts of `pool`, and rows against the plans `ruled_out`, enter the LP as they are violated."""

    def __init__(
        self, space: Workspace, full: Sequence[int], depots: int, pool: Cuts, ruled_out: Sequence[Layout]
    ) -> None:
        problem = space.problem
        probability, domain = problem.scenarios.probability, problem.domain
        super().__init__(problem, space.solver, full, domain, depots, probability[list(full)].tolist())
        self._pool, self._ruled_out = pool, ruled_out
        self._as_cuts = ~np.isin(np.arange(len(probability)), full)
        lowest = np.full(len(probability), -np.inf)
        np.maximum.at(lowest, pool.scenario, pool.lowest(problem))
        self.estimates = np.full(len(probability), -1, dtype=np.int64)
        no_terms = csr_array((int(self._as_cuts.sum()), self.row_count))
        self.estimates[self._as_cuts] = self.session.add_variables(
            no_terms, probability[self._as_cuts], lowest[self._as_cuts]
        )

    def complete(self, solution: Solution) -> bool:
        pool, values = self._pool, solution.values
        variables = self.first.point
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
            # Counts the choices that are the plan's, of which there must be one fewer than all.
            sizes = increments(1.0 * (np.arange(self.problem.sizes.levels) == plan.levels[:, None]))
            matches, most = np.append(sizes, 2.0 * plan.bought - 1), len(plan.levels) + plan.bought.sum() - 1
            if matches @ point > most + 1e-4:
                slope, estimate, limit = (
                    np.vstack([slope, matches]),
                    np.append(estimate, -1),
                    np.append(limit, most),
                )
        if not len(limit):
            return super().complete(solution)
        coefficient = np.column_stack([slope, -np.ones(len(limit))])
        variable = np.column_stack([np.tile(variables, (len(limit), 1)), estimate])
        self.add_cuts(sparse_rows(coefficient, variable, len(values)), limit, values)
        return True
