"""Tiny railways with today's depots and fleets, and their optima by enumeration."""

from functools import cache
from itertools import combinations, pairwise, product

import numpy as np
from scipy.optimize import linprog
from scipy.sparse.csgraph import shortest_path

import railsite
from small_cases import random_tables

FLAVOURS = [
    "existing",
    "few depots",
    "dear to keep",
    "equipment",
    "cheap equipment later",
    "wires and gauges",
]


def line_of_stations(sites, **more):
    """300 visits a year between A and C, in one scenario like today."""
    return railsite.case_from_tables(
        {
            "stations": [
                {"station": s, "name": f"{s}ton", "lat": 52, "lon": 5 + n / 2} for n, s in enumerate("ABC")
            ],
            "tracks": [{"from": "A", "to": "B", "km": 40}, {"from": "B", "to": "C", "km": 40}],
            "lines": [
                {
                    "line": "L",
                    "from": "A",
                    "to": "C",
                    "stock": "X",
                    "planned_visits": 300,
                    "unplanned_visits": 0,
                }
            ],
            "sites": [{"station": station, "annual_cost": 1000, **site} for station, site in sites.items()],
            "scenarios": [
                {
                    "scenario": "s",
                    "plan": "current",
                    "upgrade_factor": 2,
                    "open_factor": 2,
                    "close_factor": 0,
                    "interchange_budget": 0,
                }
            ],
            **more,
        }
    )


def railway_tables(seed, flavour, **size):
    rng = np.random.default_rng([seed, FLAVOURS.index(flavour), 7])
    base = {"dear to keep": "decline", "cheap equipment later": "cheap later"}.get(flavour, "growth")
    tables = random_tables(100 + seed, base, **size)
    sites = tables["sites"]
    workload = sum(
        r["planned_visits"] + r["unplanned_visits"] / 4 for r in tables["lines"] if r["plan"] == "p0"
    )
    for site in sites[:2]:
        site["existing_capacity"] = workload * rng.uniform(0.51, 0.8)
    sites[0]["existing_cost"] = sites[0]["annual_cost"] * (
        6 if flavour == "dear to keep" else rng.uniform(0.3, 1)
    )
    if flavour == "existing":
        sites[1]["max_capacity"] = workload * 0.4
        tables["settings"][0]["value"] = "1/3 1 4/3"
    if flavour == "few depots":
        for site in sites:
            site["annual_cost"] /= 20
        tables["settings"] = [
            {"setting": "sizes", "value": "1/3 1 2"},
            {"setting": "max_depots", "value": 1 + seed % 2},
        ]
    if FLAVOURS.index(flavour) >= 3:
        tables["fleets"] = [{"stock": stock, "equipment_cost": rng.uniform(5e4, 3e5)} for stock in "AB"]
        tables["equipment"] = [
            {"station": sites[0]["station"], "stock": "A", "status": "installed"},
            {"station": sites[1]["station"], "stock": "B", "status": "installed"},
            {"station": sites[1]["station"], "stock": "A", "annual_cost": 4e4},
            {"station": sites[2]["station"], "stock": "AB"[seed % 2], "status": "impossible"},
        ]
    if flavour == "wires and gauges":
        tables["fleets"][0] |= {"power": "25kV", "gauge": "1435"}
        tables["fleets"][1] |= {"gauge": "1435 1668"}
        # Short cuts that the electric fleet cannot take: one it can be towed over, and one not even that.
        joined = {frozenset((track["from"], track["to"])) for track in tables["tracks"]}
        free = [
            pair
            for pair in combinations([s["station"] for s in tables["stations"]], 2)
            if frozenset(pair) not in joined
        ]
        for number, words in zip(
            rng.permutation(len(free)), ({"power": "none"}, {"gauge": "1668"}), strict=False
        ):
            tables["tracks"].append(
                {"from": free[number][0], "to": free[number][1], "km": rng.uniform(8, 20), **words}
            )
    return tables


class RailwayEnumeration:
    """A depot is (capacity, cost, the fleets bought for it); a plan or a recovery has one for every site."""

    per_km = 20, 60

    def __init__(self, tables):
        self.tables, self.sites = tables, tables["sites"]
        settings = {row["setting"]: row["value"] for row in tables["settings"]}
        self.most = settings.get("max_depots", np.inf)
        self.at = {row["station"]: n for n, row in enumerate(tables["stations"])}
        self.fleets = {row["stock"]: row for row in tables.get("fleets", [])}
        self.workload = sum(r["planned_visits"] + r["unplanned_visits"] / 4 for r in self._lines("p0"))
        shares = [
            np.divide.reduce([float(part) for part in text.split("/")]) for text in settings["sizes"].split()
        ]
        self.choices = [self._depots_at(site, shares) for site in self.sites]
        self.ways, self.routing = cache(self._ways), cache(self._route)

    def _lines(self, plan):
        return [row for row in self.tables["lines"] if row["plan"] == plan]

    def work(self, stock):
        return 1, 0.25

    def price(self, site, stock):
        for row in self.tables.get("equipment", []):
            if (row["station"], row["stock"]) == (site["station"], stock):
                return {"installed": 0, "impossible": np.inf}.get(row.get("status"), row.get("annual_cost"))
        return self.fleets.get(stock, {}).get("equipment_cost", 0)

    def _depots_at(self, site, shares):
        def rule(size):
            x = 3 * size / self.workload
            return site["annual_cost"] * (x + 0.21 * x**0.5) / 1.21

        own = site.get("existing_capacity", 0)
        upkeep = site.get("existing_cost", rule(own))
        sizes = [
            s * self.workload for s in shares if own < s * self.workload <= site.get("max_capacity", np.inf)
        ]
        sizes = [own] * bool(own) + sizes
        for_sale = [stock for stock in "AB" if 0 < self.price(site, stock) < np.inf]
        kits = [frozenset(kit) for count in range(3) for kit in combinations(for_sale, count)]
        return [
            (0, 0, frozenset()),
            *((size, upkeep + rule(size) - rule(own), kit) for size in sizes for kit in kits),
        ]

    def _ways(self, stock, towed):
        km = np.zeros((len(self.at),) * 2)
        for track in self.tables["tracks"]:
            needs = (self.fleets.get(stock, {}).get(c, "").split() for c in ("gauge", "power"))
            has = (track.get(c, "").split() for c in ("gauge", "power"))
            if all([not a or not b or set(a) & set(b) for a, b in zip(needs, has, strict=True)][: 2 - towed]):
                km[self.at[track["from"]], self.at[track["to"]]] = track["km"]
        return km + km.T, *shortest_path(km, directed=False, return_predecessors=True)

    def _visit_costs(self, line, site):
        km, running, previous = self.ways(line["stock"], False)
        towing = self.ways(line["stock"], True)[1][self.at[site["station"]]]
        path = [self.at[line["to"]]]
        while path[-1] != self.at[line["from"]]:
            path.append(previous[self.at[line["from"]], path[-1]])
        middles = [min(towing[a], towing[b]) + km[a, b] / 2 for a, b in pairwise(path)]
        nearer = running[self.at[site["station"]], [path[0], path[-1]]].min()
        failed = np.average(middles, weights=[km[a, b] for a, b in pairwise(path)])
        return self.per_km[0] * nearer, self.per_km[1] * failed

    def _route(self, plan, budget, depots):
        lines, stations = self._lines(plan), self.tables["stations"]
        limits = [size for size, *_ in depots] + [s["interchange_capacity"] for s in stations] + [budget]
        arcs = []  # cost, balance terms, limit terms
        for (number, line), (place, site) in product(enumerate(lines), enumerate(self.sites)):
            if depots[place][0] and (
                line["stock"] in depots[place][2] or self.price(site, line["stock"]) == 0
            ):
                planned, unplanned = self._visit_costs(line, site)
                visit, repair = self.work(line["stock"])
                arcs += [
                    (planned, {number: 1}, {place: visit}),
                    (unplanned, {len(lines) + number: 1}, {place: repair}),
                ]
        if not arcs or sum(limits[: len(depots)]) < sum(r["planned_visits"] for r in lines):
            return np.inf
        for (a, one), (b, other) in product(enumerate(lines), repeat=2):
            if a != b and one["stock"] == other["stock"]:
                for station in {one["from"], one["to"]} & {other["from"], other["to"]}:
                    arcs.append((100, {a: 1, b: -1}, {len(depots) + self.at[station]: 1, len(limits) - 1: 1}))
        balance = [[arc[1].get(row, 0) for arc in arcs] for row in range(2 * len(lines))]
        usage = [[arc[2].get(row, 0) for arc in arcs] for row in range(len(limits))]
        visits = [line[kind] for kind in ("planned_visits", "unplanned_visits") for line in lines]
        answer = linprog([arc[0] for arc in arcs], usage, limits, balance, visits)
        return answer.fun if answer.success else np.inf

    def _layouts(self):
        return [depots for depots in product(*self.choices) if sum(bool(d[0]) for d in depots) <= self.most]

    def plans(self):
        return [plan for plan in self._layouts() if self.routing("p0", 0, plan) < np.inf]

    def _change(self, scenario, site, before, after):
        if 0 < after[0] < before[0]:
            return np.inf
        later = scenario["upgrade_factor"] * sum(self.price(site, stock) for stock in after[2] - before[2])
        if not before[0]:
            return later + scenario["open_factor"] * after[1]
        if not after[0]:
            return -scenario["close_factor"] * before[1]
        return later + scenario["upgrade_factor"] * (after[1] - before[1])

    def scenario_costs(self, plan, recovery=True):
        now = sum(
            d[1] + sum(self.price(site, s) for s in d[2]) for site, d in zip(self.sites, plan, strict=True)
        )
        return now + np.array(
            [
                min(
                    self.routing(s["plan"], s["interchange_budget"], final)
                    + sum(self._change(s, *each) for each in zip(self.sites, plan, final, strict=True))
                    for final in (self._layouts() if recovery else [plan])
                )
                for s in self.tables["scenarios"]
            ]
        )

    def cost(self, plan, objective="worst", recovery=True):
        costs = self.scenario_costs(plan, recovery)
        return (
            costs.max()
            if objective == "worst"
            else costs @ [s["probability"] for s in self.tables["scenarios"]]
        )

    def optimum(self, objective="worst", recovery=True):
        return min((self.cost(plan, objective, recovery) for plan in self.plans()), default=np.inf)

    @property
    def baseline(self):
        return tuple(
            choices[bool(site.get("existing_capacity"))]
            for site, choices in zip(self.sites, self.choices, strict=True)
        )

    def plan_of(self, result):
        depots = {depot.station: depot for depot in result.depots}
        return tuple(
            next(
                choice
                for choice in choices
                if np.isclose(choice[0], depot.capacity)
                and choice[2] == {stock for stock in depot.fleets if self.price(site, stock)}
            )
            if (depot := depots.get(site["station"]))
            else choices[0]
            for site, choices in zip(self.sites, self.choices, strict=True)
        )
