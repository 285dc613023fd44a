"""The master LP: the first stage, and for each scenario added its late openings and a cost per customer."""

from dataclasses import dataclass

import numpy as np

from railsite.arrays import Bools, Floats, Ints
from railsite.disruption.problem.general_form import Arrays, FirstStage, Stage
from railsite.disruption.proof.cuts import Cuts, Separator
from railsite.disruption.proof.working_set import Terms, WorkingSet
from railsite.solver import Solver

_KNOWN_COST = 1000.0  # money is scaled so that the first plan costs this
_CEILING = 2 * _KNOWN_COST
WORST = 0  # the variable for the dearest recovery
_TOLERANCE = 5e-7
_SITES_A_ROUND = 8


@dataclass(frozen=True, eq=False)
class Block:
    """One scenario's variables."""

    stage: Stage
    separator: Separator
    serving: Ints
    late: Ints
    kept: Ints  # whether a customer's link survives; held only once branched on
    opening: Floats
    lost: Floats


class Master:
    def __init__(self, problem: Arrays, solver: Solver, known_cost: float) -> None:
        self._problem, self.scale = problem, _KNOWN_COST / known_cost
        customers, sites = problem.allocating.shape
        sizes = [1, sites, customers, customers, customers * sites]
        sizes += [size for stage in problem.stages for size in (*stage.late.shape, len(stage.customers))]
        groups = np.split(np.arange(sum(sizes)), np.cumsum(sizes)[:-1])
        _, self.opened, self.waiting, self._stand_in, links, *rest = groups
        self.links = links.reshape(customers, sites)
        self._all = [
            Block(
                stage,
                Separator(stage, problem.recovery, self.scale, _CEILING),
                serving,
                late,
                kept,
                self._money(stage.opening),
                self._money(stage.lost),
            )
            for stage, serving, late, kept in zip(
                problem.stages, rest[::3], rest[1::3], rest[2::3], strict=True
            )
        ]
        self.blocks: dict[int, Block] = {}
        cost, lower, upper = np.zeros(sum(sizes)), np.zeros(sum(sizes)), np.full(sum(sizes), np.inf)
        cost[WORST], cost[self.opened] = 1, self._money(problem.opening)
        cost[self.links] = self._money(problem.allocating)
        # A customer that may not wait needs something to fall back on until its links are held.
        cost[self._stand_in] = 20 * _CEILING
        lower[self.opened] = problem.required
        upper[self.opened] = (self.scale * problem.opening < _CEILING) | problem.required
        upper[self.links] = self._could_pay(cost[self.links]) & (upper[self.opened] > 0)
        for block in self._all:
            upper[block.late] = problem.recovery & (block.opening < _CEILING)
        self.lp = WorkingSet(solver, cost, lower, upper)
        self.lp.hold(np.concatenate((self.opened, self.waiting, self._stand_in)))
        rows = np.arange(customers)
        terms: list[Terms] = [(rows, self.waiting, 1), (rows[:, None], self.links, upper[self.links])]
        self.lp.add_rows(np.ones(customers), [*terms, (rows, self._stand_in, 1)], equal=True, keep=True)
        if not problem.recovery:
            cover = problem.must_reach()
            self.lp.add_rows(
                np.ones(len(cover)), [(np.arange(len(cover))[:, None], self.opened, cover)], keep=True
            )

    def _money(self, costs: Floats) -> Floats:
        return np.minimum(self.scale * costs, _CEILING)

    def _could_pay(self, costs: Floats) -> Bools:
        """Allocating now never saves more than waiting would cost."""
        most = np.zeros(len(costs))
        for block in self._all:
            np.maximum.at(most, block.stage.customers, block.separator.late.cap)
        return (costs < most[:, None]) & self._problem.recovery

    def add_scenario(self, number: int, plan: FirstStage, late: Bools) -> None:
        """It starts with the cuts that are tight for `plan` with these late openings."""
        block = self.blocks[number] = self._all[number]
        stage = block.stage
        self.lp.hold(np.concatenate((block.serving, block.late)))
        spent: list[Terms] = [(0, block.serving, -1), (0, block.late, -block.opening)]
        self.lp.add_rows(np.zeros(1), [(0, WORST, 1), (0, self.opened, -block.lost), *spent], keep=True)
        cover = np.unique(stage.linked[np.isinf(stage.unserved)][:, stage.sites], axis=0)
        rows = np.arange(len(cover))[:, None]
        terms: list[Terms] = [(rows, self.opened[stage.sites], cover), (rows, block.late, cover)]
        self.lp.add_rows(np.ones(len(cover)), terms, keep=True)
        count = len(stage.customers)
        room = np.tile(plan.is_open[stage.sites] | late, (count, 1)).astype(np.float64)
        cuts = block.separator.separate(np.ones(count), np.zeros(count), room)
        self.lp.add_rows(*self._cut_rows(block, cuts, np.arange(count), 0))

    def _cut_rows(self, block: Block, cuts: Cuts, which: Ints, first: int) -> tuple[Floats, list[Terms]]:
        stage, rows = block.stage, first + np.arange(len(which))
        customers, rebate, linked = stage.customers[which], cuts.rebate[which], stage.linked[which]
        # A customer's shares sum to one, so the broken share can be written with the fewer links.
        shift = np.where(linked.mean(axis=1) < 0.5, cuts.move_price[which], 0)
        on_links = shift[:, None] - cuts.move_price[which, None] * ~linked
        on_links[:, stage.sites] -= rebate
        return shift, [
            (rows, block.serving[which], 1),
            (rows, self.waiting[customers], shift - cuts.wait_price[which]),
            (rows[:, None], self.links[customers], on_links * self._problem.recovery),
            (rows[:, None], self.opened[stage.sites], rebate),
            (rows[:, None], block.late, rebate * self._problem.recovery),
        ]

    def _separate(self, block: Block, late: Floats) -> tuple[Cuts, float]:
        """The cuts at the LP's first stage, and by how much the scenario then exceeds the LP's worst case."""
        values, stage = self.lp.values, block.stage
        opened, links = values[self.opened], values[self.links[stage.customers]]
        room = np.maximum(opened[stage.sites] + late - links[:, stage.sites], 0)
        waiting = values[self.waiting[stage.customers]]
        cuts = block.separator.separate(waiting, (links * ~stage.linked).sum(axis=1), room)
        total = np.maximum(cuts.value, 0).sum() + block.opening @ late + block.lost @ opened
        return cuts, float(total - values[WORST])

    def add_cuts(self, slack: float) -> bool:
        """Cut off the LP's solution where it understates a scenario by more than `slack`."""
        values = self.lp.values
        opened, links = values[self.opened], values[self.links]
        customer, site = np.nonzero(links > opened + _TOLERANCE)
        limits, terms = [np.zeros(len(site))], self._link_rows(customer, site)
        for block in self.blocks.values():
            cuts, excess = self._separate(block, values[block.late])
            if excess > slack:
                short = cuts.value - values[block.serving]
                which = np.flatnonzero(short > max(_TOLERANCE, 0.5 * slack / max(len(short), 1)))
                lower, more = self._cut_rows(block, cuts, which, sum(map(len, limits)))
                limits.append(lower)
                terms += more
        lower = np.concatenate(limits)
        self.lp.add_rows(lower, terms)
        return len(lower) > 0

    def _link_rows(self, customer: Ints, site: Ints) -> list[Terms]:
        rows = np.arange(len(site))
        return [(rows, self.opened[site], 1), (rows, self.links[customer, site], -1)]

    def _link_gains(self) -> Floats:
        """The negative reduced costs of the links that the solver does not hold."""
        lp = self.lp
        is_out = (lp.position[self.links] < 0) & (lp.upper[self.links] > 0)
        return np.minimum(lp.reduced_costs[self.links], 0) * is_out

    def site_bounds(self) -> tuple[float, Floats, Floats]:
        """A bound that counts the links left out; what opening each site adds; and each site's part in it.

        A link is used no more than its site is open, so the sites' parts simply add up.
        """
        lp = self.lp
        own = lp.reduced_costs[self.opened]
        price = own + self._link_gains().sum(axis=0)
        least = np.minimum(price * lp.lower[self.opened], price * lp.upper[self.opened])
        missed = np.minimum(least - own * lp.values[self.opened], 0)
        return float(lp.objective + missed.sum()), price, missed

    def add_links(self, missed: Floats, slack: float) -> bool:
        """Hold the promising links of the sites that the bound misses most."""
        if missed.sum() >= -max(slack, _TOLERANCE):
            return False
        sites = np.argsort(missed)[:_SITES_A_ROUND]
        sites = sites[missed[sites] < 0]
        customer, column = np.nonzero(self._link_gains()[:, sites] < -1e-9)
        self.lp.hold(self.links[customer, sites[column]])
        self.lp.add_rows(np.zeros(len(column)), self._link_rows(customer, sites[column]))
        return len(column) > 0

    def rounded(self, is_open: Bools) -> tuple[FirstStage, dict[int, Bools]]:
        """The LP's allocations to these sites, and its late openings by scenario."""
        values = self.lp.values
        links = values[self.links] * is_open
        is_allocated = (links.sum(axis=1) > values[self.waiting]) & (links.max(axis=1) > 1e-6)
        plan = FirstStage(is_open, np.where(is_allocated, links.argmax(axis=1), -1))
        return plan, {number: values[block.late] > 0.5 for number, block in self.blocks.items()}

    def estimate(self, number: int, late: Bools) -> float:
        """By how much a scenario exceeds the LP's worst case, at most, with these late openings."""
        block, values = self._all[number], self.lp.values
        return self._separate(block, late * (1 - values[self.opened[block.stage.sites]]))[1]

    def hold_kept(self, block: Block, row: int) -> None:
        customer, kept = block.stage.customers[row], block.kept[row]
        if self.lp.position[kept] < 0:
            self.lp.hold(np.array([kept]))
            alive = self.links[customer, block.stage.linked[row]]
            at_least: list[Terms] = [(0, kept, 1), (0, alive, -1)]
            at_most: list[Terms] = [(1, kept, -1), (1, alive, 1), (1, self._stand_in[customer], 1)]
            self.lp.add_rows(np.zeros(2), at_least + at_most, keep=True)
