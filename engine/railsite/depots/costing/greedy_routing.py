"""A feasible routing without a solver, for many scenarios at once. A cell is one line in one scenario."""

from collections.abc import Iterator
from itertools import product

import numpy as np

from railsite.arrays import Floats, Ints
from railsite.depots.costing.routing import Routing
from railsite.depots.problem.instance import Problem
from railsite.depots.problem.layout import Layout
from railsite.depots.problem.sites import SLACK

_FEW_DEPOTS = 2


class _GreedyFlows:
    """The `shadow_price` of each depot's capacity steers visits away from full ones."""

    def __init__(self, problem: Problem, layout: Layout, chosen: Ints, shadow_price: Floats) -> None:
        self._problem, self._chosen = problem, chosen
        self.width = problem.route.shape[1]
        duty, self._route, fleet = problem.duties
        self._duty = duty[chosen].ravel()
        self._depots = np.flatnonzero(layout.levels)
        self._capacity = problem.sizes.capacity_of(layout.levels)[self._depots]
        self._cost = problem.service.at_depots(layout, self._route, fleet)
        self._work = problem.visit_work[:, fleet]
        self._priced = self._cost + self._work[:, :, None] * shadow_price[self._depots]
        self._visits = [problem.scenarios.visits[chosen, kind].ravel() for kind in (0, 1)]

    def interchange(self) -> tuple[Ints, Ints, Ints, Floats]:
        """Move planned visits one step, to the line that is nearest a depot; the largest savings first.

        Returns the giving cells, the taking cells, the stations and the visits.
        """
        problem, width = self._problem, self.width
        stock = problem.scenarios.stock[self._chosen].ravel()
        cell = np.flatnonzero(stock >= 0)
        duty_value = np.nan_to_num(self._priced[0].min(axis=1, initial=np.inf), posinf=1e30)
        value, station = duty_value[self._duty[cell]], problem.routes.ends[self._route[self._duty[cell]]]
        stations, types = len(problem.case.stations.ids), stock.max() + 1

        # Sorted by hub and then by value, the first line at each hub is the one to hand over to.
        hub = ((cell // width * types + stock[cell])[:, None] * stations + station).ravel()
        rank = duty_value.argsort(kind="stable").argsort()[self._duty[cell]]
        order = np.argsort(hub * len(duty_value) + rank.repeat(2), kind="stable")
        best = np.empty_like(order)
        best[order] = order[_group_starts(hub[order])] // 2
        best = best.reshape(-1, 2)
        side = value[best].argmin(axis=1)
        taker, station = (column[np.arange(len(cell)), side] for column in (best, station))
        saving = value - value[taker] - problem.interchange_cost

        useful = np.flatnonzero(saving > 1e-9)
        useful = useful[np.argsort(-saving[useful], kind="stable")]
        giver, taker, station = cell[useful], cell[taker[useful]], station[useful]
        scenario, visits = giver // width, self._visits[0][giver]
        visits = _allocate_in_order(
            visits, scenario * stations + station, problem.case.stations.interchange_capacity[station]
        )
        visits = _allocate_in_order(
            visits, scenario, problem.scenarios.interchange_budget[self._chosen][scenario]
        )
        self._visits[0][giver] -= visits
        self._visits[0] += np.bincount(taker, visits, len(stock))
        return giver, taker, station, visits

    def deliveries(self) -> Iterator[tuple[int, Ints, Ints, Floats, Floats]]:
        """Yield (kind, cell, site, visits, cost per visit); visits that find no depot cost infinitely much.

        In each round every visit still waiting asks its next-best depot, and a depot that is asked for too
        much takes the same share from all. Visits that few depots can take go first; then the unplanned,
        as they are the dearest to move.
        """
        depots = len(self._depots)
        spare = np.tile(self._capacity * (1 + 2 * SLACK), len(self._chosen))
        choice = np.isfinite(self._cost).sum(axis=2)
        turn = np.where(choice < depots, np.minimum(choice, _FEW_DEPOTS + 1), _FEW_DEPOTS + 1)
        for options, kind in product(np.unique(turn), (1, 0)):
            preference = np.argsort(self._priced[kind], axis=1, kind="stable")
            cell = np.flatnonzero((self._visits[kind] > 0) & (turn[kind, self._duty] == options))
            waiting = self._visits[kind][cell]
            for rank in range(depots):
                if not len(cell):
                    break
                duty = self._duty[cell]
                depot = preference[duty, rank]
                unit_cost = self._cost[kind, duty, depot]
                reachable = np.isfinite(unit_cost)
                slot = cell // self.width * depots + depot
                asked = np.bincount(slot, waiting * reachable * self._work[kind, duty], len(spare))
                share = np.divide(spare, asked, out=np.ones(len(spare)), where=asked > spare)
                spare = np.maximum(spare - asked, 0)
                taken = waiting * share[slot] * reachable
                yield kind, cell, self._depots[depot], taken, np.where(reachable, unit_cost, 0)
                left = np.flatnonzero(taken < waiting)
                cell, waiting = cell[left], (waiting - taken)[left]
            yield kind, cell, np.zeros_like(cell), waiting, np.full(len(cell), np.inf)


def _group_starts(sorted_keys: Ints) -> Ints:
    """For each entry, the position of the first entry with the same key."""
    is_first = np.diff(sorted_keys, prepend=-1) != 0
    return np.maximum.accumulate(np.arange(len(sorted_keys)) * is_first)


def _allocate_in_order(wanted: Floats, group: Ints, limit: Floats) -> Floats:
    """First come, first served, until each group has used its limit."""
    order = np.argsort(group, kind="stable")
    before = np.cumsum(wanted[order]) - wanted[order]
    used = np.empty_like(wanted)
    used[order] = before - before[_group_starts(group[order])]
    return np.clip(limit - used, 0, wanted)


def greedy_routing_costs(problem: Problem, layout: Layout, chosen: Ints, shadow_price: Floats) -> Floats:
    """[scenario, 3]: the cost of planned running, unplanned running and interchanges."""
    costs = np.zeros((len(chosen), 3))
    flows = _GreedyFlows(problem, layout, chosen, shadow_price)
    giver, _, _, visits = flows.interchange()
    costs[:, 2] = np.bincount(giver // flows.width, visits, len(chosen)) * problem.interchange_cost
    for kind, cell, _, visits, unit_cost in flows.deliveries():
        costs[:, kind] += np.bincount(cell // flows.width, visits * unit_cost, len(chosen))
    return costs


def greedy_routing(problem: Problem, layout: Layout, index: int, shadow_price: Floats) -> Routing:
    """The flows behind one scenario's entry in `greedy_routing_costs`."""
    scenario = problem.scenario(index)
    greedy = _GreedyFlows(problem, layout, np.array([index]), shadow_price)
    spoke_station = scenario.stations[scenario.hub_station[scenario.spoke_hub]]
    spoke_at = {key: spoke for spoke, key in enumerate(zip(scenario.spoke_line, spoke_station, strict=True))}
    leaving, joining = np.zeros((2, len(spoke_at)))
    for giver, taker, station, visits in zip(*greedy.interchange(), strict=True):
        if visits > 0:
            leaving[spoke_at[giver, station]] += visits
            joining[spoke_at[taker, station]] += visits
    flows = np.zeros(scenario.cost.shape)
    failing = scenario.source_line[scenario.lines :]
    for kind, line, site, visits, _ in greedy.deliveries():
        flows[scenario.lines + np.searchsorted(failing, line) if kind else line, site] += visits
    return Routing.of(scenario, flows, leaving, joining)
