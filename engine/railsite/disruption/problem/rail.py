"""The reading of a rail case as the general form."""

from collections.abc import Sequence

import numpy as np

from railsite.arrays import Floats, Ints
from railsite.case import Case
from railsite.case.unsized_depots import must_open, site_costs
from railsite.disruption.problem.general_form import Problem, Scenario
from railsite.disruption.problem.outages import Outage
from railsite.errors import InputError, InputProblem
from railsite.network import Network


def customers_of(case: Case) -> Ints:
    customers = np.flatnonzero(case.stations.demand > 0)
    if not len(customers):
        remedy = "Give each station that needs service a demand above 0."
        raise InputError(InputProblem("No station has demand.", remedy, "stations", column="demand"))
    return customers


def rail_problem(case: Case, outages: Sequence[Outage], unserved_penalty: float | None = None) -> Problem:
    settings, ids = case.settings, case.stations.ids
    customers, rows = customers_of(case), np.flatnonzero(case.sites.allowed)
    if not len(rows):
        remedy = "Make at least one a candidate."
        raise InputError(InputProblem("Every site is forbidden.", remedy, "sites", column="status"))
    sites, opening = case.sites.station[rows], site_costs(case)[rows]
    customer_ids, site_ids = [ids[station] for station in customers], [ids[station] for station in sites]
    demand = case.stations.demand[customers]

    def link_costs(network: Network) -> Floats:
        km = network.distances(sites)[:, customers].T
        per_km = settings.unplanned_cost_per_km * demand[:, None]
        return np.multiply(km, per_km, out=np.full(km.shape, np.inf), where=km < np.inf)

    def scenario(outage: Outage) -> Scenario:
        links, is_down = link_costs(outage.network(case)), np.isin(site_ids, outage.sites_down)
        return Scenario(
            name=outage.name,
            opening_cost=np.where(is_down, np.inf, (1 + settings.late_opening_markup) * opening),
            allocation_cost=(1 + settings.late_allocation_markup) * links,
            reallocation_cost=(1 + settings.reallocation_markup) * links,
            lost_site_cost=(1 + settings.lost_site_markup) * opening,
            has_demand=~np.isin(customer_ids, outage.no_demand),
            unserved_cost=np.inf if unserved_penalty is None else unserved_penalty * demand,
        )

    return Problem(
        customers=customer_ids,
        sites=site_ids,
        opening_cost=opening,
        allocation_cost=link_costs(Network(case)),
        scenarios=list(map(scenario, outages)),
        required=[ids[station] for station in sites[must_open(case)[rows]]],
    )
