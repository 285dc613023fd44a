"""An outage plan as tables and as geography."""

from __future__ import annotations

from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from railsite.disruption.plan import Recovery
from railsite.network import Network
from railsite.results import Feature

if TYPE_CHECKING:
    from railsite.disruption.result import DisruptionResult

Rows = list[dict[str, Any]]

ACTION_WORDS = {
    "kept": "kept",
    "allocated": "allocated late",
    "reallocated": "re-allocated",
    "unserved": "unserved",
}


def recovery_costs(recovery: Recovery) -> dict[str, float]:
    return {
        "lost_site_cost": recovery.lost_site_cost,
        "late_opening_cost": recovery.opening_cost,
        "late_allocation_cost": recovery.cost_of("allocated"),
        "reallocation_cost": recovery.cost_of("reallocated"),
        "unserved_cost": recovery.cost_of("unserved"),
    }


def depot_rows(result: DisruptionResult) -> Rows:
    case, plan = result.case, result.plan
    annual_cost = dict(zip(case.sites.station.tolist(), case.sites.annual_cost.tolist(), strict=True))
    rows = []
    for depot in plan.depots:
        customers = [customer for customer, site in plan.allocation.items() if site == depot]
        rows.append(
            {
                "station": depot,
                "name": result.name_of(depot),
                "annual_cost": annual_cost[case.stations.position[depot]],
                "customers": len(customers),
                "demand": float(sum(map(result.demand_of, customers))),
                "scenarios_lost": sum(depot in recovery.lost for recovery in plan.recoveries),
            }
        )
    return rows


def scenario_rows(result: DisruptionResult) -> Rows:
    return [
        {
            "scenario": recovery.scenario,
            "cost": result.plan.first_stage_cost + recovery.cost,
            "depots_lost": ", ".join(map(result.name_of, recovery.lost)),
            "opened_late": ", ".join(map(result.name_of, recovery.opened)),
            "reallocated": len(recovery.served("reallocated")),
            "unserved": len(recovery.served("unserved")),
            **recovery_costs(recovery),
            "is_best": recovery.is_best,
        }
        for recovery in result.plan.ranked()
    ]


def customer_rows(result: DisruptionResult) -> Rows:
    return [
        {
            "station": customer,
            "name": result.name_of(customer),
            "demand": result.demand_of(customer),
            "allocated_now_to": result.name_of(result.plan.allocation.get(customer)),
        }
        for customer in result.customers
    ]


def change_rows(result: DisruptionResult, recovery: Recovery) -> Rows:
    """The customers that a scenario does something about, the dearest first."""
    return [
        {
            "scenario": recovery.scenario,
            "customer": result.name_of(service.customer),
            "action": ACTION_WORDS[service.action],
            "from_depot": result.name_of(result.plan.allocation.get(service.customer)),
            "to_depot": result.name_of(service.site),
            "cost": service.cost,
        }
        for service in sorted(recovery.services, key=lambda service: -service.cost)
        if service.action != "kept"
    ]


def all_rows(result: DisruptionResult) -> dict[str, Rows]:
    columns = ("scenario", "event", "station", "to")
    variants = {}
    if (gain := result.gain_of_recovery) is not None:
        variants = {"with recovery": gain.with_recovery, "without recovery": gain.without_recovery}
    kept = ("cost", "lower_bound", "first_stage_cost", "depots")
    return {
        "Depots": depot_rows(result),
        "Scenarios": scenario_rows(result),
        "Customers": customer_rows(result),
        "Gain of recovery": [
            {"variant": name, **{column: getattr(variant, column) for column in kept}}
            for name, variant in variants.items()
        ],
        "Price of robustness": list(map(asdict, result.price_of_robustness)),
        "Changes": [row for recovery in result.plan.ranked() for row in change_rows(result, recovery)],
        "Outages": [dict(zip(columns, row, strict=True)) for each in result.outages for row in each.events()],
    }


def features(result: DisruptionResult) -> list[Feature]:
    """The first stage, and every scenario with its name as a property."""
    case, stations = result.case, result.case.stations

    def link(layer: str, network: Network, customer: str, depot: str | None, **more: str | float) -> Feature:
        stops = [stations.position[station] for station in (customer, depot or customer)]
        about = {"customer": customer, "depot": depot, "demand": result.demand_of(customer), **more}
        return Feature(layer, tuple(stations.ids[station] for station in network.path(stops)), about)

    found = [Feature("depots", (row["station"],), row) for row in depot_rows(result)]
    today = Network(case)
    found += [link("allocations", today, *pair) for pair in result.plan.allocation.items()]
    for outage, recovery in zip(result.outages, result.plan.recoveries, strict=True):
        network, scenario = outage.network(case), {"scenario": outage.name}
        found += [Feature("sites_down", (site,), scenario) for site in outage.sites_down]
        found += [Feature("tracks_down", ends, scenario) for ends in outage.tracks_down]
        found += [Feature("opened_late", (site,), scenario) for site in recovery.opened]
        found += [
            link(each.action, network, each.customer, each.site, scenario=outage.name, cost=each.cost)
            for each in recovery.services
            if each.action != "kept"
        ]
    return found
