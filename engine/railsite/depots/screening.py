"""What a plan costs in every scenario, worked out in layers: only as precisely as each one matters."""

from collections.abc import Iterable, Mapping
from enum import IntEnum

import numpy as np

from railsite.arrays import Bools, Floats, Ints
from railsite.depots.greedy import greedy_routing, greedy_routing_costs, repair
from railsite.depots.options import Plan
from railsite.depots.problem import Problem
from railsite.depots.recovery import Recovery, SecondStage
from railsite.depots.workspace import Workspace

_LP_BATCH = 8


class Layer(IntEnum):
    NONE = 0
    GREEDY = 1  # nearest depot with room, no interchanges; all scenarios at once
    ROUTED = 2  # the routing LP
    SEARCHED = 3  # a local search on the recovery
    OPTIMISED = 4  # the recovery MIP


class Costing:
    """`upper[d]` is the cost of a feasible second stage in scenario d, and `lower[d]` a bound on the best."""

    def __init__(self, problem: Problem, plan: Ints, crowding: Floats | None = None) -> None:
        self.problem, self.plan = problem, plan
        self.facility_cost = float(problem.sizes.cost_of(plan).sum())
        count = len(problem.scenarios)
        self.upper, self.lower = np.full(count, np.inf), np.full(count, -np.inf)
        self.layer = np.full(count, Layer.NONE, dtype=np.int8)
        self.greedy_parts = np.zeros((count, 3))  # recovery, planned and unplanned running
        self.recoveries: dict[int, Recovery] = {}
        self._crowding = np.zeros(len(plan)) if crowding is None else crowding
        self._repairs: dict[bytes, Ints] = {}

    @property
    def worst(self) -> int:
        return int(self.upper.argmax())

    @property
    def worst_cost(self) -> float:
        return self.facility_cost + float(self.upper.max())

    @property
    def is_exact(self) -> Bools:
        return np.isclose(self.lower, self.upper, rtol=1e-7, atol=1e-7) & np.isfinite(self.upper)

    def changes(self) -> dict[str, Plan]:
        """By scenario that was solved: the new capacity of each depot that its recovery changes."""
        sizes, ids = self.problem.sizes, self.problem.case.stations.ids
        return {
            self.problem.scenarios.names[index]: tuple(
                (ids[sizes.station[site]], float(sizes.capacity[site, found.levels[site]]))
                for site in np.flatnonzero(found.levels != self.plan)
            )
            for index, found in sorted(self.recoveries.items())
        }

    def mean(self, second_stage: Floats) -> float:
        """Infinite if any scenario is, even one of no probability: a plan must be feasible in all."""
        if not np.isfinite(second_stage).all():
            return float(second_stage[~np.isfinite(second_stage)][0])
        return self.facility_cost + float(self.problem.scenarios.probability @ second_stage)

    def _shortfall(self, chosen: Ints) -> Floats:
        """[scenario, part], rounded up so that many scenarios share one repair."""
        sizes = self.problem.sizes
        short = sizes.capacity_needed(self.problem.workload[chosen]) - self.problem.part_capacity(self.plan)
        step = sizes.step or max(sizes.capacity[:, 1].min() / 4, self.problem.peak_workload.max() / 200)
        return np.ceil(np.maximum(short, 0) / step) * step * (1 - 1e-12) if step else 0 * short

    def _repaired(self, shortfall: Floats) -> Ints:
        key, problem = shortfall.tobytes(), self.problem
        if key not in self._repairs:
            cost = problem.move_costs(problem.scenarios.factors.mean(axis=0))[np.arange(len(self.plan)), self.plan]
            self._repairs[key] = repair(problem, self.plan, problem.part_capacity(self.plan) + shortfall, cost)
        return self._repairs[key]

    def levels(self, index: int) -> Ints:
        """The depots behind `upper[index]`."""
        known = self.recoveries.get(index)
        return known.levels if known else self._repaired(self._shortfall(np.array([index]))[0])

    def recovery(self, index: int) -> Recovery:
        """The depots and flows behind `upper[index]`."""
        if index in self.recoveries:
            return self.recoveries[index]
        levels, cost = self.levels(index), float(self.upper[index])
        routing = greedy_routing(self.problem, levels, index, self._crowding) if cost < np.inf else None
        return Recovery(levels, routing, cost)

    def accept(self, index: int, found: Recovery) -> None:
        if found.cost <= self.upper[index] + 1e-9 * abs(self.upper[index]):
            self.recoveries[index], self.upper[index] = found, found.cost
        self.lower[index] = max(self.lower[index], found.bound)

    def route_greedily(self) -> None:
        problem, waiting = self.problem, np.flatnonzero(self.layer == Layer.NONE)
        shortfalls, group = np.unique(self._shortfall(waiting), axis=0, return_inverse=True)
        for number, shortfall in enumerate(shortfalls):
            chosen, levels = waiting[group.ravel() == number], self._repaired(shortfall)
            moves = problem.scenarios.factors[chosen] @ problem.sizes.move_parts(self.plan, levels).sum(axis=0)
            running = greedy_routing_costs(problem, levels, chosen, self._crowding)
            self.greedy_parts[chosen] = np.column_stack([moves, running])
        self.upper[waiting] = self.greedy_parts[waiting].sum(axis=1)
        self.layer[waiting] = Layer.GREEDY

    def work_out(
        self,
        space: Workspace,
        indices: Iterable[int],
        layer: Layer,
        hints: Mapping[int, Ints] | None = None,
        enough: float = -np.inf,
        tolerance: float = 0.0,
        nodes: float = np.inf,
    ) -> None:
        """Take scenarios to `layer`, from the depots in `hints` where given. The rest is for `optimise`."""

        def second_stage(index: int) -> Recovery | None:
            if space.monitor.should_stop():
                return None
            stage = SecondStage(self.problem, space.solver, space.monitor, index, self.plan)
            levels = (hints or {}).get(index, self.levels(index))
            if layer == Layer.OPTIMISED:
                known = self.recoveries.get(index) or stage.search(levels)
                return stage.optimise(known, enough, tolerance, nodes)
            return stage.route(levels) if layer == Layer.ROUTED else stage.search(levels, enough)

        indices = [int(index) for index in indices]
        for index, found in zip(indices, space.map(second_stage, indices), strict=True):
            if found is None:
                continue
            self.accept(index, found)
            if found.cost > enough or layer == Layer.ROUTED:
                self.layer[index] = max(self.layer[index], Layer.OPTIMISED if found.is_best else layer)

    def settle_worst(
        self, space: Workspace, layer: Layer, give_up: float = np.inf, tolerance: float = 0.0, nodes: float = np.inf
    ) -> bool:
        """Refine the dearest scenarios until the dearest of all is at `layer`.

        Returns False as soon as a scenario at that layer makes the plan cost `give_up` or more.
        """
        while True:
            settled = float(self.upper.max(initial=-np.inf, where=self.layer >= layer))
            if self.facility_cost + settled >= give_up and give_up < np.inf:
                return False
            if (self.layer == Layer.NONE).any():
                self.route_greedily()
            rivals = np.flatnonzero(self.upper > settled)
            if not len(rivals) or space.monitor.should_stop():
                return True
            rivals = rivals[np.argsort(-self.upper[rivals], kind="stable")]
            step = Layer(self.layer[rivals[0]] + 1)
            batch = rivals[self.layer[rivals] == step - 1][: _LP_BATCH if step == Layer.ROUTED else 1]
            self.work_out(space, batch, step, None, settled, tolerance, nodes)
