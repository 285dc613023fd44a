"""Small problems, and their optima by trying every plan."""

import itertools

import numpy as np
import pandas as pd

from railsite.case import case_from_tables
from railsite.disruption import Problem, Scenario


def figure_one():
    """The example of the paper's Figure 1."""
    customers, sites = "1234", "ABC"

    def links(pairs, cost):
        return [[cost if customer + site in pairs else np.inf for site in sites] for customer in customers]

    def scenario(name, present, up, pairs):
        return Scenario(
            name=name,
            has_demand=[customer in present for customer in customers],
            opening_cost=[3 if site in up else np.inf for site in sites],
            allocation_cost=links(pairs, 1.5),
            reallocation_cost=2,
            lost_site_cost=3.5,
        )

    first, second = ["1A", "1B", "3A", "4B"], ["2B", "4B", "3C"]
    return Problem(
        customers=customers,
        sites=sites,
        opening_cost=2,
        allocation_cost=links(first + second, 1),
        scenarios=[scenario("one", "134", "AB", first), scenario("two", "234", "BC", second)],
    )


def random_problem(seed, customers=3, sites=3, scenarios=3):
    """No cost is tied to another, links go missing, and every third problem has penalties."""
    rng, shape = np.random.default_rng(seed), (customers, sites)

    def scenario(number):
        up, linked = rng.random(sites) < 0.7, rng.random(shape) < 0.75
        up[sure := rng.integers(sites)] = True
        if seed % 3:
            linked[~(linked & up).any(axis=1), sure] = True
        return Scenario(
            name=f"s{number}",
            has_demand=rng.random(customers) < 0.8,
            opening_cost=np.where(up, rng.uniform(3, 25, sites), np.inf),
            allocation_cost=np.where(linked, rng.uniform(1, 20, shape), np.inf),
            reallocation_cost=rng.uniform(0, 20, shape),
            lost_site_cost=rng.uniform(0, 6, sites),
            unserved_cost=np.inf if seed % 3 else rng.uniform(5, 40, customers),
        )

    return Problem(
        customers=[f"c{number}" for number in range(customers)],
        sites=[f"d{number}" for number in range(sites)],
        opening_cost=rng.uniform(1, 9, sites),
        allocation_cost=np.where(rng.random(shape) < 0.9, rng.uniform(0, 6, shape), np.inf),
        scenarios=list(map(scenario, range(scenarios))),
        required=["d0"] if seed % 5 == 0 else [],
    )


def subsets(items):
    return [set(each) for size in range(len(items) + 1) for each in itertools.combinations(items, size)]


def enumerated_recovery(scenario, opened, allocation, recovery=True):
    up = {site for site, cost in enumerate(scenario.opening_cost) if cost < np.inf}
    unserved, totals = np.broadcast_to(scenario.unserved_cost, len(allocation)), []
    for late in subsets(up - opened) if recovery else [set()]:
        total = sum(scenario.opening_cost[s] for s in late) + sum(
            scenario.lost_site_cost[s] for s in opened - up
        )
        for customer, first in enumerate(allocation):
            reached = {s for s in (opened & up) | late if scenario.allocation_cost[customer, s] < np.inf}
            if scenario.has_demand[customer] and first not in reached:
                costs = scenario.allocation_cost if first is None else scenario.reallocation_cost
                total += min([unserved[customer], *(costs[customer, site] for site in reached)])
        totals.append(total)
    return min(totals)


def enumerated_optimum(problem, recovery=True):
    best, required = np.inf, {problem.sites.index(site) for site in problem.required}
    for opened in (each for each in subsets(range(len(problem.sites))) if required <= each):
        for allocation in itertools.product(
            [None, *(opened if recovery else ())], repeat=len(problem.customers)
        ):
            now = sum(problem.opening_cost[site] for site in opened)
            now += sum(problem.allocation_cost[c, s] for c, s in enumerate(allocation) if s is not None)
            if now < best:
                later = max(enumerated_recovery(s, opened, allocation, recovery) for s in problem.scenarios)
                best = min(best, now + later)
    return best


def ring_case(outages=(), *, west="candidate", east="candidate", demand=2):
    """West –10– Mid –20– East, with a 50 km way round from West to East. Mid is the one customer."""

    def table(header, *rows):
        return [dict(zip(header.split(), row, strict=True)) for row in rows]

    tables = {
        "stations": table(
            "station name lat lon demand",
            ("W", "West", 52, 5.0, 0),
            ("M", "Mid", 52, 5.1, demand),
            ("E", "East", 52, 5.3, 0),
        ),
        "tracks": table("from to km", ("W", "M", 10), ("M", "E", 20), ("W", "E", 50)),
        "lines": table("line from to stock planned_visits", ("1", "W", "E", "a", 10)),
        "sites": table("station annual_cost status", ("W", 1000, west), ("E", 3000, east)),
        "disruptions": table("scenario event station to", *outages),
    }
    return case_from_tables({name: pd.DataFrame(rows) for name, rows in tables.items() if rows})
