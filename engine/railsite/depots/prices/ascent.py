"""Tunes the prices of many scenarios together, so that their Benders cuts add up to a strong bound.

A cut from one scenario's LP is exact at one plan but says little about others, so that very many rounds
of them are needed. A gradient step on the Lagrangian bound of all scenarios costs milliseconds.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from railsite.arrays import Floats, Ints
from railsite.depots.prices.benders_cuts import Cuts
from railsite.depots.prices.bounds import equipment_net
from railsite.depots.prices.interchanges import InterchangeGraph
from railsite.depots.prices.knapsacks import Knapsacks, Prices
from railsite.depots.problem.domain import Domain
from railsite.depots.problem.instance import Problem
from railsite.depots.problem.layout import Layout
from railsite.depots.problem.repair import make_valid
from railsite.progress import Monitor

MOST_ARCS = 50_000_000  # it holds a few numbers for every source and site of every scenario
_MOMENTUM = 0.7
_STEPS_PER_FEE_CHANGE = 4  # new fees mean new shortest paths, the dearest part of a step
# How fast the rules' rewards and interchange fees move, against the prices of visits.
_RULE_PACE, _FEE_PACE = 4.0, 2.0


class PriceAscent:
    """All scenarios are laid end to end, as one network of sources, hubs and gates."""

    def __init__(self, problem: Problem, prices: Sequence[Prices]) -> None:
        self._problem, self._share = problem, problem.scenarios.probability
        sizes, scenarios = problem.sizes, [problem.scenario(index) for index in range(len(prices))]
        self._graph = InterchangeGraph(scenarios)
        self._owner = np.repeat(np.arange(len(scenarios)), [len(s.visits) for s in scenarios])
        self._gate_owner = np.repeat(np.arange(len(scenarios)), [len(s.gate_station) for s in scenarios])
        self._visits = np.concatenate([s.visits for s in scenarios])
        self._weight = np.concatenate([s.weight for s in scenarios])
        # No scenario needs more interchanges than this, so it can stand in for "no limit".
        plenty = np.array([s.visits.sum() * s.lines + 1 for s in scenarios])
        self._gate_limit = np.minimum(
            np.concatenate([s.gate_capacity for s in scenarios]), plenty[self._gate_owner]
        )
        self._budget = np.minimum([s.interchange_budget for s in scenarios], plenty)
        self._needed = np.array([*(s.least for s in scenarios), problem.rules.least_now])
        self._moves = (
            np.array([problem.move_costs(s.factors) for s in scenarios]) if problem.recovery else None
        )

        self._visit_price = np.concatenate([start.visit for start in prices])
        self._gate_price = np.concatenate([start.gate for start in prices])
        self._budget_price = np.array([start.budget for start in prices])
        self._rule_price = np.zeros(self._needed.shape)  # the last row is the first stage's
        self._rate = sizes.cost[:, 1:].sum() / max(sizes.capacity[:, 1:].sum(), 1e-9) or 1.0
        counted = np.abs(problem.rules.amount)
        self._rule_rate = ((counted > 0) * sizes.cost).sum(axis=(1, 2)) / (counted.sum(axis=(1, 2)) + 1e-9)
        self._fleet = np.concatenate([s.fleet for s in scenarios])
        self._dearest_fee = np.array([problem.later_price(s.factors[0]) for s in scenarios])
        self._equipment_fee = np.minimum(problem.service.sale_price, self._dearest_fee)
        self._buying = self._bought = np.zeros(problem.service.for_sale.shape)  # at the last step, and lately
        self._scale = np.maximum(np.abs(self._visit_price), self._rate * self._weight)
        self._reprice()
        self._levels = np.zeros(
            sizes.capacity.shape
        )  # how often each level was best lately: a fractional plan
        self.cuts = Cuts.none(problem)  # one per scenario, at the last step's prices

    @staticmethod
    def fits(problem: Problem) -> bool:
        return bool(2 * problem.route.size * problem.sizes.count <= MOST_ARCS)

    def _reprice(self) -> None:
        self._fee = self._problem.interchange_cost + self._budget_price[self._gate_owner] + self._gate_price
        self._cost = self._graph.delivery_costs(self._fee)

    def climb(
        self, domain: Domain, steps: int, first_step: float, last_step: float, monitor: Monitor
    ) -> float:
        """Take shrinking steps with momentum. Returns the best bound seen, for the plans within `domain`."""
        best, visit_trend, rule_trend = -np.inf, np.zeros(1), np.zeros(1)
        for number, step in enumerate(np.geomspace(first_step, last_step, steps)):
            if monitor.should_stop():
                break
            value, knapsacks, levels, final = self._evaluate(domain, step / 2)
            best = max(best, value)
            self._levels += (levels - self._levels) * (0.1 if self._levels.any() else 1)
            taken = knapsacks.taken(final)
            unserved = (1 - np.bincount(knapsacks.source, taken, len(self._visits))) * (self._visits > 0)
            visit_trend = _MOMENTUM * visit_trend + (1 - _MOMENTUM) * np.clip(unserved, -2, 1)
            self._visit_price += step * self._scale * visit_trend
            built = np.einsum(
                "dsl,rsl->dr", np.concatenate([final, levels[None]]), self._problem.rules.amount
            )
            short = (self._needed - built) / (np.abs(self._needed) + 1e-9)
            rule_trend = _MOMENTUM * rule_trend + (1 - _MOMENTUM) * np.maximum(short, -1)
            self._rule_price = np.maximum(
                self._rule_price + _RULE_PACE * step * self._rule_rate * rule_trend, 0
            )
            if self._bought.size:
                self._adjust_equipment_fees(knapsacks.equipment_use(taken), step)
            if number % _STEPS_PER_FEE_CHANGE == 0:
                self._adjust_fees(
                    knapsacks.source, knapsacks.site, taken * self._visits[knapsacks.source], step
                )
        return best

    @property
    def prices(self) -> tuple[Prices, Floats]:
        """Where there is one scenario: its prices, and the rules' rewards in it and now."""
        prices = Prices(self._visit_price.copy(), self._gate_price.copy(), float(self._budget_price[0]))
        return prices, self._rule_price.copy()

    @property
    def equipment_fees(self) -> Floats:
        return self._equipment_fee.copy()

    @property
    def plan(self) -> Layout:
        bought = self._bought > 0.5 * (1 - self._levels[:, :1])
        return make_valid(self._problem, Layout(self._levels.argmax(axis=1), bought))

    def round_off(self, monitor: Monitor) -> Iterator[Cuts]:
        """Settle the likeliest undecided depot and climb on, until `plan` needs no rounding."""
        allowed = self._problem.domain.now.copy()
        while not monitor.should_stop():
            undecided = (self._levels.max(axis=1) < 0.9) & (allowed.sum(axis=1) > 1)
            if not undecided.any():
                return
            choice = np.where(undecided[:, None] & allowed, self._levels, -1)[:, 1:]
            site, level = np.unravel_index(choice.argmax(), choice.shape)
            allowed[site] = np.arange(allowed.shape[1]) == level + 1
            self.climb(replace(self._problem.domain, now=allowed), 20, 0.04, 0.01, monitor)
            yield self.cuts

    def _adjust_equipment_fees(self, use: Floats, step: float) -> None:
        """A fee rises in the scenarios that use more of a piece than the plan buys."""
        self._bought = self._bought + (self._buying - self._bought) * 0.1
        change = 2 * step * self._problem.service.sale_price * (use - self._buying)
        self._equipment_fee = np.clip(self._equipment_fee + change, 0, self._dearest_fee)

    def _adjust_fees(self, source: Ints, site: Ints, visits: Floats, step: float) -> None:
        moving = visits > 1e-3 * self._visits[source]
        used = self._graph.gate_use(self._cost, self._fee, source[moving], site[moving], visits[moving])
        total = np.bincount(self._gate_owner, used, len(self._budget))
        for price, use, limit in (
            (self._gate_price, used, self._gate_limit),
            (self._budget_price, total, self._budget),
        ):
            excess = np.minimum(use / np.maximum(limit, 1e-9) - 1, 2)
            price[:] = np.maximum(price + _FEE_PACE * step * self._rate * excess, 0)
        self._reprice()

    def _evaluate(self, domain: Domain, softness: float) -> tuple[float, Knapsacks, Floats, Floats]:
        """The bound, the knapsacks, and the shares of each level now and in each scenario."""
        problem, sizes, count = self._problem, self._problem.sizes, len(self._share)
        knapsacks = Knapsacks(
            self._visit_price[:, None],
            self._cost,
            self._visits,
            self._weight,
            sizes.capacity,
            self._owner,
            (self._fleet, self._equipment_fee),
        )
        reward, allowed = problem.rules.reward(self._rule_price), domain.now
        net = -knapsacks.savings() - reward[:-1]
        best = np.broadcast_to(np.arange(sizes.levels), net.shape)
        if self._moves is not None:
            options = self._moves + net[:, :, None, :]
            best = options.argmin(axis=3)
            net = np.take_along_axis(options, best[..., None], axis=3)[..., 0]
        paid = (self._rule_price * self._needed).sum(axis=1)
        constant = (
            np.bincount(self._owner, self._visit_price * self._visits, count)
            - np.bincount(self._gate_owner, self._gate_price * self._gate_limit, count)
            - self._budget_price * self._budget
            + paid[:-1]
        )
        self.cuts = Cuts.of(problem, np.arange(count), constant, net, self._equipment_fee)
        total = np.where(
            allowed, sizes.cost - reward[-1] + np.tensordot(self._share, np.where(allowed, net, 0), 1), np.inf
        )
        fees = np.tensordot(self._share, self._equipment_fee, 1)
        total[:, 1:] += equipment_net(problem, domain, fees).sum(axis=1, keepdims=True)
        lowest = total.min(axis=1, keepdims=True)
        # Near-ties share the choice, which keeps the steps from jumping between them.
        levels = np.exp((lowest - total) / (softness * sizes.cost[:, 1].mean() + 1e-9))
        levels /= levels.sum(axis=1, keepdims=True)
        keen = np.clip(0.5 + (fees / (problem.service.sale_price + 1e-9) - 1) / (8 * softness), 0, 1)
        self._buying = np.where(domain.must_buy, 1, keen * domain.may_buy) * (1 - levels[:, :1])
        cell = np.arange(count * sizes.count).reshape(count, -1, 1) * sizes.levels + best
        final = np.bincount(cell.ravel(), np.broadcast_to(levels, net.shape).ravel(), net.size).reshape(
            net.shape
        )
        return (
            float(lowest.sum() + self._share @ constant + paid[-1]),
            knapsacks,
            levels,
            np.asarray(final, dtype=np.float64),
        )
