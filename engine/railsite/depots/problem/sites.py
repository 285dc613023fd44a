"""The sizes that each site can have, what they cost, and what it costs to move between them."""

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from math import gcd, lcm

import numpy as np
from numpy.typing import ArrayLike

from railsite.arrays import Bools, Floats, Ints

# Capacities are compared with this much relative slack, so that 3 × M/3 covers M.
SLACK = 1e-9


@dataclass(frozen=True, eq=False)
class SiteSizes:
    """One row per usable site, one column per level: 0 is no depot, then the sizes, rising.

    Short size lists are padded with their last size. Money is per year. In a scenario, a move from one
    level to another costs its `outlay` times the scenario's factors, plus the change in `upkeep`.
    """

    row: Ints  # of the sites table
    station: Ints
    capacity: Floats
    cost: Floats  # of having the level now; at level 0, of closing today's depot
    upkeep: Floats  # the part of `cost` that no factor multiplies
    outlay: Floats  # [site, from, to, upgrade or open or close]
    offered: Bools
    existing: Ints  # by site: the level of today's depot, which is 1, or else 0
    smallest_new: Ints  # by site: the lowest level at which a depot can open in a scenario
    forbidden: Bools  # by site: listed only because its depot must close, which has a cost
    roads: Ints  # all 0 where depots are not made of roads
    capital_per_annuity: float = 0.0  # 0 where costs are only known by the year

    @property
    def count(self) -> int:
        return len(self.station)

    @property
    def levels(self) -> int:
        return int(self.capacity.shape[1])

    @cached_property
    def size(self) -> Floats:
        """[site, level]: what plans are stated in."""
        return np.where(self.roads > 0, self.roads, self.capacity)

    def size_of(self, levels: Ints) -> Floats:
        return self.size[np.arange(self.count), levels]

    def capacity_of(self, levels: Ints) -> Floats:
        return self.capacity[np.arange(self.count), levels]

    def cost_of(self, levels: Ints) -> Floats:
        return self.cost[np.arange(self.count), levels]

    @cached_property
    def largest(self) -> Ints:
        return self.offered.sum(axis=1) - 1

    @cached_property
    def step(self) -> float:
        """A capacity of which every size is a whole multiple, or 0 if there is none to speak of."""
        sizes = np.unique(self.capacity[self.capacity > 0])
        if not len(sizes):
            return 0.0
        ratios = [Fraction(size / sizes[0]).limit_denominator(24) for size in sizes]
        common = lcm(*(ratio.denominator for ratio in ratios))
        if common > 24 or not np.allclose(
            np.array(ratios, dtype=float) * sizes[0], sizes, rtol=1e-12, atol=0
        ):
            return 0.0
        return float(sizes[0] * gcd(*(int(ratio * common) for ratio in ratios)) / common)

    def capacity_needed(self, workload: ArrayLike) -> Floats:
        """The least total capacity that covers `workload`, rounded up to what can be built."""
        work = np.asarray(workload, dtype=np.float64) * (1 - SLACK)
        return np.ceil(work / self.step) * self.step * (1 - 1e-11) if self.step else work

    @cached_property
    def can_move(self) -> Bools:
        """[site, from, to]: a depot stays, opens, grows or closes, but never shrinks."""
        level = np.arange(self.levels)
        onward = (level[None, :] >= level[:, None]) | (level[None, :] == 0)
        possible: Bools = self.offered[:, :, None] & self.offered[:, None, :] & onward
        possible[:, 0, 1:] &= (level[1:] >= self.smallest_new[:, None]) & ~self.forbidden[:, None]
        return possible

    def move_parts(self, before: Ints, after: Ints) -> Floats:
        """[site, 3]: what the upgrade, opening and closing factors multiply when the levels change."""
        return self.outlay[np.arange(self.count), before, after]

    def upkeep_change(self, before: Ints, after: Ints) -> Floats:
        site = np.arange(self.count)
        return self.upkeep[site, after] - self.upkeep[site, before]

    def move_costs(self, factors: Floats) -> Floats:
        """[site, from, to], whether or not the move is allowed."""
        return self.outlay @ factors + (self.upkeep[:, None, :] - self.upkeep[:, :, None])

    def in_units_of(self, money: float) -> "SiteSizes":
        return replace(self, cost=self.cost / money, upkeep=self.upkeep / money, outlay=self.outlay / money)
