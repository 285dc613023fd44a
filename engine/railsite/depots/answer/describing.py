"""Turns a recovery's arrays into a `ScenarioDetail`."""

from collections.abc import Iterator

import numpy as np

from railsite.case import Case
from railsite.depots.answer.detail import CostSplit, DepotUse, FleetUse, Flow, Interchange, ScenarioDetail
from railsite.depots.costing.recovery import Recovery
from railsite.depots.costing.routing import Routing
from railsite.depots.problem.instance import Problem, Scenario
from railsite.depots.problem.layout import Layout


def describe_scenario(problem: Problem, index: int, plan: Layout, recovery: Recovery) -> ScenarioDetail:
    case, scenario, routing, unit = (
        problem.case,
        problem.scenario(index),
        recovery.routing,
        problem.money_unit,
    )
    assert routing is not None
    line_ids = [case.lines.ids[row] for row in scenario.line]
    unplanned = routing.source >= scenario.lines
    cost = routing.visits * scenario.cost[routing.source, routing.site] * unit
    rows = zip(
        scenario.source_line[routing.source],
        unplanned,
        routing.site,
        routing.visits.tolist(),
        cost.tolist(),
        scenario.fleet[routing.source],
        strict=True,
    )
    flows = tuple(
        Flow(
            line_ids[line],
            "unplanned" if failed else "planned",
            problem.site_ids[site],
            visits,
            price,
            problem.service.fleets[fleet],
        )
        for line, failed, site, visits, price, fleet in rows
    )
    depots = tuple(_depot_uses(problem, scenario, plan, recovery.layout, routing))
    split = CostSplit(
        depots=float(problem.sizes.cost_of(plan.levels).sum()) * unit,
        equipment=float(problem.service.sale_price[plan.bought].sum()) * unit,
        recovery=float(sum(depot.recovery_cost for depot in depots)),
        planned_running=float(cost[~unplanned].sum()),
        unplanned_running=float(cost[unplanned].sum()),
        interchanges=float(routing.leaving.sum()) * scenario.interchange_cost * unit,
    )
    upgrade, opening, closing = scenario.factors.tolist()
    return ScenarioDetail(
        problem.scenarios.names[index],
        case.lines.plans[problem.scenarios.plan[index]],
        upgrade,
        opening,
        closing,
        scenario.interchange_budget,
        split,
        recovery.is_best,
        depots,
        flows,
        tuple(_interchanges(case, scenario, routing, line_ids)),
        case,
        tuple(_fleet_uses(problem, scenario, plan, recovery.layout, routing))
        if case.fleets or case.equipment
        else (),
    )


def _depot_uses(
    problem: Problem, scenario: Scenario, first: Layout, final: Layout, routing: Routing
) -> Iterator[DepotUse]:
    plan, levels = first.levels, final.levels
    sizes, stations = problem.sizes, problem.case.stations
    visits = np.zeros((sizes.count, 2))
    np.add.at(visits, (routing.site, (routing.source >= scenario.lines).astype(int)), routing.visits)
    equipping = (problem.service.sale_price * (final.bought & ~first.bought)).sum(axis=1) * scenario.factors[
        0
    ]
    moving = sizes.move_costs(scenario.factors)[np.arange(sizes.count), plan, levels]
    move_cost = (moving + equipping) * problem.money_unit
    work = np.bincount(routing.site, routing.visits * scenario.weight[routing.source], sizes.count)
    for site in np.flatnonzero((plan > 0) | (levels > 0)):
        before, after = float(sizes.capacity[site, plan[site]]), float(sizes.capacity[site, levels[site]])
        changed = "opened" if not plan[site] else "upgraded" if levels[site] else "closed"
        workload = float(work[site])
        yield DepotUse(
            stations.ids[sizes.station[site]],
            stations.names[sizes.station[site]],
            "kept" if plan[site] == levels[site] else changed,
            before,
            after,
            float(visits[site, 0]),
            float(visits[site, 1]),
            workload,
            min(workload / after, 1.0) if after else 0.0,
            float(move_cost[site]) + 0.0,
        )


def _fleet_uses(
    problem: Problem, scenario: Scenario, first: Layout, final: Layout, routing: Routing
) -> Iterator[FleetUse]:
    service = problem.service
    visits = np.zeros((*service.price.shape, 2))
    kind = (routing.source >= scenario.lines).astype(int)
    np.add.at(visits, (routing.site, scenario.fleet[routing.source], kind), routing.visits)
    for site, fleet in zip(*np.nonzero(service.equipped(final)), strict=True):
        price = float(service.price[site, fleet]) * problem.money_unit
        how = service.provision(site, fleet)
        if price and not first.bought[site, fleet]:
            how, price = "bought later", price * float(scenario.factors[0])
        planned, unplanned = visits[site, fleet].tolist()
        yield FleetUse(
            problem.site_ids[site],
            problem.site_name(site),
            service.fleets[fleet],
            how,
            planned,
            unplanned,
            price,
        )


def _interchanges(
    case: Case, scenario: Scenario, routing: Routing, line_ids: list[str]
) -> Iterator[Interchange]:
    """Pair the visits that leave lines at each hub with those that join other lines there."""
    net = routing.leaving - routing.joining
    for hub in np.unique(scenario.spoke_hub[net > 1e-9]):
        station = case.stations.ids[scenario.gate_station[scenario.hub_gate[hub]]]
        spokes = np.flatnonzero(scenario.spoke_hub == hub)
        for giver in spokes[net[spokes] > 0]:
            for taker in spokes[net[spokes] < 0]:
                visits = float(min(net[giver], -net[taker]))
                net[giver], net[taker] = net[giver] - visits, net[taker] + visits
                if visits > 1e-9:
                    giving, taking = scenario.spoke_line[[giver, taker]]
                    yield Interchange(station, line_ids[giving], line_ids[taking], visits)
