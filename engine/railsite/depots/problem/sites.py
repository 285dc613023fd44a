"""The sizes that each site can have, what they cost, and what it costs to move between them."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from math import gcd, lcm

import numpy as np
from numpy.typing import ArrayLike

from railsite.arrays import Bools, Floats, Ints
from railsite.case import Case
from railsite.errors import InputError, InputProblem

# Capacities are compared with this much relative slack, so that 3 × M/3 covers M.
SLACK = 1e-9


def size_cost_factor(share: ArrayLike, scale_economy: float) -> Floats:
    """The cost of a depot for `share` of today's workload, against one for a third of it."""
    x = 3 * np.asarray(share, dtype=np.float64)
    return (x + scale_economy * np.sqrt(x)) / (1 + scale_economy)


@dataclass(frozen=True, eq=False)
class SiteSizes:
    """One row per usable site, one column per level: 0 is no depot, then the sizes, rising.

    A plan is an array with a level for each site. Short size lists are padded with their last size.
    """

    station: Ints
    capacity: Floats
    cost: Floats
    offered: Bools
    allowed_now: Bools  # in the first stage, given required and existing depots

    @property
    def count(self) -> int:
        return len(self.station)

    @property
    def levels(self) -> int:
        return int(self.capacity.shape[1])

    def capacity_of(self, plan: Ints) -> Floats:
        return self.capacity[np.arange(self.count), plan]

    def cost_of(self, plan: Ints) -> Floats:
        return self.cost[np.arange(self.count), plan]

    @cached_property
    def largest(self) -> Ints:
        return self.offered.sum(axis=1) - 1

    @cached_property
    def smallest_now(self) -> Ints:
        return self.allowed_now.argmax(axis=1)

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
        return self.offered[:, :, None] & self.offered[:, None, :] & onward

    def move_parts(self, before: ArrayLike, after: ArrayLike, site: ArrayLike | None = None) -> Floats:
        """[..., 3]: what the upgrade, opening and closing factors multiply when `site` changes level."""
        at = np.arange(self.count) if site is None else np.asarray(site)
        start, end = np.asarray(before), np.asarray(after)
        old, new = self.cost[at, start], self.cost[at, end]
        parts = (new - old) * ((start > 0) & (end > 0)), new * (start == 0), -old * (end == 0)
        return np.stack(np.broadcast_arrays(*parts), axis=-1)

    @cached_property
    def all_move_parts(self) -> Floats:
        """[site, from, to, 3]."""
        level = np.arange(self.levels)
        return self.move_parts(level[:, None], level, np.arange(self.count)[:, None, None])


def build_sizes(case: Case, workload_today: float) -> SiteSizes:
    settings, table = case.settings, case.sizes
    shares = np.array(settings.sizes)
    factors = size_cost_factor(shares, settings.scale_economy)
    usable = np.array(
        [i for i, status in enumerate(case.sites.status) if status != "forbidden"], dtype=np.int64
    )
    lists = []
    for site in usable:
        if table and len(own := np.flatnonzero(table.station == case.sites.station[site])):
            own = own[np.lexsort((table.annual_cost[own], table.capacity[own]))]
            lists.append((table.capacity[own], table.annual_cost[own]))
        elif workload_today > 0:
            lists.append((shares * workload_today, factors * case.sites.annual_cost[site]))
        else:
            raise InputError(
                InputProblem(
                    "Today's lines bring no workload, and depot sizes are shares of that workload.",
                    "Give a line of the first plan some planned_visits, or list every site in a sizes table.",
                    "lines",
                )
            )
    levels = 1 + max((len(sizes) for sizes, _ in lists), default=0)
    capacity, cost = np.zeros((2, len(usable), levels))
    offered = np.ones((len(usable), levels), dtype=bool)
    for row, (sizes, costs) in enumerate(lists):
        padded = np.minimum(np.arange(levels - 1), len(sizes) - 1)
        capacity[row, 1:], cost[row, 1:] = sizes[padded], costs[padded] * settings.depot_cost_factor
        offered[row, len(sizes) + 1 :] = False
    allowed_now = offered & (capacity >= case.sites.min_capacity[usable, None] * (1 - SLACK))
    allowed_now[:, 0] &= np.array([case.sites.status[site] != "required" for site in usable], dtype=bool)
    return SiteSizes(case.sites.station[usable], capacity, cost, offered, allowed_now)
