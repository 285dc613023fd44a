"""Lower bounds that add up site by site, and so show which sizes cannot be part of a better plan."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from railsite.arrays import Bools, Floats, Ints
from railsite.depots.prices.knapsacks import RoutingBound
from railsite.depots.problem.instance import Problem


@dataclass(frozen=True, eq=False)
class Domain:
    """The levels still in question, [site, level]: now, and after the recovery of some scenarios."""

    now: Bools
    later: Mapping[int, Bools] = field(default_factory=dict)

    @classmethod
    def of_plan(cls, problem: Problem, plan: Ints) -> "Domain":
        return cls(np.arange(problem.sizes.levels) == plan[:, None])

    def moves(self, problem: Problem, index: int) -> Floats:
        """[site, from, to]: the cost of each recovery move; infinite outside the domain."""
        later = self.later.get(index, problem.sizes.offered)
        inside = self.now[:, :, None] & later[:, None, :]
        return np.where(inside, problem.move_costs(problem.scenarios.factors[index]), np.inf)

    @property
    def is_empty(self) -> bool:
        return not all(levels.any(axis=1).all() for levels in (self.now, *self.later.values()))

    def including(self, plan: Ints, recoveries: Mapping[int, Ints]) -> "Domain":
        level = np.arange(self.now.shape[1])
        later = {
            d: allowed | (level == recoveries.get(d, plan)[:, None]) for d, allowed in self.later.items()
        }
        return Domain(self.now | (level == plan[:, None]), later)


@dataclass(frozen=True, eq=False)
class PlanBound:
    """Depot cost plus a weighted mean of some scenarios' costs, bounded from below for every plan.

    A weighted mean is at most the worst case, and with the probabilities as weights it is the expected cost.
    """

    problem: Problem
    weights: Mapping[int, float]
    routing: Mapping[int, RoutingBound]
    capacity_price: Floats  # [part]: the reward for capacity beyond what is needed now

    def _by_level(self, domain: Domain) -> tuple[float, Floats, dict[int, Floats]]:
        """The bound within `domain`, what each first-stage level adds to it, and each scenario's moves."""
        problem, sizes = self.problem, self.problem.sizes
        reward = (self.capacity_price @ problem.part_sites)[:, None] * sizes.capacity
        by_level = np.where(domain.now, sizes.cost - reward, np.inf)
        constant = float(self.capacity_price @ problem.needed_now)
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
            return Domain(np.zeros_like(domain.now))
        later = dict(domain.later)
        for index, cost in moves.items():
            with np.errstate(invalid="ignore"):  # inf - inf, for levels that are already out
                later[index] = (extra[:, :, None] + cost - cost.min(axis=2, keepdims=True) <= room).any(
                    axis=1
                )
        return Domain(extra <= room, later)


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
    upgrade, opening, closing = scenarios.factors[chosen].T
    if problem.recovery and ((closing > 1).any() or (np.diff(sizes.cost) < 0).any()):
        # Closing or growing can then earn money: at most the factor times each site's dearest size.
        return float(weight @ (running - np.maximum(upgrade, closing) * sizes.cost.max(axis=1).sum()))
    rate = (sizes.cost[:, 1:] / np.maximum(sizes.capacity[:, 1:], 1e-12)).min()
    discount = np.minimum(1, np.minimum(upgrade, opening)) if problem.recovery else 1
    return float(weight @ (running + rate * discount * problem.workload[chosen].sum(axis=1) * (1 - 1e-8)))
