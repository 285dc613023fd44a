"""Small railways with futures and years, and their roadmaps by enumeration, without the engine's model."""

from functools import cache
from itertools import pairwise, permutations, product

import numpy as np
from scipy.optimize import linprog
from scipy.sparse.csgraph import shortest_path

import railsite

UPGRADE, OPEN, BUDGET = 1.2, 1.45, 60
FOR_SALE = ("B", "C")  # fleet A needs no equipment


def one_line(*plans, sites=None, fleets=(), name="A", **settings):
    """1.5 roads' worth of visits today, which start next to the depot at A. A road costs 1,000,000.

    Each of `plans` is (plan, year, growth, more columns), based on today. Later prices are doubled.
    """
    sites = sites or {"A": {"roads": 2}}
    prices = {
        "road_capital": 1e6,
        "site_capital": 2e6,
        "road_upkeep": 1e4,
        "site_upkeep": 1e5,
        "closing_cost": 1e5,
    }
    later = {"upgrade_factor_min": 2, "upgrade_factor_max": 2, "open_markup_min": 1, "open_markup_max": 1}
    places = (("A", name, 5), ("B", "B", 5.5), ("C", "C", 6))
    tables = {
        "stations": [{"station": at, "name": called, "lat": 52, "lon": lon} for at, called, lon in places],
        "tracks": [{"from": "A", "to": "B", "km": 40}, {"from": "B", "to": "C", "km": 40}],
        "lines": [
            {"plan": "today", "line": "L", "from": "A", "to": "B", "stock": "X", "trains_per_day": 400}
        ],
        "fleets": [{"stock": "X"}, *fleets],
        "sites": [{"station": at, "roads": None} | site for at, site in sites.items()],
        "plans": [
            {"plan": "today", "year": 2026},
            *(
                {"plan": plan, "year": year, "based_on": "today", "growth": growth} | dict(*more)
                for plan, year, growth, *more in plans
            ),
        ],
        "settings": [
            {"setting": setting, "value": value}
            for setting, value in (
                prices | later | {"visit_km": 9733.3333333, "unplanned_frequency": 0} | settings
            ).items()
        ],
    }
    return railsite.case_from_tables(tables)


def dated_tables(seed):
    rng = np.random.default_rng([seed, 25])
    ids = [f"S{n}" for n in range(6)]

    def line(plan, name, stock):
        a, b = rng.choice(ids, 2, replace=False).tolist()
        return {
            "plan": plan,
            "line": name,
            "from": a,
            "to": b,
            "stock": stock,
            "trains_per_day": rng.uniform(25, 60),
        }

    def site(station, roads):
        money = {
            "site_capital": 3e6,
            "road_capital": 2e6,
            "site_upkeep": 5e5,
            "road_upkeep": 1e5,
            "closing_cost": 1e6,
        }
        row = {
            "station": station,
            "roads": roads,
            "max_roads": (roads or 1) + 1,
            "road_hours": rng.uniform(4500, 6500),
        }
        return row | {name: usual * rng.uniform(0.2, 2) for name, usual in money.items()}

    def plan(name, year, base, probability=None, growth=None, replace=None):
        row = {"plan": name, "year": int(year), "based_on": base, "probability": probability}
        return row | {"growth": growth, "replace": replace}

    first = 2027 + rng.integers(7)
    today = [None] * 3 if seed % 7 == 6 else [int(rng.integers(1, 3)), 1, None]
    sites = list(map(site, rng.choice(ids, 3, replace=False).tolist(), today))
    settings = {
        "discount_rate": [0.04, 0.08, 0][seed % 3],
        "life_years": [30, 12, 20, 8][seed % 4],
        "build_years": int(rng.integers(0, 6)),
        "min_roads": 1 + (seed % 5 == 4),
    }
    return {
        "stations": [
            {
                "station": s,
                "name": f"{s}ton",
                "lat": 52 + n / 9,
                "lon": 5 + n % 3 / 5,
                "interchange_capacity": 40,
            }
            for n, s in enumerate(ids)
        ],
        "tracks": [
            {"from": ids[rng.integers(n)], "to": ids[n], "km": rng.uniform(20, 60)} for n in range(1, 6)
        ],
        "fleets": [
            {
                "stock": stock,
                "visit_km": 12000,
                "visit_hours": rng.uniform(5, 11),
                "failure_km": 90000,
                "repair_hours": rng.uniform(8, 20),
                "equipment_capital": rng.uniform(5e5, 3e6) * (stock in FOR_SALE),
            }
            for stock in "ABC"
        ],
        "equipment": [
            {"station": sites[0]["station"], "stock": "B", "status": "installed"},
            {"station": sites[1]["station"], "stock": "C", "status": "impossible"},
        ],
        "lines": [*(line("today", f"L{n}", "AB"[n % 2]) for n in range(5)), line("more", "N", "A")],
        "sites": sites,
        "plans": [
            plan("today", 2026, None, 0.1 if seed % 2 else None),
            plan("renewal", first, "today", 0.2, rng.uniform(0, 0.2), "B>C" if seed % 3 else None),
            plan("more", first + rng.integers(0, 6), "renewal", None, rng.uniform(0.1, 0.5)),
            plan("less", 2027 + rng.integers(10), "today", None, rng.uniform(-0.6, -0.1)),
        ],
        "scenarios": [
            {
                "scenario": name,
                "plan": name,
                "upgrade_factor": UPGRADE + away,
                "open_factor": OPEN - away,
                "close_factor": 0,
                "interchange_budget": budget,
            }
            for name, away, budget in (
                ("renewal", -0.15, 0),
                ("more", 0.05, BUDGET),
                ("less", 0.1, 9 * BUDGET),
            )
        ],
        "settings": [{"setting": name, "value": value} for name, value in settings.items()],
    }


class RoadmapEnumeration:
    """A depot is (roads, the fleets bought for it), and a state has one for every site."""

    def __init__(self, tables):
        self.sites, self.plans = tables["sites"], {row["plan"]: row for row in tables["plans"]}
        self.settings = {row["setting"]: row["value"] for row in tables["settings"]}
        self.fleets = {row["stock"]: row for row in tables["fleets"]}
        self.status = {(row["station"], row["stock"]): row["status"] for row in tables["equipment"]}
        self.at = {row["station"]: n for n, row in enumerate(tables["stations"])}
        km = np.zeros((len(self.at), len(self.at)))
        for track in tables["tracks"]:
            km[self.at[track["from"]], self.at[track["to"]]] = track["km"]
        self.km, self.before = shortest_path(km, directed=False, return_predecessors=True)
        self.lines = {}
        for name, plan in self.plans.items():
            old, _, new = (plan["replace"] or "").partition(">")
            self.lines[name] = [
                row
                | {"trains_per_day": row["trains_per_day"] * (1 + plan["growth"])}
                | ({"stock": new} if row["stock"] == old else {})
                for row in self.lines.get(plan["based_on"], [])
            ] + [row for row in tables["lines"] if row["plan"] == name]
        given = {name: plan["probability"] for name, plan in self.plans.items() if plan["probability"]}
        self.futures = given | dict.fromkeys(("more", "less"), (1 - sum(given.values())) / 2)
        self.today = tuple((site["roads"] or 0, frozenset()) for site in self.sites)
        rate, life = self.settings["discount_rate"], self.settings["life_years"]
        self.annuity = rate / (1 - (1 + rate) ** -life) if rate else 1 / life
        self.routing = cache(self._route)

    def depots_at(self, site):
        sale = [stock for stock in FOR_SALE if (site["station"], stock) not in self.status]
        choices = {frozenset(filter(None, picked)) for picked in product(*([None, stock] for stock in sale))}
        sizes = range(site["roads"] or self.settings["min_roads"], site["max_roads"] + 1)
        return list(product([0, *sizes], sorted(choices, key=sorted)))

    def running(self, plan, state):
        stocks = {row["stock"] for row in self.lines[plan]}
        return self.routing(
            plan, tuple((roads, bought & stocks if roads else None) for roads, bought in state)
        )

    def _route(self, plan, state):
        lines, columns, visits = self.lines[plan], [], []  # a column is its cost, and its terms by row
        for number, row in enumerate(lines):
            path = [self.at[row["to"]]]
            while path[-1] != self.at[row["from"]]:
                path.append(self.before[self.at[row["from"]], path[-1]])
            fleet, length = self.fleets[row["stock"]], self.km[path[0], path[-1]]
            visits += [
                row["trains_per_day"] * 365 * length / fleet[every] for every in ("visit_km", "failure_km")
            ]
            for place, (site, (roads, bought)) in enumerate(zip(self.sites, state, strict=True)):
                installed = self.status.get((site["station"], row["stock"])) == "installed"
                if roads and (row["stock"] not in FOR_SALE or installed or row["stock"] in bought):
                    away = self.km[self.at[site["station"]]]
                    towed = sum(
                        self.km[a, b] * (min(away[a], away[b]) + self.km[a, b] / 2) for a, b in pairwise(path)
                    )
                    columns.append(
                        (
                            10 * min(away[path[0]], away[path[-1]]),
                            {2 * number: 1},
                            {place: fleet["visit_hours"]},
                        )
                    )
                    columns.append((20 * towed / length, {2 * number + 1: 1}, {place: fleet["repair_hours"]}))
        limits = [roads * site["road_hours"] for site, (roads, _) in zip(self.sites, state, strict=True)]
        limits += [40] * len(self.at) + [BUDGET]
        for (one, giver), (other, taker) in permutations(enumerate(lines), 2):
            for end in {giver["from"], giver["to"]} & {taker["from"], taker["to"]}:
                if giver["stock"] == taker["stock"]:
                    columns.append(
                        (100, {2 * one: 1, 2 * other: -1}, {len(state) + self.at[end]: 1, len(limits) - 1: 1})
                    )
        if not columns:
            return np.inf
        equal, at_most = (
            [[column[part].get(row, 0) for column in columns] for row in range(len(rows))]
            for part, rows in ((1, visits), (2, limits))
        )
        found = linprog([column[0] for column in columns], at_most, limits, equal, visits)
        return found.fun if found.success else np.inf

    def upkeep(self, state):
        pairs = zip(self.sites, state, strict=True)
        return sum(site["site_upkeep"] + roads * site["road_upkeep"] for site, (roads, _) in pairs if roads)

    def capital(self, site, before, after, planned):
        """What is no more than `planned` has no surcharge."""
        total = sum(
            self.fleets[stock]["equipment_capital"] * (1 if stock in planned[1] else UPGRADE)
            for stock in after[1] - before[1]
        )
        if not after[0]:
            return total + bool(before[0]) * site["closing_cost"] * (UPGRADE if planned[0] else 1)
        surcharge = UPGRADE if before[0] or planned[0] else OPEN
        total += (not before[0]) * site["site_capital"] * (1 if planned[0] else surcharge)
        roads = range(before[0] + 1, after[0] + 1)
        return total + sum(site["road_capital"] * (1 if road <= planned[0] else surcharge) for road in roads)

    def yearly(self, line_plan, before, state, plan):
        capital = sum(map(self.capital, self.sites, before, state, plan))
        return self.upkeep(state) + self.annuity * capital + self.running(line_plan, state)

    def menu(self, plan):
        """For each site, the depots that a roadmap may have there."""
        later = [
            [
                (roads, bought)
                for roads, bought in self.depots_at(site)
                if bought >= own[1] and not 0 < roads < own[0]
            ]
            for site, own in zip(self.sites, plan, strict=True)
        ]
        chosen = [plan]
        for line_plan in self.plans:
            costs = {state: self.yearly(line_plan, plan, state, plan) for state in product(*later)}
            chosen += [best] if costs[best := min(costs, key=costs.get)] < np.inf else []
        return [
            [
                (roads, bought)
                for roads, bought in self.depots_at(site)
                if roads <= max(today[0], *(each[0] for each in own))
                and bought <= frozenset().union(*(each[1] for each in own))
                and (roads or not today[0] or not all(each[0] for each in own))
            ]
            for site, today, own in zip(self.sites, self.today, zip(*chosen, strict=True), strict=True)
        ]

    def steps(self, future):
        base = self.plans[future]["based_on"]
        return (self.steps(base) if base else {}) | {self.plans[future]["year"]: future}

    def short_from(self, future):
        return next(
            (year for year, plan in self.steps(future).items() if self.running(plan, self.today) == np.inf),
            None,
        )

    def present_value(self, plan, first_changes=lambda state: True):
        """The least, by dynamic programming over the years and the futures that cannot yet be told apart."""
        menu, settings = self.menu(plan), self.settings
        first_year = min([2026 + settings["build_years"], *filter(None, map(self.short_from, self.futures))])

        def follows(before, after, today):
            if not after[0]:
                return after[1] == before[1] and before[0] in (0, today[0])
            return after[0] >= before[0] and after[1] >= before[1] and (before[0] or not today[0])

        def line_plan(future, year):
            return [name for start, name in self.steps(future).items() if start <= year][-1]

        @cache
        def changing(year, futures, state):
            options = (
                [after for after in own if follows(before, after, today)]
                for own, before, today in zip(menu, state, self.today, strict=True)
            )
            states = (each for each in product(*options) if year > first_year or first_changes(each))
            return min((staying(year, futures, each) for each in states), default=np.inf)

        @cache
        def staying(year, futures, state):
            costs = (
                self.futures[each] * self.yearly(line_plan(each, year), self.today, state, plan)
                for each in futures
            )
            return sum(costs) / (1 + settings["discount_rate"]) ** (year - 2025) + starting(
                year + 1, futures, state
            )

        def starting(year, futures, state):
            if year == 2026 + settings["life_years"]:
                return 0
            if year <= first_year:
                return (changing if year == first_year else staying)(year, futures, state)
            groups = {}
            for future in futures:
                groups.setdefault(self.steps(future).get(year), []).append(future)
            return sum(
                (changing if step else staying)(year, tuple(group), state) for step, group in groups.items()
            )

        return starting(2026, tuple(self.futures), self.today)

    def random_plan(self, seed):
        rng = np.random.default_rng([seed, 26])
        choices = [[each for each in self.depots_at(site) if each[0] or not each[1]] for site in self.sites]
        return tuple(own[rng.integers(len(own))] for own in choices)

    def as_options(self, plan):
        depots = [(site["station"], *depot) for site, depot in zip(self.sites, plan, strict=True) if depot[0]]
        return {
            "plan": {at: roads for at, roads, _ in depots},
            "plan_fleets": {at: fleets for at, _, fleets in depots},
        }
