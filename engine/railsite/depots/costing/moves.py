"""The local search's neighbourhood, ordered by estimates from the routing LP's duals."""

from collections.abc import Iterator
from heapq import merge

import numpy as np

from railsite.arrays import Bools, Floats, Ints
from railsite.depots.costing.interchanges import shortest_paths
from railsite.depots.costing.knapsacks import Knapsacks
from railsite.depots.costing.routing import Router
from railsite.depots.problem.instance import Problem
from railsite.depots.problem.layout import Layout, Stage

_PAIRED = 40  # of the best moves up and the best moves down, this many each are tried together


class Moves:
    """Estimates hold all prices as they are in the router's latest answer, which must be for `layout`."""

    def __init__(self, problem: Problem, router: Router, layout: Layout, stage: Stage) -> None:
        self._problem, self._layout, self._stage = problem, layout, stage
        self._scenario = scenario = router.scenario
        self._delivery = delivery = shortest_paths(scenario, router.interchange_prices)
        self._usable = router.usable(layout)
        self._priced = delivery + np.outer(scenario.weight, router.shadow_price)
        offer = np.where(self._usable, self._priced, np.inf)
        source, best_site = np.arange(len(offer)), offer.argmin(axis=1)
        self._best = offer[source, best_site]
        elsewhere = np.repeat(self._best[:, None], offer.shape[1], axis=1)
        offer[source, best_site] = np.inf
        elsewhere[source, best_site] = offer.min(axis=1)
        ceiling = 10 * delivery[np.isfinite(delivery)].max(initial=1)
        if layout.bought.size:
            ceiling = max(ceiling, 2 * router.penalty)
        # [source, site]: what a visit would cost if that site were not there
        self._elsewhere, self._best = np.minimum(elsewhere, ceiling), np.minimum(self._best, ceiling)

    def __iter__(self) -> Iterator[tuple[float, Layout]]:
        """Each layout with the change in cost that is expected of it, the most promising first."""
        equipping = self._equipment_moves() if self._layout.bought.size else ()
        return merge(self._size_moves(), equipping, key=lambda move: move[0])

    def _size_estimates(self) -> tuple[Floats, Knapsacks]:
        """[site, level]: the change in total cost if that site alone changed."""
        layout, stage, scenario = self._layout, self._stage, self._scenario
        delivery, fee, level_cost = self._delivery, stage.equipment_cost, stage.level_cost
        if layout.bought.size:
            # An open depot keeps its equipment; a new one buys what pays.
            priced = np.isfinite(stage.equipment_cost)
            barred = (self._problem.service.for_sale & ~priced).T[scenario.fleet]
            delivery = np.where(np.where(layout.is_open, ~self._usable, barred), np.inf, delivery)
            fee = np.where(priced & ~layout.is_open[:, None], fee, 0)
            owned = np.where(layout.bought, stage.equipment_cost, 0).sum(axis=1, keepdims=True)
            level_cost = level_cost + owned * (np.arange(level_cost.shape[1]) > 0)
        knapsacks = Knapsacks(scenario, self._elsewhere, delivery, self._problem.sizes.capacity, fee)
        net = level_cost - knapsacks.savings()
        return net - net[np.arange(len(net)), layout.levels][:, None], knapsacks

    def _size_moves(self) -> Iterator[tuple[float, Layout]]:
        """Changes at one or two sites that keep the rules' totals."""
        levels, rules = self._layout.levels, self._problem.rules
        estimate, knapsacks = self._size_estimates()
        gains = rules.gains(levels).reshape(len(rules.amount), -1)
        spare = (rules.totals(levels) - self._stage.least)[:, None]
        alone = np.asarray((spare + gains >= 0).all(axis=0))
        # Prices hold for small changes only: opening the smallest size, resizing by two at most, or closing.
        step = np.arange(estimate.shape[1]) - levels[:, None]
        nearby = (
            (np.abs(step) == 1) | ((np.abs(step) == 2) & (levels > 0)[:, None]) | (step == -levels[:, None])
        )
        nearby |= (step > 0) & ~alone.reshape(step.shape)  # it takes another depot's place, at any size
        sides = []
        for direction in (step > 0, step < 0):
            cells = np.flatnonzero(direction & nearby & np.isfinite(estimate))
            cells = cells[np.argsort(estimate.flat[cells], kind="stable")[:_PAIRED]]
            sides.append(np.append(cells, levels[0]))  # the last entry leaves site 0 as it is: no move
        up, down = (cells.ravel() for cells in np.meshgrid(*sides))
        (up_site, _), (down_site, _) = (np.divmod(cells, step.shape[1]) for cells in (up, down))
        both = (step.flat[up] != 0) & (step.flat[down] != 0)
        total = estimate.flat[up] + estimate.flat[down]
        # A pair is worth its LP only where one move needs the room that the other makes.
        needless = both & ((alone[up] & alone[down]) | (up_site == down_site))
        usable = (spare + gains[:, up] + gains[:, down] >= 0).all(axis=0) & (total < -1e-9) & ~needless
        for move in np.flatnonzero(usable)[np.argsort(total[usable], kind="stable")]:
            changed = levels.copy()
            changed[up_site[move]] += step.flat[up[move]]
            changed[down_site[move]] += step.flat[down[move]]
            yield total[move], self._stage.layout(changed, self._with_new_depots(changed, knapsacks))

    def _with_new_depots(self, levels: Ints, knapsacks: Knapsacks) -> Bools:
        bought = self._layout.bought.copy()
        for site in np.flatnonzero((levels > 0) & ~self._layout.is_open).tolist() if bought.size else ():
            bought[site] = knapsacks.fleets_taken(site, levels[site])
        return bought

    def _equipment_moves(self) -> Iterator[tuple[float, Layout]]:
        """Buy, give up or move one fleet's equipment: first the best for every fleet at once, then singly."""
        layout, stage, scenario = self._layout, self._stage, self._scenario
        depots, fleets = np.flatnonzero(layout.levels), layout.bought.shape[1]
        without = np.column_stack([self._elsewhere[:, depots], self._best])  # the last column is no change
        added = np.column_stack([self._priced[:, depots], self._best + np.inf])
        each = np.minimum(without[:, :, None], added[:, None, :]) - self._best[:, None, None]
        change = np.tensordot((scenario.fleet == np.arange(fleets)[:, None]) * scenario.visits, each, 1)
        price, has = stage.equipment_cost[depots].T, layout.bought[depots].T
        refund = np.pad(np.where(has & ~stage.held[depots].T, -price, np.inf), ((0, 0), (0, 1)))
        outlay = np.pad(np.where(has, np.inf, price), ((0, 0), (0, 1)))
        change += refund[:, :, None] + outlay[:, None, :]

        def moved(cells: Ints) -> tuple[float, Layout]:
            bought = np.pad(layout.bought, ((0, 1), (0, 0)))
            fleet, old, new = np.unravel_index(cells, change.shape)
            site = np.append(depots, len(layout.levels))
            bought[site[old], fleet], bought[site[new], fleet] = False, True
            return float(change.flat[cells].sum()), Layout(layout.levels, bought[:-1])

        best = change.reshape(fleets, -1).argmin(axis=1) + np.arange(fleets) * change[0].size
        best = best[change.flat[best] < -1e-9]
        if len(best) > 1:
            yield moved(best)
        good = np.flatnonzero(change < -1e-9)
        for cell in good[np.argsort(change.flat[good], kind="stable")]:
            yield moved(np.array([cell]))
