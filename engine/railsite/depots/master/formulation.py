"""The tight MIP over some scenarios: one function per family of rows."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from railsite.arrays import Bools, Floats, Ints
from railsite.depots.master.flows import FlowRows, add_flow_rows, add_limits
from railsite.depots.prices.bounds import Domain
from railsite.depots.problem.instance import Problem, Scenario
from railsite.solver import Model

Charge = Callable[[ArrayLike, ArrayLike], None]


@dataclass(frozen=True, eq=False)
class Sizing:
    """The depots at one stage. `at_least[site, level]` is binary; -1 marks a variable that is always 0."""

    at_least: Ints
    capacity_rows: Ints
    totals: Ints  # whole numbers that are good to branch on: depots, and steps of capacity

    def levels(self, values: Floats) -> Ints:
        return (np.append(values, 0)[self.at_least[:, 1:]] > 0.5).sum(axis=1)


@dataclass(frozen=True, eq=False)
class Deliveries:
    """The master fills in more of `arcs`, and replaces `overflow`, as it widens a source's reach."""

    arcs: Ints  # [source, site]
    overflow: Ints  # by source
    cost: Floats  # infinite at sites that cannot open
    rank: Ints
    penalty: float


@dataclass(frozen=True, eq=False)
class Block:
    """One scenario's second stage."""

    index: int
    scenario: Scenario
    sizing: Sizing
    flows: FlowRows
    deliveries: Deliveries
    depot_rows: Ints
    cost_row: int  # -1 where the scenario's cost goes straight into the objective
    weight: float


@dataclass(frozen=True, eq=False)
class Formulation:
    model: Model
    first: Sizing
    blocks: tuple[Block, ...]


def increments(by_level: Floats) -> Floats:
    return np.diff(by_level, prepend=0)


def add_sizing(model: Model, problem: Problem, allowed: Bools, needed: Floats) -> Sizing:
    """Size variables, with the row that asks for enough capacity in each part of the network."""
    sizes = problem.sizes
    possible = np.logical_or.accumulate(allowed[:, ::-1], axis=1)[:, ::-1]
    certain: Bools = np.cumsum(allowed, axis=1) - allowed == 0
    at_least = np.full((sizes.count, sizes.levels + 1), -1, dtype=np.int64)
    at_least[:, :-1][possible] = model.add_variables(
        int(possible.sum()), lower=certain[possible], upper=1, integer=True
    )
    capacity_rows = model.add_rows(len(needed), lower=needed)
    part, site = np.nonzero(problem.part_sites)
    model.add_terms(capacity_rows[part, None], at_least[site, :-1], increments(sizes.capacity)[site])

    totals = model.add_variables(2 if sizes.step else 1, integer=True)
    sums = model.add_rows(len(totals), lower=0, upper=0)
    model.add_terms(sums, totals, -1)
    model.add_terms(sums[0], at_least[:, 1])
    if sizes.step:
        model.add_terms(sums[1], at_least[:, :-1], np.round(increments(sizes.capacity) / sizes.step))
    return Sizing(at_least, capacity_rows, totals)


def add_level_rows(model: Model, sizing: Sizing, upper: ArrayLike = 0) -> Ints:
    """[site, level]: rows that hold "the site is at exactly this level" between 0 and `upper`."""
    exists = sizing.at_least[:, :-1] >= 0
    rows = np.full(exists.shape, -1, dtype=np.int64)
    rows[exists] = model.add_rows(
        int(exists.sum()), lower=0, upper=np.broadcast_to(upper, exists.shape)[exists]
    )
    model.add_terms(rows, sizing.at_least[:, :-1])
    model.add_terms(rows, sizing.at_least[:, 1:], -1)
    return rows


def add_recovery(model: Model, first: Sizing, final: Sizing, move_cost: Floats, charge: Charge) -> None:
    """Each site makes one move from its first to its final level: the convex hull of its choices."""
    site, before, after = np.nonzero(np.isfinite(move_cost))
    moves = model.add_variables(len(site))
    model.add_terms(add_level_rows(model, first)[site, before], moves, -1)
    model.add_terms(add_level_rows(model, final)[site, after], moves, -1)
    charge(moves, move_cost[site, before, after])


def add_deliveries(
    model: Model,
    scenario: Scenario,
    flows: FlowRows,
    sizing: Sizing,
    reach: float,
    penalty: float,
    charge: Charge,
) -> Deliveries:
    """Arcs from each source to its `reach` nearest sites.

    One overflow arc, without capacity, stands for all other sites at the cost of the nearest of them.
    That only relaxes the problem, so its bounds hold. Past the last site it costs `penalty`.
    """
    cost = np.where(sizing.at_least[:, 1] >= 0, scenario.cost, np.inf)
    rank = np.argsort(cost, axis=1, kind="stable").argsort(axis=1)
    near = ((rank < reach) | (scenario.weight == 0)[:, None]) & np.isfinite(cost)
    cost_beyond = np.where(near, np.inf, cost).min(axis=1)
    cost_beyond[np.isinf(cost_beyond)] = penalty
    indices = []
    for exists, unit_cost in ((near, cost), (np.isfinite(cost_beyond), cost_beyond)):
        arcs = np.full(exists.shape, -1, dtype=np.int64)
        arcs[exists] = model.add_variables(int(exists.sum()))
        model.add_terms(flows.balance[np.nonzero(exists)[0]], arcs[exists])
        charge(arcs[exists], unit_cost[exists])
        indices.append(arcs)
    return Deliveries(indices[0], indices[1], cost, rank, penalty)


def add_depot_capacity(
    model: Model, problem: Problem, scenario: Scenario, sizing: Sizing, arcs: Ints
) -> Ints:
    source, site = np.nonzero(arcs >= 0)
    rows = add_limits(model, np.where(sizing.at_least[:, 1] >= 0, 0, np.inf))
    model.add_terms(rows[site], arcs[source, site], scenario.weight[source])
    model.add_terms(rows[:, None], sizing.at_least[:, :-1], -increments(problem.sizes.capacity))
    return rows


def add_links(
    model: Model, scenario: Scenario, flows: FlowRows, sizing: Sizing, arcs: Ints, linked: Bools
) -> None:
    """A source sends a site at most its own visits × "the site is open", plus what joins its line."""
    linked = linked & (arcs >= 0)
    source, site = np.nonzero(linked)
    rows = np.full(arcs.shape, -1, dtype=np.int64)
    rows[linked] = model.add_rows(len(source), upper=0)
    model.add_terms(rows[linked], arcs[linked])
    model.add_terms(rows[linked], sizing.at_least[site, 1], -scenario.visits[source])
    model.add_terms(rows[scenario.spoke_line], flows.joining[:, None], -1)


def recovery_is_pointless(problem: Problem, index: int, domain: Domain) -> bool:
    """Whether, with this scenario alone, building its final depots now is allowed and never dearer."""
    sizes, scenario = problem.sizes, problem.scenario(index)
    moves = domain.moves(problem, index)
    directly = np.where(domain.now, sizes.cost, np.inf)[:, None, :]
    enough = (scenario.capacity_needed >= problem.needed_now).all()
    stays = np.isfinite(np.diagonal(moves, axis1=1, axis2=2)) == domain.now
    return bool(enough and stays.all() and (directly <= sizes.cost[:, :, None] + moves + 1e-9).all())


def formulate(
    problem: Problem,
    indices: Sequence[int],
    domain: Domain,
    reach: float,
    links: int,
    weights: Sequence[float] | None = None,
    penalty: float = np.inf,
) -> Formulation:
    """Minimise depot cost plus the worst of the scenarios, or their sum with `weights`.

    Each source gets arcs to the share `reach` of the sites, and link rows to the nearest `links`.
    """
    model = Model()
    first = add_sizing(model, problem, domain.now, problem.needed_now)
    model.add_costs(first.at_least[:, :-1], increments(problem.sizes.cost))
    add_level_rows(model, first, np.where(domain.now, np.inf, 0))
    alone = weights is None and len(indices) == 1
    fixed_depots = not problem.recovery or (alone and recovery_is_pointless(problem, indices[0], domain))
    weights = [1.0] if alone else weights
    worst = model.add_variables(1, lower=-np.inf, cost=1) if weights is None else None

    blocks = []
    for position, index in enumerate(indices):
        scenario = problem.scenario(index)
        weight, cost_row = (1.0 if weights is None else weights[position]), -1
        if worst is not None:
            cost_row = int(model.add_rows(1, lower=0)[0])
            model.add_terms(cost_row, worst)

        def charge(
            variables: ArrayLike, costs: ArrayLike, row: int = cost_row, weight: float = weight
        ) -> None:
            if row < 0:
                model.add_costs(variables, weight * np.asarray(costs))
            else:
                model.add_terms(row, variables, -np.asarray(costs))

        if fixed_depots:
            rows = model.add_rows(len(problem.part_sites), lower=scenario.capacity_needed)
            part, site = np.nonzero(problem.part_sites)
            model.add_terms(
                rows[part, None], first.at_least[site, :-1], increments(problem.sizes.capacity)[site]
            )
            sizing = Sizing(first.at_least, rows, first.totals)
        else:
            moves = domain.moves(problem, index)
            sizing = add_sizing(model, problem, np.isfinite(moves.min(axis=1)), scenario.capacity_needed)
            add_recovery(model, first, sizing, moves, charge)
        flows = add_flow_rows(model, scenario)
        charge(flows.leaving, scenario.interchange_cost)
        nearest = max(reach * np.count_nonzero(sizing.at_least[:, 1] >= 0), links)
        deliveries = add_deliveries(model, scenario, flows, sizing, nearest, penalty, charge)
        depot_rows = add_depot_capacity(model, problem, scenario, sizing, deliveries.arcs)
        # Without a link, a visit that takes no capacity could use a closed site.
        linked = (deliveries.rank < links) | (scenario.weight == 0)[:, None]
        add_links(model, scenario, flows, sizing, deliveries.arcs, linked)
        blocks.append(Block(index, scenario, sizing, flows, deliveries, depot_rows, cost_row, weight))
    return Formulation(model, first, tuple(blocks))
