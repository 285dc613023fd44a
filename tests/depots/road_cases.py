"""Tiny cases in a railway's own terms, and their optima by enumeration from the case format's text."""

from functools import cache

import numpy as np

import railsite
from depots.railway_cases import RailwayEnumeration
from small_cases import random_tables

ROAD_FLAVOURS = ["growth", "decline", "equipment", "cheap later", "forbidden depot", "large new depots"]
TYPICAL = {"site_capital": 10e6, "road_upkeep": 160e3, "closing_cost": 5e6, "repair_hours": 12}


def road_tables(seed, flavour):
    """Two fleets whose visits take very different hours, two depots, and a site without one."""
    rng = np.random.default_rng([seed, ROAD_FLAVOURS.index(flavour), 24])
    tables = random_tables(200 + seed, flavour if flavour in ("decline", "cheap later") else "growth")
    for number, line in enumerate(tables["lines"]):
        line["stock"] = "AB"[number % 2]
        line["trains_per_day"] = (line.pop("planned_visits") + line.pop("unplanned_visits")) / 4
    for scenario in tables["scenarios"]:
        del scenario["close_factor"]
    tables["fleets"] = [
        {"stock": "A", "visit_km": 12_000, "visit_hours": rng.uniform(3, 8), "failure_km": 60_000},
        {"stock": "B", "units": 20, "km_per_unit": 200_000, "visit_days": 20, "failure_km": 90_000}
        | {"visit_hours": rng.uniform(20, 40), "repair_hours": rng.uniform(2, 30)},
    ]
    settings = {"discount_rate": rng.choice([0, 0.03, 0.07]), "life_years": 25, "road_capital": 2e6}
    settings |= {"min_roads": 2} if flavour == "large new depots" else {}
    tables["settings"] = [{"setting": name, "value": float(value)} for name, value in settings.items()]
    tables["sites"] = [
        {"station": site["station"], "roads": roads, "max_roads": most, "site_upkeep": rng.uniform(1e5, 9e5)}
        for site, roads, most in zip(tables["sites"], (1, 2, None), (3, 3, 3), strict=True)
    ]
    first, second, third = tables["sites"]
    first |= {"closing_cost": rng.uniform(0, 2e6), "site_capital": 1e6}
    third |= {"site_capital": rng.uniform(5e5, 4e6), "closing_cost": 2e5}
    if flavour == "forbidden depot":
        first["status"] = "forbidden"
    if flavour == "equipment":
        tables["fleets"][1]["equipment_capital"] = rng.uniform(1e6, 4e6)
        tables["equipment"] = [
            {"station": second["station"], "stock": "B", "status": "installed"},
            {"station": third["station"], "stock": "B", "capital": 5e5},
        ]
    busiest = max(RoadEnumeration(tables).hours(plan) for plan in ("p0", "p1", "p2", "p3"))
    for site in tables["sites"]:
        site["road_hours"] = busiest * rng.uniform(0.22, 0.42)
    return tables


class RoadEnumeration(RailwayEnumeration):
    """A depot is (hours, cost a year, the fleets bought for it, roads)."""

    per_km = 10, 20

    def __init__(self, tables):
        self.tables, self.most = tables, np.inf
        settings = {row["setting"]: row["value"] for row in tables["settings"]}
        rate, self.fewest = settings["discount_rate"], settings.get("min_roads", 1)
        self.annuity = (
            rate / (1 - (1 + rate) ** -settings["life_years"]) if rate else 1 / settings["life_years"]
        )
        self.sites = [{"road_hours": 4000} | TYPICAL | settings | site for site in tables["sites"]]
        self.fleets = {row["stock"]: TYPICAL | row for row in tables["fleets"]}
        self.at = {row["station"]: n for n, row in enumerate(tables["stations"])}
        self.ways, self.routing, self._lines = cache(self._ways), cache(self._route), cache(self._visited)
        self.choices = [self._depots_at(site) for site in self.sites]

    def _km(self, line):
        route = self.ways(line["stock"], False)[1][self.at[line["from"]], self.at[line["to"]]]
        return line["trains_per_day"] * 365 * route

    def _visited(self, plan):
        lines = []
        for line in (row for row in self.tables["lines"] if row["plan"] == plan):
            fleet, km = self.fleets[line["stock"]], self._km(line)
            if "units" in fleet:
                own = [row for row in self.tables["lines"] if row["stock"] == line["stock"]]
                timetable = sum(self._km(row) for row in own if row["plan"] == own[0]["plan"])
                km *= fleet["units"] * fleet["km_per_unit"] / timetable
            interval = fleet.get("visit_km") or fleet["km_per_unit"] * fleet["visit_days"] / 365
            lines.append(
                line | {"planned_visits": km / interval, "unplanned_visits": km / fleet["failure_km"]}
            )
        return lines

    def work(self, stock):
        return self.fleets[stock]["visit_hours"], self.fleets[stock]["repair_hours"]

    def hours(self, plan):
        visits = (
            (line["stock"], (line["planned_visits"], line["unplanned_visits"])) for line in self._lines(plan)
        )
        return sum(np.dot(self.work(stock), counts) for stock, counts in visits)

    def price(self, site, stock):
        for row in self.tables.get("equipment", []):
            if (row["station"], row["stock"]) == (site["station"], stock):
                return self.annuity * row.get("capital", 0)
        return self.annuity * self.fleets[stock].get("equipment_capital", 0)

    @staticmethod
    def upkeep(site, roads):
        return site["site_upkeep"] + roads * site["road_upkeep"] if roads else 0

    @staticmethod
    def capital(site, before, after):
        if not after:
            return site["closing_cost"] if before else 0
        return (after - before) * site["road_capital"] + (0 if before else site["site_capital"])

    def _depots_at(self, site):
        today, most = site["roads"] or 0, 0 if site.get("status") == "forbidden" else site["max_roads"]
        kits = [frozenset(), *[frozenset("B")] * bool(self.price(site, "B"))]
        options = [
            (0, kits[0]),
            *((n, kit) for n in range(today or int(self.fewest), most + 1) for kit in kits),
        ]
        return [
            (
                n * site["road_hours"],
                self.upkeep(site, n) + self.annuity * self.capital(site, today, n),
                kit,
                n,
            )
            for n, kit in options
        ]

    def _change(self, scenario, site, before, after):
        old, new = before[3], after[3]
        if 0 < new < (old or self.fewest):
            return np.inf
        equipment = scenario["upgrade_factor"] * sum(
            self.price(site, stock) for stock in after[2] - before[2]
        )
        spent = (
            self.annuity * self.capital(site, old, new) * scenario["upgrade_factor" if old else "open_factor"]
        )
        return equipment + spent + self.upkeep(site, new) - self.upkeep(site, old)

    @property
    def baseline(self):
        return tuple(
            next((depot for depot in choices if depot[3] == (site["roads"] or 0)), None)
            for site, choices in zip(self.sites, self.choices, strict=True)
        )


def two_depots(west=None, east=None, trains=(40,), **settings):
    """A line of 100 km from West, which has a road, to East. `trains` a day are by line plan.

    40 trains are 10 units: 146 planned visits of 10 hours a year, and 14.6 failures of 12 hours.
    """
    stations = [("W", "West", 5.0), ("M", "Middle", 5.7), ("E", "East", 6.4)]
    factors = {"upgrade_factor": 1.5, "open_factor": 2, "interchange_budget": 0}
    plans = [f"p{number}" for number in range(len(trains))]
    return railsite.case_from_tables(
        {
            "stations": [{"station": at, "name": name, "lat": 52, "lon": lon} for at, name, lon in stations],
            "tracks": [{"from": "W", "to": "M", "km": 50}, {"from": "M", "to": "E", "km": 50}],
            "lines": [
                {"plan": plan, "line": "L", "from": "W", "to": "E", "stock": "X", "trains_per_day": count}
                for plan, count in zip(plans, trains, strict=True)
            ],
            "sites": [
                {"station": "W", "roads": 1, **(west or {})},
                {"station": "E", "roads": None, **(east or {})},
            ],
            "scenarios": [{"scenario": f"s{n}", "plan": plan, **factors} for n, plan in enumerate(plans)],
            "settings": [
                {"setting": name, "value": value}
                for name, value in (
                    {"discount_rate": 0, "life_years": 20, "km_per_unit": 146_000} | settings
                ).items()
            ],
        }
    )
