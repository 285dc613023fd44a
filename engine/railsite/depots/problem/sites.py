"""The sizes that each site can have, what they cost, and what it costs to move between them."""

from dataclasses import dataclass, replace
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


def _sizes_on_offer(case: Case, row: int) -> tuple[Floats, Floats]:
    """The capacities, rising, and their costs a year, for one row of the sites table."""
    sites, settings, table, reference = case.sites, case.settings, case.sizes, case.reference_workload
    today = sites.existing_capacity[row]
    listed = np.flatnonzero(table.station == sites.station[row]) if table else np.empty(0, dtype=np.int64)
    needs_rule = not len(listed) or (today > 0 and np.isnan(sites.existing_cost[row]))
    if needs_rule and reference <= 0:
        raise InputError(
            InputProblem(
                "Today's lines bring no workload, and depot sizes are shares of that workload.",
                "Give a line of the first plan some planned_visits, or list every site in a sizes table.",
                "lines",
            )
        )

    def by_rule(share: ArrayLike) -> Floats:
        return np.asarray(size_cost_factor(share, settings.scale_economy) * sites.annual_cost[row])

    if table and len(listed):
        listed = listed[np.argsort(table.capacity[listed], kind="stable")]
        capacity, cost = table.capacity[listed], table.annual_cost[listed]
    else:
        capacity, cost = np.array(settings.sizes) * reference, by_rule(np.array(settings.sizes))
    kept = (capacity <= sites.max_capacity[row] * (1 + SLACK)) & (capacity > today * (1 + SLACK))
    capacity, cost = capacity[kept], cost[kept]
    if today > 0:
        upkeep = (
            by_rule(today / reference) if np.isnan(sites.existing_cost[row]) else sites.existing_cost[row]
        )
        if not len(listed):
            cost = upkeep + cost - by_rule(today / reference)
        capacity, cost = np.append(today, capacity), np.append(upkeep, cost)
    return capacity, cost * settings.depot_cost_factor


def sizes_in_shares(case: Case) -> SiteSizes:
    """The paper's sizes. Forbidden sites are left out, as are those whose land has room for no size."""
    allowed = [row for row, status in enumerate(case.sites.status) if status != "forbidden"]
    offers = {row: offer for row in allowed if len((offer := _sizes_on_offer(case, row))[0])}
    levels = 1 + max((len(sizes) for sizes, _ in offers.values()), default=0)
    capacity, cost = np.zeros((2, len(offers), levels))
    offered = np.ones((len(offers), levels), dtype=bool)
    for site, (sizes, costs) in enumerate(offers.values()):
        padded = np.minimum(np.arange(levels - 1), len(sizes) - 1)
        capacity[site, 1:], cost[site, 1:] = sizes[padded], costs[padded]
        offered[site, len(sizes) + 1 :] = False
    rows = np.array(list(offers), dtype=np.int64)
    existing = (case.sites.existing_capacity[rows] > 0).astype(np.int64)
    old, new, is_open = cost[:, :, None], cost[:, None, :], np.arange(levels) > 0
    parts = (new - old) * np.outer(is_open, is_open), new * ~is_open[:, None], -old * ~is_open
    outlay = np.stack(np.broadcast_arrays(*parts), axis=-1)
    return SiteSizes(
        rows,
        case.sites.station[rows],
        capacity,
        cost,
        np.zeros_like(cost),
        outlay,
        offered,
        existing,
        np.ones_like(rows),
        np.zeros(len(rows), dtype=bool),
        np.zeros(cost.shape, dtype=np.int64),
    )
