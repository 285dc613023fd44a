"""The tight MIP over some scenarios: one function per family of rows."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from railsite.arrays import Bools, Floats, Ints
from railsite.depots.master.flows import FlowRows, add_flow_rows, add_limits
from railsite.depots.master.sizing import (
    Charge,
    Sizing,
    add_equipment,
    add_later_equipment,
    add_level_rows,
    add_recovery,
    add_rule_rows,
    add_sizing,
    increments,
)
from railsite.depots.problem.domain import Domain
from railsite.depots.problem.instance import Problem, Scenario
from railsite.solver import Model

LINKS = 3  # the nearest sites to which a source has a link row, as a rule


@dataclass(frozen=True, eq=False)
class Deliveries:
    """The master fills in more of `arcs`, and replaces `overflow`, as it generates arcs."""

    arcs: Ints  # [source, site]
    overflow: Ints  # by source
    serving: Ints  # [source, site]: the binary without which the site cannot take the source
    cost: Floats  # infinite where there is no such binary
    rank: Ints


@dataclass(frozen=True, eq=False)
class Block:
    """One scenario's second stage."""

    index: int
    scenario: Scenario
    sizing: Sizing
    flows: FlowRows
    deliveries: Deliveries
    depot_rows: Ints
    fleet_rows: Ints  # [source, site]
    cost_row: int  # -1 where the scenario's cost goes straight into the objective
    weight: float


@dataclass(frozen=True, eq=False)
class Formulation:
    model: Model
    first: Sizing
    blocks: tuple[Block, ...]


def _serving_binaries(problem: Problem, scenario: Scenario, sizing: Sizing) -> Ints:
    """[source, site]: the binary for "equipped for this fleet" where that is for sale, or else for "open"."""
    is_open, for_sale = sizing.at_least[:, 1], problem.service.for_sale
    if not for_sale.size:
        return np.broadcast_to(is_open, scenario.cost.shape)
    return np.where(for_sale, sizing.equipped, is_open[:, None]).T[scenario.fleet]


def _add_deliveries(
    model: Model, scenario: Scenario, flows: FlowRows, serving: Ints, reach: float, charge: Charge
) -> Deliveries:
    """Arcs from each source to its `reach` nearest sites.

    One overflow arc, without capacity, stands for all other sites at the cost of the nearest of them.
    That only relaxes the problem, so its bounds hold.
    """
    cost = np.where(serving >= 0, scenario.cost, np.inf)
    rank = np.argsort(cost, axis=1, kind="stable").argsort(axis=1)
    near = ((rank < reach) | (scenario.weight == 0)[:, None]) & np.isfinite(cost)
    cost_beyond = np.where(near, np.inf, cost).min(axis=1)
    indices = []
    for exists, unit_cost in ((near, cost), (np.isfinite(cost_beyond), cost_beyond)):
        arcs = np.full(exists.shape, -1, dtype=np.int64)
        arcs[exists] = model.add_variables(int(exists.sum()))
        model.add_terms(flows.balance[np.nonzero(exists)[0]], arcs[exists])
        charge(arcs[exists], unit_cost[exists])
        indices.append(arcs)
    return Deliveries(indices[0], indices[1], serving, cost, rank)


def _add_depot_capacity(
    model: Model, problem: Problem, scenario: Scenario, sizing: Sizing, arcs: Ints
) -> Ints:
    source, site = np.nonzero(arcs >= 0)
    rows = add_limits(model, np.where(sizing.at_least[:, 1] >= 0, 0, np.inf))
    model.add_terms(rows[site], arcs[source, site], scenario.weight[source])
    model.add_terms(rows[:, None], sizing.at_least[:, :-1], -increments(problem.sizes.capacity))
    return rows


def _add_fleet_rows(model: Model, scenario: Scenario, sizing: Sizing, arcs: Ints) -> Ints:
    """A site takes at most all of a fleet's visits × "it is equipped". Returns each [source, site]'s row."""
    if not sizing.equipped.size:
        return np.broadcast_to(-1, arcs.shape)
    own = (sizing.equipped >= 0) & (sizing.equipped != sizing.at_least[:, [1]])
    rows = np.full(own.shape, -1, dtype=np.int64)
    rows[own] = model.add_rows(int(own.sum()), upper=0)
    model.add_terms(rows, sizing.equipped, -np.bincount(scenario.fleet, scenario.visits, own.shape[1]))
    model.add_terms(rows.T[scenario.fleet], arcs)
    return rows.T[scenario.fleet]


def _add_links(
    model: Model, scenario: Scenario, flows: FlowRows, deliveries: Deliveries, linked: Bools
) -> None:
    """A source sends a site at most its own visits × that binary, plus what joins its line."""
    linked = linked & (deliveries.arcs >= 0)
    source = np.nonzero(linked)[0]
    rows = np.full(linked.shape, -1, dtype=np.int64)
    rows[linked] = model.add_rows(len(source), upper=0)
    model.add_terms(rows[linked], deliveries.arcs[linked])
    model.add_terms(rows[linked], deliveries.serving[linked], -scenario.visits[source])
    model.add_terms(rows[scenario.spoke_line], flows.joining[:, None], -1)


def _charge(model: Model, cost_row: int, weight: float, variables: ArrayLike, costs: ArrayLike) -> None:
    if cost_row < 0:
        model.add_costs(variables, weight * np.asarray(costs))
    else:
        model.add_terms(cost_row, variables, -np.asarray(costs))


def add_block(
    model: Model,
    problem: Problem,
    index: int,
    sizing: Sizing,
    weight: float,
    cost_row: int = -1,
    reach: float = np.inf,
    links: int = LINKS,
) -> Block:
    """A scenario's flows to the depots of `sizing`. `reach` and `links` are numbers of nearest sites."""
    scenario, charge = problem.scenario(index), partial(_charge, model, cost_row, weight)
    flows = add_flow_rows(model, scenario)
    charge(flows.leaving, scenario.interchange_cost)
    serving = _serving_binaries(problem, scenario, sizing)
    deliveries = _add_deliveries(model, scenario, flows, serving, reach, charge)
    depot_rows = _add_depot_capacity(model, problem, scenario, sizing, deliveries.arcs)
    fleet_rows = _add_fleet_rows(model, scenario, sizing, deliveries.arcs)
    # Without a link, a visit that takes no capacity could use a closed site.
    _add_links(
        model, scenario, flows, deliveries, (deliveries.rank < links) | (scenario.weight == 0)[:, None]
    )
    return Block(index, scenario, sizing, flows, deliveries, depot_rows, fleet_rows, cost_row, weight)


def _recovery_is_dominated(problem: Problem, index: int, domain: Domain) -> bool:
    """Whether, with this scenario alone, building its final depots now is allowed and never dearer."""
    sizes, scenario = problem.sizes, problem.scenario(index)
    moves = domain.moves(problem, index)
    directly = np.where(domain.now, sizes.cost, np.inf)[:, None, :]
    enough = (scenario.least >= problem.rules.least_now).all()
    stays = np.isfinite(np.diagonal(moves, axis1=1, axis2=2)) == domain.now
    equipping = np.where(domain.may_buy, problem.service.sale_price, np.inf)
    return bool(
        enough
        and stays.all()
        and (directly <= sizes.cost[:, :, None] + moves + 1e-9).all()
        and (equipping <= problem.later_price(scenario.factors[0])).all()
    )


def formulate(
    problem: Problem,
    indices: Sequence[int],
    domain: Domain,
    reach: float,
    links: int,
    weights: Sequence[float] | None = None,
    on_demand: bool = False,
) -> Formulation:
    """Minimise depot cost plus the worst of the scenarios, or their sum with `weights`.

    Each source gets arcs to the share `reach` of the sites, and link rows to the nearest `links`.
    `on_demand` says that more rows on the plan may follow, which a recovery need not keep.
    """
    model = Model()
    first = add_sizing(model, problem, domain.now, problem.rules.least_now)
    model.add_costs(first.at_least[:, :-1], increments(problem.sizes.cost))
    add_level_rows(model, first, np.where(domain.now, np.inf, 0))
    first = add_equipment(model, first, domain.may_buy, domain.must_buy)
    model.add_costs(first.equipped, problem.service.sale_price)
    alone = weights is None and len(indices) == 1
    fixed_depots = not problem.recovery or (
        alone and not on_demand and _recovery_is_dominated(problem, indices[0], domain)
    )
    weights = [1.0] if alone else weights
    worst = model.add_variables(1, lower=-np.inf, cost=1) if weights is None else None

    blocks = []
    for position, index in enumerate(indices):
        scenario = problem.scenario(index)
        weight, cost_row = (1.0 if weights is None else weights[position]), -1
        if worst is not None:
            cost_row = int(model.add_rows(1, lower=0)[0])
            model.add_terms(cost_row, worst)
        charge = partial(_charge, model, cost_row, weight)
        if fixed_depots:
            sizing = first
            add_rule_rows(model, problem, first.at_least, scenario.least)
        else:
            moves = domain.moves(problem, index)
            sizing = add_sizing(model, problem, np.isfinite(moves.min(axis=1)), scenario.least)
            add_recovery(model, first, sizing, moves, charge)
        if not (fixed_depots and alone):
            sizing = add_later_equipment(model, problem, scenario, first, sizing, domain, charge)
        nearest = max(reach * np.count_nonzero(sizing.at_least[:, 1] >= 0), links)
        blocks.append(add_block(model, problem, index, sizing, weight, cost_row, nearest, links))
    return Formulation(model, first, tuple(blocks))
