"""What a plan costs in every scenario, worked out in layers: only as precisely as each one matters."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from enum import IntEnum
from functools import cached_property
from itertools import chain

import numpy as np

from railsite.arrays import Bools, Floats, Ints
from railsite.depots.costing.greedy_routing import greedy_routing, greedy_routing_costs
from railsite.depots.costing.recovery import Recovery, SecondStage
from railsite.depots.costing.routing import Router, network_key
from railsite.depots.options import Plan, PlanFleets
from railsite.depots.problem.instance import Problem
from railsite.depots.problem.layout import Layout, Stage
from railsite.depots.problem.plans import as_fleets
from railsite.depots.problem.repair import repair
from railsite.depots.workspace import THREADS, Workspace

_CELLS_AT_ONCE = 100_000
_LP_BATCH = 8
ANY_COST = 1e300  # as a target, it ends a search at the first feasible recovery
_PRICE_DAMPING = 0.8  # at the full price, visits that the LP splits between two depots all swing to one


class Layer(IntEnum):
    NONE = 0
    GREEDY = 1  # one interchange at most, then the nearest depot with room; all scenarios at once
    ROUTED = 2  # the routing LP
    SEARCHED = 3  # a local search on the recovery
    OPTIMISED = 4  # the recovery MIP


_SHARED_LP = {Layer.ROUTED: 16, Layer.SEARCHED: 3}  # scenarios in a row, where they have the same network


class Costing:
    """`upper[d]` is the cost of a feasible second stage in scenario d, and `lower[d]` a bound on the best."""

    def __init__(self, problem: Problem, plan: Layout) -> None:
        self.problem, self.plan = problem, plan
        self.facility_cost = problem.facility_cost(plan)
        count = len(problem.scenarios)
        self.upper, self.lower = np.full(count, np.inf), np.full(count, -np.inf)
        self.layer = np.full(count, Layer.NONE, dtype=np.int8)
        self.greedy_parts = np.zeros((count, 4))  # recovery, planned and unplanned running, interchanges
        self.recoveries: dict[int, Recovery] = {}
        self._shadow_prices: list[Floats] = []  # the prices of each greedy pass
        self._greedy_pass = np.zeros(count, dtype=np.int64)
        self._shared: dict[int, Layout] = {}  # by scenario: another's recovery, routed greedily
        self._repairs: dict[bytes, Layout] = {}

    @property
    def worst(self) -> int:
        return int(self.upper.argmax())

    @property
    def worst_cost(self) -> float:
        return self.facility_cost + float(self.upper.max())

    @property
    def is_exact(self) -> Bools:
        return np.isclose(self.lower, self.upper, rtol=1e-7, atol=1e-7) & np.isfinite(self.upper)

    def _own_layouts(self) -> list[tuple[int, Layout]]:
        return [(index, self.layout(index)) for index in sorted({*self.recoveries, *self._shared})]

    def changes(self) -> dict[str, Plan]:
        """By scenario that was solved: the new capacity of each depot that its recovery changes."""
        sizes, ids = self.problem.sizes, self.problem.case.stations.ids
        return {
            self.problem.scenarios.names[index]: tuple(
                (ids[sizes.station[site]], float(sizes.size[site, layout.levels[site]]))
                for site in np.flatnonzero(layout.levels != self.plan.levels)
            )
            for index, layout in self._own_layouts()
        }

    def purchases(self) -> dict[str, PlanFleets]:
        """By scenario that was solved: the equipment that its recovery buys, if any."""
        return {
            self.problem.scenarios.names[index]: as_fleets(self.problem, later)
            for index, layout in self._own_layouts()
            if (later := layout.bought & ~self.plan.bought).any()
        }

    def mean(self, second_stage: Floats) -> float:
        """Infinite if any scenario is, even one of no probability: a plan must be feasible in all."""
        if not np.isfinite(second_stage).all():
            return float(second_stage[~np.isfinite(second_stage)][0])
        return self.facility_cost + float(self.problem.scenarios.probability @ second_stage)

    @cached_property
    def _later(self) -> Stage:
        return self.problem.later(self.plan)

    def _shortfall(self, chosen: Ints) -> Floats:
        """[scenario, row of the rules' totals], rounded up so that many scenarios share one repair."""
        rules = self.problem.rules
        short = rules.least_later[chosen] - rules.totals(self.plan.levels)
        return np.asarray(np.ceil(np.maximum(short, 0) / rules.step) * rules.step * (1 - 1e-12))

    def _repaired(self, shortfall: Floats) -> Layout:
        if (key := shortfall.tobytes()) not in self._repairs:
            has = self.problem.rules.totals(self.plan.levels)
            least = np.where(shortfall > 0, has + shortfall, np.minimum(has, self._later.least))
            self._repairs[key] = repair(self.problem, self.plan, replace(self._later, least=least))
        return self._repairs[key]

    def layout(self, index: int) -> Layout:
        """The depots behind `upper[index]`."""
        known = self.recoveries.get(index)
        return (
            known.layout
            if known
            else self._shared.get(index) or self._repaired(self._shortfall(np.array([index]))[0])
        )

    def recovery(self, index: int) -> Recovery:
        """The depots and flows behind `upper[index]`."""
        if index in self.recoveries:
            return self.recoveries[index]
        layout, cost = self.layout(index), float(self.upper[index])
        if cost == np.inf:
            return Recovery(layout, None, cost)
        shadow_price = self._shadow_prices[self._greedy_pass[index]]
        return Recovery(layout, greedy_routing(self.problem, layout, index, shadow_price), cost)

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
        prices = [known.shadow_price for known in solved if known.routing and known.shadow_price is not None]
        shadow_price = np.median(prices, axis=0) * _PRICE_DAMPING if prices else np.zeros(problem.sizes.count)
        self._greedy_pass[waiting] = len(self._shadow_prices)
        self._shadow_prices.append(shadow_price)

        def route(batch: tuple[Ints, Layout]) -> None:
            chosen, layout = batch
            if not space.monitor.should_stop():
                self.greedy_parts[chosen] = self._greedy_parts(chosen, layout, shadow_price)
                self.upper[chosen] = np.minimum(self.upper[chosen], self.greedy_parts[chosen].sum(axis=1))
                self.layer[chosen] = Layer.GREEDY

        shortfalls, group = np.unique(self._shortfall(waiting), axis=0, return_inverse=True)
        batches = []
        for number, shortfall in enumerate(shortfalls):
            chosen = waiting[group.ravel() == number]
            pieces = np.array_split(chosen, 1 + len(chosen) * problem.route.shape[1] // _CELLS_AT_ONCE)
            batches += [(piece, self._repaired(shortfall)) for piece in pieces if len(piece)]
        space.map(route, batches)

    def _greedy_parts(self, chosen: Ints, layout: Layout, shadow_price: Floats) -> Floats:
        problem = self.problem
        moves = problem.sizes.move_parts(self.plan.levels, layout.levels).sum(axis=0)
        moves[0] += problem.service.sale_price[layout.bought & ~self.plan.bought].sum()
        broken = (problem.rules.totals(layout.levels) < problem.rules.least_later[chosen]).any(axis=1)
        upkeep = problem.sizes.upkeep_change(self.plan.levels, layout.levels).sum()
        changing = np.where(broken, np.inf, problem.scenarios.factors[chosen] @ moves + upkeep)
        return np.column_stack([changing, greedy_routing_costs(problem, layout, chosen, shadow_price)])

    def share_recovery(self, space: Workspace, index: int) -> None:
        """Let the unsolved scenarios try this one's recovery, which helps where a plan needs many changes."""
        known, waiting = self.recoveries.get(index), np.flatnonzero(self.layer < Layer.SEARCHED)
        if known is None or known.routing is None or known.shadow_price is None:
            return
        self._shadow_prices.append(known.shadow_price * _PRICE_DAMPING)
        for chosen in np.array_split(
            waiting, 1 + len(waiting) * self.problem.route.shape[1] // _CELLS_AT_ONCE
        ):
            if len(chosen) and not space.monitor.should_stop():
                parts = self._greedy_parts(chosen, known.layout, self._shadow_prices[-1])
                better = parts.sum(axis=1) < self.upper[chosen]
                chosen, parts = chosen[better], parts[better]
                self.greedy_parts[chosen], self.upper[chosen] = parts, parts.sum(axis=1)
                self._greedy_pass[chosen] = len(self._shadow_prices) - 1
                self.layer[chosen] = Layer.GREEDY
                for other in chosen.tolist():
                    self._shared[other] = known.layout
                    self.recoveries.pop(other, None)

    def evaluate(
        self,
        space: Workspace,
        indices: Iterable[int],
        layer: Layer,
        hints: Mapping[int, Layout] | None = None,
        target: float = -np.inf,
        tolerance: float = 0.0,
        work: float = np.inf,
    ) -> None:
        """Take scenarios to `layer`, from the depots in `hints` where given. The rest is for `optimise`."""

        def second_stage(index: int, router: Router) -> Recovery | None:
            if space.monitor.should_stop():
                return None
            stage = SecondStage(self.problem, space.solver, space.monitor, index, self.plan)
            if layer == Layer.OPTIMISED:
                known = self.recoveries.get(index) or stage.search(start(index), ANY_COST, router)
                return stage.optimise(known, target, tolerance, work, dive=self.layer[index] < layer)
            return stage.search(start(index), np.inf if layer == Layer.ROUTED else target, router)

        def start(index: int) -> Layout:
            return (hints or {}).get(index) or self.layout(index)

        def in_turn(batch: list[int]) -> list[tuple[int, Recovery | None]]:
            if space.monitor.should_stop():
                return []
            with Router(self.problem, space.solver, batch[0], start(batch[0])) as router:
                return [(index, second_stage(index, router)) for index in batch]

        batches = self._batches(indices, _SHARED_LP.get(layer, 1))
        for index, found in chain.from_iterable(space.map(in_turn, batches)):
            if found is None:
                continue
            self.accept(index, found)
            cut_short = found.cost <= target or space.monitor.should_stop()
            reached = Layer.OPTIMISED if found.is_best else Layer.ROUTED if cut_short else layer
            if found.cost < np.inf or not cut_short:
                self.layer[index] = max(self.layer[index], reached)

    def _batches(self, indices: Iterable[int], most: int) -> list[list[int]]:
        """Of scenarios that can share one routing LP."""
        alike: dict[bytes, list[int]] = {}
        for index in map(int, indices):
            alike.setdefault(network_key(self.problem, index), []).append(index)
        return [
            group[first : first + most] for group in alike.values() for first in range(0, len(group), most)
        ]

    def _with_same_network(self, indices: Iterable[int], among: Ints) -> Ints:
        keys = {network_key(self.problem, index) for index in indices}
        return among[np.array([network_key(self.problem, index) in keys for index in among], dtype=bool)]

    def dearest(self, count: int) -> list[int]:
        """Among the scenarios that have had more than a greedy look."""
        return sorted(self.recoveries, key=lambda index: -self.upper[index])[:count]

    def screen_worst(
        self,
        space: Workspace,
        layer: Layer,
        among: Iterable[int] | None = None,
        cutoff: float = np.inf,
        work: float = np.inf,
    ) -> int:
        """Refine the dearest scenarios until the dearest of all, or of `among`, is at `layer`. Returns it.

        Stops early at a scenario that makes the plan cost `cutoff` or more.
        """
        chosen = np.arange(len(self.upper)) if among is None else np.fromiter(among, dtype=np.int64)
        while True:
            known = np.where(self.layer[chosen] >= layer, self.upper[chosen], -np.inf)
            settled = float(known.max())
            if cutoff < np.inf and self.facility_cost + settled >= cutoff:
                return int(chosen[known.argmax()])
            self.route_greedily(space, chosen)
            rivals = chosen[self.upper[chosen] > settled]
            if not len(rivals) or space.monitor.should_stop():
                return int(chosen[self.upper[chosen].argmax()])
            rivals = rivals[np.argsort(-self.upper[rivals], kind="stable")]
            step = Layer(self.layer[rivals[0]] + 1)
            rivals = rivals[self.layer[rivals] == step - 1]
            batch = rivals[: _LP_BATCH if step == Layer.ROUTED else THREADS]
            if step == Layer.ROUTED:  # these cost next to nothing more
                batch = self._with_same_network(batch, rivals[: 4 * _LP_BATCH])
            self.evaluate(space, batch, step, target=settled, work=work)
