"""The master problem: the tight MIP of some scenarios, in a solver, and strengthened as it is solved."""

from collections.abc import Sequence
from typing import Self

import numpy as np
from scipy.sparse import csr_array, vstack

from railsite.arrays import Floats, Ints
from railsite.depots.master.cuts import violated_cuts
from railsite.depots.master.formulation import LINKS, Block, formulate
from railsite.depots.master.sizing import increments
from railsite.depots.problem.domain import Domain
from railsite.depots.problem.instance import Problem
from railsite.depots.problem.layout import Layout
from railsite.progress import Monitor
from railsite.solver import Solution, Solver, sparse_rows

_DEPOTS_IN_REACH = 2.5  # at first, a source reaches as many sites as hold this many open depots
_OLDEST_CUT = 5  # rounds: a cut that has been slack this long is dropped
_LEAST_RISE = 5e-5  # as a share of the bound


class Master:
    """`depots` is roughly how many will serve a fleet. See `formulate` for the other arguments.

    Without `all_rules`, the rows that rules give on demand are left out, which only relaxes the problem.
    """

    def __init__(
        self,
        problem: Problem,
        solver: Solver,
        indices: Sequence[int],
        domain: Domain,
        depots: int,
        weights: Sequence[float] | None = None,
        links: int = LINKS,
        all_rules: bool = True,
    ) -> None:
        self.problem = problem
        self._on_demand = all_rules and problem.rules.has_rows_on_demand
        reach = _DEPOTS_IN_REACH / max(depots, 1)
        formulation = formulate(problem, indices, domain, reach, links, weights, self._on_demand)
        self.first, self.blocks = formulation.first, formulation.blocks
        self.matrices = formulation.model.matrices()
        self.session = solver.open(self.matrices)
        self.work = 0.0  # a measure of solving time that is the same on every run
        self._first_cut = formulation.model.row_count
        self._cuts = csr_array((0, formulation.model.variable_count))
        self._cut_limit, self._age = np.empty(0), np.empty(0)

    def solve_lp(
        self,
        monitor: Monitor,
        cutoff: float = np.inf,
        rounds: int = 20,
        pause_at: float = np.inf,
        bound: float = -np.inf,
    ) -> Solution:
        """Solve the LP, adding cuts until a round lifts it by less than `_LEAST_RISE`.

        A solution that is `solved` uses no overflow arc; one that was `stopped` may still carry a bound.
        It also stops once `work` reaches `pause_at`; a call with the `bound` so far goes on from there.
        """
        while True:
            solution = self.session.solve(relax=True, monitor=monitor, cutoff=cutoff)
            self.work += (solution.iterations + 15) * self.row_count
            if not solution.found:
                return solution if solution.status == "infeasible" else Solution("stopped", bound=bound)
            rising = solution.objective - bound > _LEAST_RISE * abs(solution.objective)
            bound, rounds = solution.objective, rounds - 1
            cut = rounds >= 0 and rising and self._separate(solution)
            if not self.add_missing(solution) and not cut:
                return solution
            if self.work >= pause_at:
                return Solution("stopped", bound=bound)

    @property
    def row_count(self) -> int:
        return self._first_cut + len(self._age)

    def add_missing(self, solution: Solution) -> bool:
        """Add whatever was left out of the model that `solution` turns out to need. True if there was any."""
        generated = [self._generate_arcs(block, solution.values) for block in self.blocks]
        return any(generated) or (self._on_demand and self._add_lazy_row(solution.values))

    def _add_lazy_row(self, values: Floats) -> bool:
        known = np.clip(np.append(values, 0), 0, 1)
        row = self.problem.rules.broken_row(known[self.first.at_least[:, :-1]], known[self.first.equipped])
        if row is None:
            return False
        amounts = np.append(increments(row.amount), row.equipment)
        if amounts @ known[self.first.point] > row.least - 1e-6:  # within the solver's own tolerance
            return False
        self._add_cuts(sparse_rows(-amounts[None], self.first.point[None], len(values)), -row.least)
        return True

    def _separate(self, solution: Solution) -> bool:
        binding = [block for block in self.blocks if self.weight_of(block, solution) > 0]
        found = [violated_cuts(self.problem, block, solution.values) for block in binding]
        if not sum(cuts.shape[0] for cuts in found):
            return False
        self._add_cuts(vstack(found, format="csr"), 0.0, solution.values)
        return True

    def _add_cuts(self, cuts: csr_array, limit: Floats | float, values: Floats | None = None) -> None:
        """Add rows of at most `limit`, and drop old ones that were slack at `values` and for long before."""
        self._cuts.resize((self._cuts.shape[0], cuts.shape[1]))
        if values is not None:
            self._age = (self._age + 1) * (self._cuts @ values < self._cut_limit - 1e-6)
        stale = self._age >= _OLDEST_CUT
        if stale.sum() >= 10:
            self.session.delete_rows(self._first_cut + np.flatnonzero(stale))
            kept = np.flatnonzero(~stale)
            self._cuts, self._cut_limit = self._cuts[kept], self._cut_limit[kept]
            self._age = self._age[kept]
        self.session.add_rows(cuts, upper=limit)
        self._cuts = vstack([self._cuts, cuts], format="csr")
        self._cut_limit = np.append(self._cut_limit, np.broadcast_to(limit, cuts.shape[0]))
        self._age = np.append(self._age, np.zeros(cuts.shape[0]))

    def _generate_arcs(self, block: Block, values: Floats) -> bool:
        """Column generation: more sites for the sources that overflow, and a dearer overflow arc."""
        deliveries = block.deliveries
        sources = np.flatnonzero(np.append(values, 0)[deliveries.overflow] > 1e-7)
        cost = np.where(deliveries.arcs[sources] < 0, deliveries.cost[sources], np.inf)
        unfinished = np.isfinite(cost).any(axis=1)
        sources, cost = sources[unfinished], cost[unfinished]
        if not len(sources):
            return False
        reach = (deliveries.arcs[sources] >= 0).sum(axis=1, keepdims=True)
        nearer = (deliveries.rank[sources] < 1.5 * reach + 2) & np.isfinite(cost)
        row, site = np.nonzero(nearer)
        deliveries.arcs[sources[row], site] = self._add_arcs(
            block, sources[row], cost[row, site], block.depot_rows[site], block.fleet_rows[sources[row], site]
        )

        self.session.set_bounds(deliveries.overflow[sources], 0, 0)
        deliveries.overflow[sources] = -1
        beyond = np.where(nearer, np.inf, cost).min(axis=1)
        sources, beyond = sources[np.isfinite(beyond)], beyond[np.isfinite(beyond)]
        no_rows = np.full(len(sources), -1)
        deliveries.overflow[sources] = self._add_arcs(block, sources, beyond, no_rows, no_rows)
        return True

    def _add_arcs(
        self, block: Block, sources: Ints, cost: Floats, depot_rows: Ints, fleet_rows: Ints
    ) -> Ints:
        rows = np.column_stack(
            [block.flows.balance[sources], depot_rows, fleet_rows, np.full(len(sources), block.cost_row)]
        )
        ones = np.ones(len(sources))
        values = np.column_stack([ones, block.scenario.weight[sources], ones, -cost])
        terms = sparse_rows(values, rows, self.row_count)
        return self.session.add_variables(terms, cost * block.weight * (block.cost_row < 0))

    def weight_of(self, block: Block, solution: Solution) -> float:
        """The scenario's share in the objective at this LP solution."""
        if block.cost_row < 0:
            return block.weight
        weight = float(solution.duals[block.cost_row])
        return weight if weight > 1e-6 else 0.0

    def recoveries(self, values: Floats) -> dict[int, Layout]:
        bought = self.first.layout(values).bought
        layouts = {block.index: block.sizing.layout(values) for block in self.blocks}
        return {d: Layout(f.levels, f.bought | (bought & f.is_open[:, None])) for d, f in layouts.items()}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.session.close()
