"""The master problem: the tight MIP of some scenarios, loaded in a solver and strengthened by cuts."""

from collections.abc import Sequence
from typing import Self

import numpy as np
from scipy.sparse import csr_array, vstack

from railsite.arrays import Floats, Ints
from railsite.depots.bounds import Domain, PlanBound
from railsite.depots.cuts import violated_cuts
from railsite.depots.formulation import Block, formulate
from railsite.depots.prices import routing_bound
from railsite.depots.problem import Problem
from railsite.progress import Monitor
from railsite.solver import Solution, Solver

_DEPOTS_IN_REACH = 5
import os, json
TUNE = {"rounds": 1, "every": 1, "total": 4, "first": 4, "slack": 0.003, "idle": 5, "drop": 10}
TUNE.update(json.loads(os.environ.get("TUNE", "{}")))


class Reach:
    """How many of its nearest sites each source can use in a master."""

    def __init__(self, problem: Problem, depots: int) -> None:
        self._depots = max(depots, 1)
        self._stretch = np.ones(2 * len(problem.routes.ends))

    def among(self, sites: int) -> Ints:
        """Enough to hold a few open depots, where `sites` could open."""
        return np.ceil(self._stretch * _DEPOTS_IN_REACH * max(sites / self._depots, 1.5)).astype(np.int64)

    def widen(self, keys: Ints) -> None:
        self._stretch[keys] = np.minimum(2 * self._stretch[keys], 1e6)


class Master:
    def __init__(
        self,
        problem: Problem,
        solver: Solver,
        indices: Sequence[int],
        domain: Domain,
        reach: Reach,
        weights: Sequence[float] | None = None,
        links: int = 3,
    ) -> None:
        self.problem, self.domain = problem, domain
        usable = np.logical_or.reduce([np.isfinite(domain.moves(problem, d))[:, :, 1:].any(axis=(1, 2)) for d in indices])
        self.formulation = formulate(problem, indices, domain, reach.among(int(usable.sum())), links, weights)
        self.first, self.blocks = self.formulation.first, self.formulation.blocks
        self.session = solver.open(self.formulation.model)
        self._first_cut = self.formulation.model.row_count
        self._cuts = csr_array((0, self.formulation.model.variable_count))
        self._idle = np.empty(0, dtype=np.int64)

    def relax(self, monitor: Monitor, cutoff: float = np.inf, rounds: int = 20, stall: float = 5e-5) -> Solution:
        """Solve the LP, adding cuts until a round lifts it by less than the share `stall`."""
        solution = self.session.solve(relax=True, monitor=monitor, cutoff=cutoff)
        for _ in range(rounds):
            if not solution.found or not self.add_cuts(solution):
                break
            before, solution = solution, self.session.solve(relax=True, monitor=monitor, cutoff=cutoff)
            if solution.status == "stopped":
                return before
            if solution.objective - before.objective < stall * abs(before.objective):
                break
        return solution

    def add_cuts(self, solution: Solution) -> bool:
        binding = [block for block in self.blocks if self.weight_of(block, solution) > 0]
        cuts = vstack([violated_cuts(self.problem, block, solution.values) for block in binding], format="csr")
        self._idle = (self._idle + 1) * (self._cuts @ solution.values < -1e-6)
        if not cuts.shape[0]:
            return False
        stale = self._idle >= TUNE["idle"]
        if stale.sum() >= TUNE["drop"]:
            self.session.delete_rows(self._first_cut + np.flatnonzero(stale))
            self._cuts, self._idle = self._cuts[np.flatnonzero(~stale)], self._idle[~stale]
        self.session.add_rows(cuts, upper=0)
        self._cuts = vstack([self._cuts, cuts], format="csr")
        self._idle = np.append(self._idle, np.zeros(cuts.shape[0], dtype=np.int64))
        return True

    def weight_of(self, block: Block, solution: Solution) -> float:
        """The scenario's share in the objective at this LP solution."""
        weight = block.weight if block.cost_row < 0 else float(solution.duals[block.cost_row])
        return weight if weight > 1e-6 else 0.0

    def plan_bound(self, solution: Solution) -> PlanBound:
        """The bound that an LP solution's duals prove for every plan, inside the domain or not."""
        weights, routing = {}, {}
        for block in self.blocks:
            if weight := self.weight_of(block, solution):
                duals = solution.duals / weight
                capacity_price = np.maximum(duals[block.sizing.capacity_rows], 0)
                weights[block.index] = weight
                routing[block.index] = routing_bound(self.problem, block.scenario, block.flows.prices(duals), capacity_price)
        total = sum(weights.values())
        weights = {index: weight / total for index, weight in weights.items()}
        return PlanBound(self.problem, weights, routing, np.maximum(solution.duals[self.first.capacity_rows], 0))

    def overflowing(self, values: Floats) -> Ints:
        """The keys of the sources that `values` sends beyond their reach."""
        padded = np.append(values, 0)
        return np.concatenate([block.scenario.source_key[padded[block.overflow] > 1e-7] for block in self.blocks])

    def recoveries(self, values: Floats) -> dict[int, Ints]:
        return {block.index: block.sizing.levels(values) for block in self.blocks}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.session.close()
