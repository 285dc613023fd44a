"""The Lagrangian relaxation of some scenarios together: a lower bound on every plan within a node."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from railsite.arrays import Floats, Ints
from railsite.depots.lagrangian.kernel import arrays
from railsite.depots.lagrangian.kernel.arrays import Choices, Multipliers, Node, Scales, Values
from railsite.depots.lagrangian.loading import start_loading
from railsite.depots.lagrangian.network import costs_of, network_of
from railsite.depots.lagrangian.restrictions import NOW, Restrictions, Total, totals_of_every_plan
from railsite.depots.problem.instance import Problem, Scenario
from railsite.depots.workspace import unless_stopped
from railsite.errors import SolverError
from railsite.progress import Monitor, Stopped

COLD_STEPS = np.geomspace(0.5, 0.01, 50)
WARM_STEPS = np.geomspace(0.2, 0.005, 30)
_LEAST_WEIGHT = 0.03  # at the start of a solve, so that every scenario can come back
_ARCS_BETWEEN_POLLS = 10_000_000
_LEAST_VIOLATION = 0.03  # of a rule's row, as a share of what it asks
_MOST_CUT_ROUNDS = 3


@dataclass(frozen=True, eq=False)
class WarmStart:
    """The multipliers of a solve, for the next."""

    indices: tuple[int, ...]
    multipliers: Multipliers
    totals: tuple[Total, ...]  # by row; the first `global_rows` are those of every plan
    global_rows: int
    depots: Floats  # [site, level]: the shares now

    @property
    def weights(self) -> dict[int, float]:
        return dict(zip(self.indices, self.multipliers.weight.tolist(), strict=False))


@dataclass(frozen=True, eq=False)
class Dual:
    """No plan within `restrictions` costs less than `bound`."""

    bound: float
    restrictions: Restrictions
    start: WarmStart
    choices: Choices  # averaged over the last steps, so near a solution of the LP relaxation
    reduced_cost: Floats  # [site, level]
    equipment_reduced_cost: Floats  # [site, fleet], given that the depot is open
    second_stage: Floats  # by scenario: a bound if the plan is fixed


class Relaxation:
    """Of the worst of some scenarios, or with `weights` of their weighted mean. `solve` is thread-safe."""

    def __init__(
        self, problem: Problem, indices: Sequence[int], monitor: Monitor, weights: Floats | None = None
    ) -> None:
        self.problem, self.indices, self._monitor, self._weights = problem, tuple(indices), monitor, weights
        self._network, self._costs = network_of(problem, indices, monitor), costs_of(problem, indices)
        self._global_rows = totals_of_every_plan(problem, indices)
        capacity, cost = problem.sizes.capacity, problem.sizes.cost
        span = capacity[:, -1] - capacity[:, 1]
        rate = np.where(
            span > 0, (cost[:, -1] - cost[:, 1]) / (span + (span <= 0)), cost[:, 1] / (capacity[:, 1] + 1e-9)
        )
        self._capacity_price = max(float(np.median(rate)), 0.0)
        nearest = np.nan_to_num(self._network.direct.min(axis=1), posinf=0)
        work = self._network.work * (self._network.visits > 0)
        # Where capacity is free, a depot's cost and the way there still set the multipliers' scale.
        load = (self._network.visits * work).sum(axis=1).mean() + 1e-9
        least = (np.abs(cost[:, 1]).mean() + (self._network.visits * nearest).sum(axis=1).mean()) / load / 4
        self._work_price = max(self._capacity_price, min(least, 1e6), 1e-6)
        self._first_prices = nearest + 0.1 * self._work_price * work

    @cached_property
    def _infeasibility_bound(self) -> float:
        """More than any feasible plan costs: a bound above it proves that there is none."""
        network, costs = self._network, self._costs
        farthest = np.max(network.direct, axis=1, initial=0, where=np.isfinite(network.direct))
        running = network.visits * (farthest + network.interchange_cost * network.hub_station.shape[1])
        by_level = (costs.level[None], costs.opening, 2 * costs.growing, costs.closing)
        depots = sum(
            np.max(np.abs(each), axis=(0, 2), initial=0, where=np.isfinite(each)).sum() for each in by_level
        )
        equipment = costs.equipment.sum() + costs.recovery * costs.later_equipment.max(axis=0).sum()
        return 2 * float(running.sum(axis=1).max() + depots + equipment) + 1

    def solve(
        self, restrictions: Restrictions, start: WarmStart | None, steps: Floats, cutoff: float = np.inf
    ) -> Dual:
        """Takes shrinking subgradient `steps`, until the bound reaches `cutoff`. May raise `Stopped`.

        A rule with too many rows to list adds those that the solution breaks to the dual's restrictions.
        """
        dual = self._ascend(restrictions, start, steps, cutoff)
        for _ in range(_MOST_CUT_ROUNDS):
            if dual.bound >= cutoff or dual.bound == np.inf or not (tighter := self._with_lazy_row(dual)):
                break
            dual = self._ascend(tighter, dual.start, WARM_STEPS, cutoff)
        return dual

    def _with_lazy_row(self, dual: Dual) -> Restrictions | None:
        levels, bought, rules = dual.choices.levels[-1], dual.choices.equipped[-1], self.problem.rules
        if not rules.has_rows_on_demand or dual.restrictions.fixed_plan:
            return None
        # Lifted, so that the noise of the average breaks no row.
        lift = 1 + _LEAST_VIOLATION
        row = rules.broken_row(
            np.minimum(lift * levels[:, ::-1].cumsum(axis=1)[:, ::-1], 1), np.minimum(lift * bought, 1)
        )
        if row is None:
            return None
        total = Total(np.minimum(row.amount, row.least), np.minimum(row.equipment, row.least))
        is_known = any(
            known.equipment is not None
            and np.array_equal(known.amount, total.amount)
            and np.array_equal(known.equipment, total.equipment)  # type: ignore[arg-type]
            for _, known in dual.restrictions.least
        )
        return None if is_known else dual.restrictions.requiring(NOW, total, row.least * (1 - 1e-6))

    def _node(self, restrictions: Restrictions) -> tuple[Node, tuple[Total, ...]]:
        stages, least = [*self.indices, NOW], dict(self._global_rows)
        for (stage, total), amount in restrictions.least.items():
            if stage in stages:
                least.setdefault(total, np.full(len(stages), -np.inf))[stages.index(stage)] = amount
        amounts, none = np.array([total.amount for total in least]), np.zeros(self._costs.equipment.shape)
        equipment = np.array([none if total.equipment is None else total.equipment for total in least])
        unit = np.maximum(np.abs(amounts).max(axis=(1, 2)), equipment.max(axis=(1, 2), initial=1e-9))
        levels, may, must = map(
            np.array, zip(*(restrictions.at(self.problem, stage) for stage in stages), strict=True)
        )
        # Where the depot may stay closed, equipment is not bought for certain, and a scenario may have to.
        may[-1] &= levels[-1, :, 1:].any(axis=1, keepdims=True)
        must[-1] &= ~levels[-1, :, :1]
        rows = (
            amounts / unit[:, None, None],
            equipment / unit[:, None, None],
            np.column_stack([*least.values()]) / unit,
        )
        return Node(levels, may, must, *rows), tuple(least)

    def _ascend(
        self, restrictions: Restrictions, start: WarmStart | None, steps: Floats, cutoff: float
    ) -> Dual:
        network, costs, (node, totals) = self._network, self._costs, self._node(restrictions)
        duals = self._first_multipliers(node, totals, start)
        chosen, average = arrays.blank_choices(network, costs), arrays.blank_choices(network, costs)
        average.levels[-1, :, 0] = 1 - min(4 / len(costs.level), 1) if start is None else start.depots[:, 0]
        values, direction = arrays.blank_values(network, costs), Multipliers._make(map(np.zeros_like, duals))
        scratch = arrays.routing_scratch(network, costs), arrays.newton_scratch(node)
        size = float(network.visits[0] @ (np.abs(duals.visit[0]) + self._work_price * network.work[0])) + 1e-9
        is_worst = self._weights is None and len(self.indices) > 1
        scales = Scales(0.02 * self._work_price, 0.015 * size if is_worst else np.inf)
        arguments = (
            network,
            costs,
            node,
            duals,
            direction,
            chosen,
            average,
            values,
            *scratch,
            scales,
            steps.copy(),
        )
        bound = self._run_kernel(arguments, len(steps), min(cutoff, self._infeasibility_bound))
        if np.isnan(bound):
            raise SolverError("The bound could not be computed. Look for extreme numbers in the case.")
        average = average if average.levels[0].any() else chosen
        return Dual(
            bound if bound < self._infeasibility_bound else np.inf,
            restrictions,
            WarmStart(self.indices, duals, totals, len(self._global_rows), average.levels[-1].copy()),
            average,
            values.reduced_cost,
            values.equipment_reduced_cost,
            _second_stages(node, duals, values),
        )

    def _run_kernel(self, arguments: tuple[object, ...], steps: int, cutoff: float) -> float:
        """In pieces, with a look at the clock between them."""
        at_once = _ARCS_BETWEEN_POLLS // (self._network.direct.size + 20 * self._costs.opening.size)
        monitor, taken, bound = self._monitor, 0, -np.inf
        while bound == -np.inf and taken < steps:
            if monitor.should_stop() or not (ascend := start_loading().kernel(monitor)):
                raise Stopped
            piece = partial(ascend, *arguments, taken, min(taken + max(at_once, 1), steps), cutoff)
            if not (found := piece() if at_once > 2 else unless_stopped(piece, monitor)):
                raise Stopped
            bound, taken = found
        return bound

    def _first_multipliers(self, node: Node, totals: Sequence[Total], start: WarmStart | None) -> Multipliers:
        costs, count = self._costs, len(self.indices)
        duals = Multipliers(
            np.ones(count + 1),
            self._first_prices.copy(),
            np.zeros(self._network.station_limit.shape),
            np.minimum(costs.equipment, costs.later_equipment),
            np.zeros(node.least.shape),
        )
        if start is None:
            capacity = np.array([np.maximum(total.amount[:, -1], 0).max() for total in totals])
            is_capacity = np.arange(len(totals)) < len(self.problem.rules.amount)
            duals.row[:-1] = 0.8 * self._capacity_price * capacity * is_capacity
        else:
            self._warm_start(start, duals, totals)
        duals.row[np.isinf(node.least)] = 0
        # Once it is settled whether equipment is bought now, its best multiplier is known.
        duals.equipment[:] = np.where(
            node.may_equip[-1], duals.equipment * ~node.must_equip[-1], costs.later_equipment
        )
        weight = np.maximum(duals.weight[:-1], _LEAST_WEIGHT) if self._weights is None else self._weights
        duals.weight[:-1] = weight / weight.sum()
        return duals

    def _warm_start(self, start: WarmStart, duals: Multipliers, totals: Sequence[Total]) -> None:
        """Each scenario starts from its own multipliers in `start`, or from those of the most alike there."""
        problem, given, known = self.problem, start.multipliers, list(start.indices)
        donors = list(range(len(known)))
        if start.indices == self.indices:
            duals.weight[:], duals.visit[:], duals.station[:] = given.weight, given.visit, given.station
        else:
            work, plan = problem.workload.sum(axis=1), problem.scenarios.plan
            distance = np.abs(work[known] / (work[list(self.indices), None] + 1e-9) - 1)
            distance += (plan[known] != plan[list(self.indices), None]) - 9 * np.equal.outer(
                self.indices, known
            )
            budget = problem.scenarios.interchange_budget.argsort().argsort() / len(work)
            distance += 0.3 * np.abs(budget[known] - budget[list(self.indices), None])
            donors = distance.argmin(axis=1).tolist()
            for place, (index, donor) in enumerate(zip(self.indices, donors, strict=True)):
                if self._monitor.should_stop():
                    raise Stopped
                own, alike = problem.scenario(index), problem.scenario(known[donor])
                prices = given.visit[donor, : len(alike.visits)]
                if index != known[donor]:
                    by_route = np.full((2, len(problem.routes.ends)), np.nan)
                    by_route[_kind_and_route(problem, alike)] = prices
                    prices = by_route[_kind_and_route(problem, own)]
                np.copyto(duals.visit[place, : len(prices)], prices, where=~np.isnan(prices))
                _, here, there = np.intersect1d(own.stations, alike.stations, return_indices=True)
                duals.station[place, [*here, -1]] = given.station[donor, [*there, -1]]
                duals.weight[place] = given.weight[donor] if index == known[donor] else 0.2
        duals.equipment[:] = np.minimum(given.equipment[donors], self._costs.later_equipment)
        columns: Mapping[Total, int] = {total: column for column, total in enumerate(start.totals)}
        for row, total in enumerate(totals):
            if (column := row if row < start.global_rows else columns.get(total)) is not None:
                duals.row[:, row] = given.row[[*donors, -1], column]


def _second_stages(node: Node, duals: Multipliers, values: Values) -> Floats:
    site, level = np.arange(len(values.site)), node.levels[-1].argmax(axis=1)
    rows = (duals.row * np.where(duals.row > 0, node.least, 0)).sum(axis=1)
    return np.asarray((values.constant + rows)[:-1] + values.after_move[:, site, level].sum(axis=1))


def _kind_and_route(problem: Problem, scenario: Scenario) -> tuple[Ints, Ints]:
    kind = np.arange(len(scenario.visits)) >= scenario.lines
    return kind.astype(np.int64), problem.routes.of_line[scenario.line[scenario.source_line]]
