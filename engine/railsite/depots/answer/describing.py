"""Turns a recovery's arrays into a `ScenarioDetail`."""

from collections.abc import Iterator

import numpy as np

from railsite.case import Case
from railsite.depots.answer.detail import CostSplit, DepotUse, FleetUse, Flow, Interchange, ScenarioDetail
from railsite.depots.costing.recovery import Recovery
from railsite.depots.costing.routing import Routing
from railsite.depots.problem.instance import Problem, Scenario
from railsite.depots.problem.layout import Layout


class _Deliveries:
    """What each of a routing's flows to a depot comes to, a year."""

    def __init__(self, problem: Problem, scenario: Scenario, routing: Routing) -> None:
        self.site, self.visits, source = routing.site, routing.visits, routing.source
        self.line, self.fleet = scenario.source_line[source], scenario.fleet[source]
        failed = source >= scenario.lines
        self.planned, self.unplanned = self.visits * ~failed, self.visits * failed
        self.cost = self.visits * scenario.cost[source, self.site] * problem.money_unit
        self.work = self.visits * scenario.weight[source]
        route = problem.routes.of_line[scenario.line[self.line]]
        self.km = self.visits * problem.routes.km[1 * failed, route, self.site]
        self.units = self.planned * problem.plans.units_per_visit[self.fleet]


def describe_scenario(problem: Problem, index: int, plan: Layout, recovery: Recovery) -> ScenarioDetail:
    case, scenario, unit = problem.case, problem.scenario(index), problem.money_unit
    routing, final = recovery.routing, recovery.layout
    assert routing is not None
    line_ids, sent = [case.lines.ids[row] for row in scenario.line], _Deliveries(problem, scenario, routing)
    flows = tuple(
        Flow(
            line_ids[sent.line[flow]],
            "unplanned" if sent.unplanned[flow] else "planned",
            problem.site_ids[site],
            float(sent.visits[flow]),
            float(sent.cost[flow]),
            problem.service.fleets[sent.fleet[flow]],
            float(sent.work[flow]),
            float(sent.km[flow]),
        )
        for flow, site in enumerate(sent.site)
    )
    depots = tuple(_depot_uses(problem, scenario, plan, final, sent))
    split = CostSplit(
        depots=float(problem.sizes.cost_of(plan.levels).sum()) * unit,
        equipment=float(problem.service.sale_price[plan.bought].sum()) * unit,
        recovery=float(sum(depot.recovery_cost for depot in depots)),
        planned_running=float(sent.cost[sent.planned > 0].sum()),
        unplanned_running=float(sent.cost[sent.unplanned > 0].sum()),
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
        tuple(_fleet_uses(problem, scenario, plan, final, sent)) if case.has_fleets else (),
    )


def _depot_uses(
    problem: Problem, scenario: Scenario, first: Layout, final: Layout, sent: _Deliveries
) -> Iterator[DepotUse]:
    sizes = problem.sizes
    equipping = (problem.service.sale_price * (final.bought & ~first.bought)).sum(axis=1)
    spent = sizes.move_parts(first.levels, final.levels) @ scenario.factors + equipping * scenario.factors[0]
    move_cost = (spent + sizes.upkeep_change(first.levels, final.levels)) * problem.money_unit
    for site in np.flatnonzero(first.is_open | final.is_open):
        before, after, here = first.levels[site], final.levels[site], sent.site == site
        changed = "opened" if not before else "upgraded" if after else "closed"
        capacity, workload = float(sizes.capacity[site, after]), float(sent.work[here].sum())
        yield DepotUse(
            problem.site_ids[site],
            problem.site_name(site),
            "kept" if before == after else changed,
            float(sizes.capacity[site, before]),
            capacity,
            float(sent.planned[here].sum()),
            float(sent.unplanned[here].sum()),
            workload,
            min(workload / capacity, 1.0) if capacity else 0.0,
            float(move_cost[site]) + 0.0,
            int(sizes.roads[site, before]),
            int(sizes.roads[site, after]),
            problem.capital(spent[site]),
            float(sent.units[here].sum()),
            float(sent.km[here].sum()),
        )


def _fleet_uses(
    problem: Problem, scenario: Scenario, first: Layout, final: Layout, sent: _Deliveries
) -> Iterator[FleetUse]:
    service = problem.service
    totals = np.zeros((*service.price.shape, 4))
    np.add.at(
        totals,
        (sent.site, sent.fleet),
        np.column_stack([sent.planned, sent.unplanned, sent.units, sent.work]),
    )
    for site, fleet in zip(*np.nonzero(service.equipped(final)), strict=True):
        price = float(service.price[site, fleet]) * problem.money_unit
        how = service.provision(site, fleet)
        if price and not first.bought[site, fleet]:
            how, price = "bought later", price * float(scenario.factors[0])
        planned, unplanned, units, hours = totals[site, fleet].tolist()
        station, name = problem.site_ids[site], problem.site_name(site)
        yield FleetUse(station, name, service.fleets[fleet], how, planned, unplanned, price, units, hours)


def _interchanges(
    case: Case, scenario: Scenario, routing: Routing, line_ids: list[str]
) -> Iterator[Interchange]:
    """Pair the visits that leave lines at each hub with those that join other lines there."""
    net = routing.leaving - routing.joining
    for hub in np.unique(scenario.spoke_hub[net > 1e-9]):
        station = case.stations.ids[scenario.stations[scenario.hub_station[hub]]]
        spokes = np.flatnonzero(scenario.spoke_hub == hub)
        for giver in spokes[net[spokes] > 0]:
            for taker in spokes[net[spokes] < 0]:
                visits = float(min(net[giver], -net[taker]))
                net[giver], net[taker] = net[giver] - visits, net[taker] + visits
                if visits > 1e-9:
                    giving, taking = scenario.spoke_line[[giver, taker]]
                    yield Interchange(station, line_ids[giving], line_ids[taking], visits)
