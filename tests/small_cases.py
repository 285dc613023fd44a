"""Small random depot cases, and their optima by enumeration with none of the engine's model."""

from itertools import pairwise, product

import numpy as np
from scipy.optimize import linprog
from scipy.sparse.csgraph import shortest_path

FLAVOURS = [
    "growth",
    "decline",
    "profitable closing",
    "uneven sizes",
    "tight interchanges",
    "required sites",
    "cheap later",
    "weightless failures",
]


def random_tables(seed, flavour, sites=3, lines=5, scenarios=3, stations=7):
    rng = np.random.default_rng([seed, FLAVOURS.index(flavour)])
    ids = [f"S{n}" for n in range(stations)]
    pairs = {(int(rng.integers(n)), n) for n in range(1, stations)} | {(0, stations - 1), (1, stations - 2)}
    tight = flavour == "tight interchanges"
    tables = {
        "stations": [
            {
                "station": s,
                "name": s,
                "lat": 52 + n / 20,
                "lon": 5 + n % 3 / 10,
                "interchange_capacity": int(rng.integers(5, 40) if tight else 500),
            }
            for n, s in enumerate(ids)
        ],
        "tracks": [{"from": ids[a], "to": ids[b], "km": rng.uniform(10, 90)} for a, b in sorted(pairs)],
        "sites": [
            {"station": ids[n], "annual_cost": rng.uniform(1e5, 5e5)}
            for n in rng.choice(stations, sites, replace=False)
        ],
        "lines": [],
        "scenarios": [],
        "settings": [{"setting": "sizes", "value": "1/3 1" if sites < 5 else "1/6 1/4 2/3"}],
    }
    low, high = (0.2, 0.9) if flavour in ("decline", "profitable closing") else (0.7, 1.7)
    for plan in range(scenarios + 1):
        for line in range(lines):
            a, b = rng.choice(stations, 2, replace=False)
            scale = rng.uniform(low, high) if plan else 1
            visits = {kind: scale * rng.uniform(60, 100) for kind in ("planned_visits", "unplanned_visits")}
            tables["lines"].append(
                {
                    "plan": f"p{plan}",
                    "line": f"L{line}",
                    "from": ids[a],
                    "to": ids[b],
                    "stock": "AB"[rng.integers(2 - tight)],
                    **visits,
                }
            )
    for plan, probability in enumerate(rng.dirichlet(np.ones(scenarios)), 1):
        upgrade = rng.uniform(0.5, 1.1) if flavour == "cheap later" else rng.uniform(1, 1.6)
        tables["scenarios"].append(
            {
                "scenario": f"s{plan}",
                "plan": f"p{plan}",
                "upgrade_factor": upgrade,
                "open_factor": upgrade * rng.uniform(0.9, 1.4),
                "close_factor": rng.uniform(0.85, 1.2) if flavour == "profitable closing" else rng.random(),
                "interchange_budget": rng.uniform(10, 60) if tight else 1000,
                "probability": probability,
            }
        )
    if flavour == "uneven sizes":
        tables["sizes"] = [
            {
                "station": site["station"],
                "capacity": rng.uniform(150, 600),
                "annual_cost": rng.uniform(2e5, 9e5),
            }
            for count, site in enumerate(tables["sites"][1:])
            for _ in range(1 + count % 3 * 2)
        ]
    if flavour == "required sites":
        tables["sites"][0]["status"] = "required"
        tables["sites"][1]["min_capacity"] = 200
    if flavour == "weightless failures":
        tables["settings"].append({"setting": "unplanned_workload", "value": 0})
    return tables


class Enumeration:
    """Every plan against every recovery, each routed by the paper's flow model in scipy."""

    def __init__(self, tables):
        self.tables = tables
        settings = {row["setting"]: row["value"] for row in tables["settings"]}
        self.u = settings.get("unplanned_workload", 0.25)
        self.at = {row["station"]: n for n, row in enumerate(tables["stations"])}
        km = np.zeros((len(self.at),) * 2)
        for track in tables["tracks"]:
            km[self.at[track["from"]], self.at[track["to"]]] = track["km"]
        self.distance, self.previous = shortest_path(km, directed=False, return_predecessors=True)
        self.workload = sum(
            row["planned_visits"] + self.u * row["unplanned_visits"]
            for row in tables["lines"]
            if row["plan"] == "p0"
        )
        shares = [
            np.divide.reduce([float(part) for part in text.split("/")]) for text in settings["sizes"].split()
        ]
        self.choices = []
        for site in tables["sites"]:
            own = [
                (r["capacity"], r["annual_cost"])
                for r in tables.get("sizes", [])
                if r["station"] == site["station"]
            ]
            by_rule = [
                (s * self.workload, site["annual_cost"] * (3 * s + 0.21 * (3 * s) ** 0.5) / 1.21)
                for s in shares
            ]
            self.choices.append([(0, 0), *(own or by_rule)])
        self.routing = [
            {final: self._route(s, final) for final in product(*self.choices)} for s in tables["scenarios"]
        ]

    def _visit_costs(self, line, site):
        away, path = self.distance[self.at[site["station"]]], [self.at[line["to"]]]
        while path[-1] != self.at[line["from"]]:
            path.append(self.previous[self.at[line["from"]], path[-1]])
        lengths = [self.distance[a, b] for a, b in pairwise(path)]
        middles = [min(away[a], away[b]) + self.distance[a, b] / 2 for a, b in pairwise(path)]
        return 20 * min(away[path[0]], away[path[-1]]), 60 * np.average(middles, weights=lengths)

    def _route(self, scenario, final):
        lines = [row for row in self.tables["lines"] if row["plan"] == scenario["plan"]]
        count, sites = len(lines), self.tables["sites"]
        limits = (
            [size for size, _ in final]
            + [s["interchange_capacity"] for s in self.tables["stations"]]
            + [scenario["interchange_budget"]]
        )
        arcs = []  # cost, balance terms, limit terms
        for (number, line), (place, site) in product(enumerate(lines), enumerate(sites)):
            if final[place][0]:
                planned, unplanned = self._visit_costs(line, site)
                arcs += [
                    (planned, {number: 1}, {place: 1}),
                    (unplanned, {count + number: 1}, {place: self.u}),
                ]
        for (a, one), (b, other) in product(enumerate(lines), repeat=2):
            if a != b and one["stock"] == other["stock"]:
                for station in {one["from"], one["to"]} & {other["from"], other["to"]}:
                    arcs.append((100, {a: 1, b: -1}, {len(sites) + self.at[station]: 1, len(limits) - 1: 1}))
        if not any(size for size, _ in final):
            return np.inf
        balance = [[arc[1].get(row, 0) for arc in arcs] for row in range(2 * count)]
        usage = [[arc[2].get(row, 0) for arc in arcs] for row in range(len(limits))]
        visits = [line[kind] for kind in ("planned_visits", "unplanned_visits") for line in lines]
        answer = linprog([arc[0] for arc in arcs], usage, limits, balance, visits)
        return answer.fun if answer.success else np.inf

    def scenario_costs(self, plan, recovery=True):
        """`plan` is a (capacity, cost) pair per site."""

        def move(scenario, before, after):
            if before == after:
                return 0
            if not recovery or 0 < after[0] < before[0]:
                return np.inf
            if not before[0]:
                return scenario["open_factor"] * after[1]
            return (
                scenario["upgrade_factor"] * (after[1] - before[1])
                if after[0]
                else -scenario["close_factor"] * before[1]
            )

        second = [
            min(
                cost + sum(move(scenario, *pair) for pair in zip(plan, final, strict=True))
                for final, cost in routing.items()
            )
            for scenario, routing in zip(self.tables["scenarios"], self.routing, strict=True)
        ]
        return sum(cost for _, cost in plan) + np.array(second)

    def plan_of(self, depots):
        capacity = dict(depots)
        return tuple(
            min(choices, key=lambda c: abs(c[0] - capacity.get(site["station"], 0)))
            for site, choices in zip(self.tables["sites"], self.choices, strict=True)
        )

    def plans(self):
        least = [
            site.get("min_capacity", 1e-9 * (site.get("status") == "required"))
            for site in self.tables["sites"]
        ]
        for plan in product(*self.choices):
            if sum(size for size, _ in plan) >= self.workload - 1e-6 and all(
                size >= bound for (size, _), bound in zip(plan, least, strict=True)
            ):
                yield plan

    def optimum(self, objective="worst", recovery=True):
        probability = [scenario["probability"] for scenario in self.tables["scenarios"]]
        costs = [self.scenario_costs(plan, recovery) for plan in self.plans()]
        return min(cost.max() if objective == "worst" else cost @ probability for cost in costs)
