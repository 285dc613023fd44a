"""An outage plan as tables and as geography."""

from collections.abc import Sequence
from dataclasses import asdict

from railsite.case import Case
from railsite.case.unsized_depots import site_costs, todays_depots
from railsite.disruption.answer.plan import Plan, Recovery
from railsite.disruption.problem.outages import Outage
from railsite.disruption.problem.rail import customers_of
from railsite.disruption.search.comparisons import GainOfRecovery, Variant
from railsite.network import Network
from railsite.results import Feature, Rows

ACTION_WORDS = {
    "kept": "kept",
    "allocated": "allocated late",
    "reallocated": "re-allocated",
    "unserved": "unserved",
}


def name_of(case: Case, station: str | None) -> str:
    return "" if station is None else case.stations.names[case.stations.position[station]]


def demand_of(case: Case, station: str) -> float:
    return float(case.stations.demand[case.stations.position[station]])


def recovery_costs(recovery: Recovery) -> dict[str, float]:
    return {
        "lost_site_cost": recovery.lost_site_cost,
        "late_opening_cost": recovery.opening_cost,
        "late_allocation_cost": recovery.cost_of("allocated"),
        "reallocation_cost": recovery.cost_of("reallocated"),
        "unserved_cost": recovery.cost_of("unserved"),
    }


def depot_rows(case: Case, plan: Plan) -> Rows:
    annual_cost = dict(zip(case.sites.station.tolist(), site_costs(case).tolist(), strict=True))
    today, rows = todays_depots(case), []
    for depot in plan.depots:
        customers = [customer for customer, site in plan.allocation.items() if site == depot]
        rows.append(
            {
                "station": depot,
                "name": name_of(case, depot),
                **({"action": "keep" if depot in today else "build"} if today else {}),
                "annual_cost": annual_cost[case.stations.position[depot]],
                "customers": len(customers),
                "demand": float(sum(demand_of(case, each) for each in customers)),
                "scenarios_lost": sum(depot in recovery.lost for recovery in plan.recoveries),
            }
        )
    return rows


def scenario_rows(case: Case, plan: Plan) -> Rows:
    return [
        {
            "scenario": recovery.scenario,
            "cost": plan.first_stage_cost + recovery.cost,
            "depots_lost": ", ".join(name_of(case, each) for each in recovery.lost),
            "opened_late": ", ".join(name_of(case, each) for each in recovery.opened),
            "reallocated": len(recovery.served("reallocated")),
            "unserved": len(recovery.served("unserved")),
            **recovery_costs(recovery),
            "is_best": recovery.is_best,
        }
        for recovery in plan.ranked()
    ]


def customer_rows(case: Case, plan: Plan) -> Rows:
    return [
        {
            "station": customer,
            "name": name_of(case, customer),
            "demand": demand_of(case, customer),
            "allocated_now_to": name_of(case, plan.allocation.get(customer)),
        }
        for customer in (case.stations.ids[station] for station in customers_of(case))
    ]


def change_rows(case: Case, plan: Plan, recovery: Recovery) -> Rows:
    """The customers that a scenario does something about, the dearest first."""
    return [
        {
            "scenario": recovery.scenario,
            "customer": name_of(case, service.customer),
            "action": ACTION_WORDS[service.action],
            "from_depot": name_of(case, plan.allocation.get(service.customer)),
            "to_depot": name_of(case, service.site),
            "cost": service.cost,
        }
        for service in sorted(recovery.services, key=lambda service: -service.cost)
        if service.action != "kept"
    ]


def comparison_rows(gain: GainOfRecovery | None, price: Sequence[Variant]) -> dict[str, Rows]:
    variants = (
        {"with recovery": gain.with_recovery, "without recovery": gain.without_recovery} if gain else {}
    )
    kept = ("cost", "lower_bound", "first_stage_cost", "depots")
    return {
        "Gain of recovery": [
            {"variant": name, **{column: getattr(variant, column) for column in kept}}
            for name, variant in variants.items()
        ],
        "Price of robustness": list(map(asdict, price)),
    }


def outage_rows(outages: Sequence[Outage]) -> Rows:
    columns = ("scenario", "event", "station", "to")
    return [dict(zip(columns, row, strict=True)) for outage in outages for row in outage.events()]


def features(case: Case, plan: Plan, outages: Sequence[Outage]) -> list[Feature]:
    """The first stage, and every scenario with its name as a property."""
    stations = case.stations

    def link(layer: str, network: Network, customer: str, depot: str | None, **more: str | float) -> Feature:
        stops = [stations.position[station] for station in (customer, depot or customer)]
        about = {"customer": customer, "depot": depot, "demand": demand_of(case, customer), **more}
        return Feature(layer, tuple(stations.ids[station] for station in network.path(stops)), about)

    found = [Feature("depots", (row["station"],), row) for row in depot_rows(case, plan)]
    today = Network(case)
    found += [link("allocations", today, *pair) for pair in plan.allocation.items()]
    for outage, recovery in zip(outages, plan.recoveries, strict=True):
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
