"""What a plan costs in every scenario, worked out in layers: only as precisely as each one matters."""

from collections.abc import Iterable, Mapping
from enum import IntEnum

import numpy as np

from railsite.arrays import Bools, Floats, Ints
from railsite.depots.costing.greedy_routing import greedy_routing, greedy_routing_costs
from railsite.depots.costing.recovery import Recovery, SecondStage
from railsite.depots.options import Plan
from railsite.depots.problem.greedy import repair
from railsite.depots.problem.instance import Problem
from railsite.depots.workspace import Workspace

_CELLS_AT_ONCE = 100_000
_LP_BATCH = 8
_PRICE_DAMPING = 0.8  # at the full price, visits that the LP splits between two depots all swing to one


class Layer(IntEnum):
    NONE = 0
    GREEDY = 1  # one interchange at most, then the nearest depot with room; all scenarios at once
    ROUTED = 2  # the routing LP
    SEARCHED = 3  # a local search on the recovery
    OPTIMISED = 4  # the recovery MIP


class Costing:
    """`upper[d]` is the cost of a feasible second stage in scenario d, and `lower[d]` a bound on the best."""

    def __init__(self, problem: Problem, plan: Ints) -> None:
        self.problem, self.plan = problem, plan
        self.facility_cost = float(problem.sizes.cost_of(plan).sum())
        count = len(problem.scenarios)
        self.upper, self.lower = np.full(count, np.inf), np.full(count, -np.inf)
        self.layer = np.full(count, Layer.NONE, dtype=np.int8)
        self.greedy_parts = np.zeros((count, 4))  # recovery, planned and unplanned running, interchanges
        self.recoveries: dict[int, Recovery] = {}
        self._crowding: list[Floats] = []  # the prices of each greedy pass
        self._greedy_pass = np.zeros(count, dtype=np.int64)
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
            cost = problem.move_costs(problem.scenarios.factors.mean(axis=0))[
                np.arange(len(self.plan)), self.plan
            ]
            self._repairs[key] = repair(
                problem, self.plan, problem.part_capacity(self.plan) + shortfall, cost
            )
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
        if cost == np.inf:
            return Recovery(levels, None, cost)
        crowding = self._crowding[self._greedy_pass[index]]
        return Recovery(levels, greedy_routing(self.problem, levels, index, crowding), cost)

    def accept(self, index: int, found: Recovery) -> None:
        if found.cost <= self.upper[index] + 1e-9 * abs(self.upper[index]):
            self.recoveries[index], self.upper[index] = found, found.cost
        self.lower[index] = max(self.lower[index], found.bound)

    def route_greedily(self, space: Workspace, among: Ints | None = None) -> None:
        """Bound the scenarios that have had no look yet. When the time is up, some stay infinite."""
        problem, waiting = self.problem, np.arange(len(self.upper)) if among is None else among
        waiting = waiting[self.layer[waiting] == Layer.NONE]
        if not len(waiting):
            return
        solved = self.recoveries.values()
        prices = [known.crowding for known in solved if known.routing and known.crowding is not None]
        crowding = np.median(prices, axis=0) * _PRICE_DAMPING if prices else np.zeros(len(self.plan))
        self._greedy_pass[waiting] = len(self._crowding)
        self._crowding.append(crowding)

        def route(batch: tuple[Ints, Ints]) -> None:
            chosen, levels = batch
            if not space.monitor.should_stop():
                moves = problem.sizes.move_parts(self.plan, levels).sum(axis=0)
                self.greedy_parts[chosen, 0] = problem.scenarios.factors[chosen] @ moves
                self.greedy_parts[chosen, 1:] = greedy_routing_costs(problem, levels, chosen, crowding)
                self.upper[chosen] = np.minimum(self.upper[chosen], self.greedy_parts[chosen].sum(axis=1))
                self.layer[chosen] = Layer.GREEDY

        shortfalls, group = np.unique(self._shortfall(waiting), axis=0, return_inverse=True)
        batches = []
        for number, shortfall in enumerate(shortfalls):
            chosen = waiting[group.ravel() == number]
            pieces = np.array_split(chosen, 1 + len(chosen) * problem.route.shape[1] // _CELLS_AT_ONCE)
            batches += [(piece, self._repaired(shortfall)) for piece in pieces if len(piece)]
        space.map(route, batches)

    def work_out(
        self,
        space: Workspace,
        indices: Iterable[int],
        layer: Layer,
        hints: Mapping[int, Ints] | None = None,
        enough: float = -np.inf,
        tolerance: float = 0.0,
        work: float = np.inf,
    ) -> None:
        """Take scenarios to `layer`, from the depots in `hints` where given. The rest is for `optimise`."""

        def second_stage(index: int) -> Recovery | None:
            if space.monitor.should_stop():
                return None
            stage = SecondStage(self.problem, space.solver, space.monitor, index, self.plan)
            levels = (hints or {}).get(index, self.levels(index))
            if layer == Layer.OPTIMISED:
                known = self.recoveries.get(index) or stage.search(levels)
                return stage.optimise(known, enough, tolerance, work)
            return stage.route(levels) if layer == Layer.ROUTED else stage.search(levels, enough)

        indices = [int(index) for index in indices]
        for index, found in zip(indices, space.map(second_stage, indices), strict=True):
            if found is None:
                continue
            self.accept(index, found)
            cut_short = found.cost <= enough or space.monitor.should_stop()
            reached = Layer.OPTIMISED if found.is_best else Layer.ROUTED if cut_short else layer
            if found.cost < np.inf or not cut_short:
                self.layer[index] = max(self.layer[index], reached)

    def dearest(self, count: int) -> list[int]:
        """Among the scenarios that have had more than a greedy look."""
        return sorted(self.recoveries, key=lambda index: -self.upper[index])[:count]

    def settle_worst(
        self,
        space: Workspace,
        layer: Layer,
        among: Iterable[int] | None = None,
        give_up: float = np.inf,
        work: float = np.inf,
    ) -> int:
        """Refine the dearest scenarios until the dearest of all, or of `among`, is at `layer`. Returns it.

        Stops early at a scenario that makes the plan cost `give_up` or more.
        """
        chosen = np.arange(len(self.upper)) if among is None else np.fromiter(among, dtype=np.int64)
        while True:
            known = np.where(self.layer[chosen] >= layer, self.upper[chosen], -np.inf)
            settled = float(known.max())
            if give_up < np.inf and self.facility_cost + settled >= give_up:
                return int(chosen[known.argmax()])
            self.route_greedily(space, chosen)
            rivals = chosen[self.upper[chosen] > settled]
            if not len(rivals) or space.monitor.should_stop():
                return int(chosen[self.upper[chosen].argmax()])
            rivals = rivals[np.argsort(-self.upper[rivals], kind="stable")]
            step = Layer(self.layer[rivals[0]] + 1)
            size = 1 if space.threads == 1 else _LP_BATCH if step == Layer.ROUTED else space.threads
            self.work_out(
                space, rivals[self.layer[rivals] == step - 1][:size], step, enough=settled, work=work
            )
