"""Lower bounds that add up site by site, and so show which sizes cannot be part of a better plan."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from railsite.arrays import Floats
from railsite.depots.prices.knapsacks import RoutingBound
from railsite.depots.problem.domain import Domain
from railsite.depots.problem.instance import Problem


def equipment_net(problem: Problem, domain: Domain, fees: Floats) -> Floats:
    """[site, fleet]: the least that equipment adds at an open depot, if buying it now saves `fees` later."""
    net = problem.service.sale_price - fees
    return np.where(domain.must_buy, net, np.minimum(net, 0) * domain.may_buy)


@dataclass(frozen=True, eq=False)
class PlanBound:
    """Depot cost plus a weighted mean of some scenarios' costs, bounded from below for every plan.

    A weighted mean is at most the worst case, and with the probabilities as weights it is the expected cost.
    """

    problem: Problem
    weights: Mapping[int, float]
    routing: Mapping[int, RoutingBound]
    rule_price: Floats  # by row: the reward for what the plan has beyond the rules' totals

    def _by_level(self, domain: Domain) -> tuple[float, Floats, dict[int, Floats]]:
        """The bound within `domain`, what each first-stage level adds to it, and each scenario's moves."""
        problem, sizes = self.problem, self.problem.sizes
        by_level = np.where(domain.now, sizes.cost - problem.rules.reward(self.rule_price), np.inf)
        fees = sum(weight * self.routing[index].fee for index, weight in self.weights.items())
        by_level[:, 1:] += equipment_net(problem, domain, np.asarray(fees)).sum(axis=1, keepdims=True)
        constant = float(self.rule_price @ problem.rules.least_now)
        moves = {}
        for index, weight in self.weights.items():
            moves[index] = weight * (domain.moves(problem, index) - self.routing[index].saving[:, None, :])
            by_level += moves[index].min(axis=2)
            constant += weight * self.routing[index].constant
        best = by_level.min(axis=1, keepdims=True)
        if not np.isfinite(best).all():
            return np.inf, by_level, moves
        return constant + float(best.sum()), by_level - best, moves

    def value(self, domain: Domain) -> float:
        return self._by_level(domain)[0]

    def narrow(self, domain: Domain, cutoff: float) -> Domain:
        """Drop the levels with which every plan costs more than `cutoff`."""
        value, extra, moves = self._by_level(domain)
        room = cutoff - value + 1e-9 * abs(cutoff)
        if not room >= 0:
            return replace(domain, now=np.zeros_like(domain.now))
        later = dict(domain.later)
        for index, cost in moves.items():
            with np.errstate(invalid="ignore"):  # inf - inf, for levels that are already out
                later[index] = (extra[:, :, None] + cost - cost.min(axis=2, keepdims=True) <= room).any(
                    axis=1
                )
        return replace(domain, now=extra <= room, later=later)


def quick_bound(problem: Problem, weights: Mapping[int, float]) -> float:
    """A first bound on a weighted mean of scenarios, in one pass and without a solver.

    Each visit costs at least its way to the nearest site, or an interchange; each unit of capacity at
    least the lowest rate on offer, at the cheapest moment to buy it.
    """
    sizes, scenarios = problem.sizes, problem.scenarios
    chosen, weight = np.array(list(weights)), np.array(list(weights.values()))
    nearest = np.nan_to_num(problem.routes.visit_cost.min(axis=2), posinf=0)
    nearest[0] = np.minimum(nearest[0], problem.interchange_cost)
    running = sum(
        (scenarios.visits[chosen, kind] * nearest[kind][problem.route[chosen]]).sum(axis=1) for kind in (0, 1)
    )
    factors = scenarios.factors[chosen]
    kindest = np.where(sizes.outlay > 0, factors.min(axis=0), factors.max(axis=0))
    moves = problem.move_costs(np.zeros(3)) + (sizes.outlay * kindest).sum(axis=-1)
    ending_at = (sizes.cost[:, :, None] + moves).min(axis=1)  # [site, level], by the cheapest way there
    least = ending_at.min(axis=1, keepdims=True)
    rate = ((ending_at - least)[:, 1:] / np.maximum(sizes.capacity[:, 1:], 1e-12)).min()
    capacity = rate * problem.workload[chosen].sum(axis=1) * (1 - 1e-8)
    return float(weight @ (running + least.sum() + capacity))
