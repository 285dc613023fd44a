"""The depot model as one plain MIP, from a case's tables. It shares no code with the engine."""

from itertools import product

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import coo_array

from depots.railway_cases import RailwayEnumeration


class PlainMip(RailwayEnumeration):
    def _variable(self, whole=False):
        self._whole.append(whole)
        return len(self._whole) - 1

    def _layout(self):
        """By site, a binary for each depot that it can have."""
        layout = [[self._variable(whole=True) for _ in depots] for depots in self.choices]
        self._rows += [([(v, 1) for v in site], 1, 1) for site in layout]
        self._rows.append(([(v, 1) for site in layout for v in site[1:]], 0, self.most))
        return layout

    def _flows(self, plan, budget, layout):
        """Returns the terms of their cost."""
        lines, cost = self._lines(plan), []
        sent = {(line, kind): [] for line in range(len(lines)) for kind in (0, 1)}
        for site, depots, chosen in zip(self.sites, self.choices, layout, strict=True):
            work = [(v, -depot[0]) for v, depot in zip(chosen, depots, strict=True)]
            for number, line in enumerate(lines):
                free = self.price(site, line["stock"]) == 0
                able = [
                    v for v, d in zip(chosen, depots, strict=True) if d[0] and (free or line["stock"] in d[2])
                ]
                most = sum(each["planned_visits"] for each in lines), line["unplanned_visits"]
                for kind, price in enumerate(self._visit_costs(line, site)):
                    flow = self._variable()
                    sent[number, kind].append((flow, 1))
                    work.append((flow, (1, 0.25)[kind]))
                    cost.append((flow, price))
                    self._rows.append(([(flow, 1), *((v, -most[kind]) for v in able)], -np.inf, 0))
            self._rows.append((work, -np.inf, 0))
        swaps = {station["station"]: [] for station in self.tables["stations"]}
        for (a, one), (b, other) in product(enumerate(lines), repeat=2):
            if a != b and one["stock"] == other["stock"]:
                for station in sorted({one["from"], one["to"]} & {other["from"], other["to"]}):
                    swaps[station].append((swap := self._variable(), 1))
                    sent[a, 0].append((swap, 1))
                    sent[b, 0].append((swap, -1))
                    cost.append((swap, 100))
        self._rows += [(swaps[s["station"]], 0, s["interchange_capacity"]) for s in self.tables["stations"]]
        self._rows.append(([term for terms in swaps.values() for term in terms], 0, budget))
        for (number, kind), terms in sent.items():
            self._rows.append((terms, *[lines[number][("planned_visits", "unplanned_visits")[kind]]] * 2))
        return cost

    def _moves(self, scenario, first, final):
        cost = []
        for site, depots, before, after in zip(self.sites, self.choices, first, final, strict=True):
            leaving, arriving = [[(v, -1)] for v in before], [[(v, -1)] for v in after]
            for (a, old), (b, new) in product(enumerate(depots), repeat=2):
                if (price := self._change(scenario, site, old, new)) < np.inf:
                    cost.append((move := self._variable(), price))
                    leaving[a].append((move, 1))
                    arriving[b].append((move, 1))
            self._rows += [(terms, 0, 0) for terms in (*leaving, *arriving)]
        return cost

    def bracket(self, objective, gap):
        """A lower bound on the optimum, and the cost of a plan."""
        self._whole, self._rows = [], []
        first, worst, unit = self._layout(), self._variable(), 1e4
        self._flows("p0", 0, first)
        total = [
            (v, depot[1] + sum(self.price(site, stock) for stock in depot[2]))
            for site, depots, chosen in zip(self.sites, self.choices, first, strict=True)
            for v, depot in zip(chosen, depots, strict=True)
        ]
        for scenario in self.tables["scenarios"]:
            final = self._layout()
            cost = self._moves(scenario, first, final) + self._flows(
                scenario["plan"], scenario["interchange_budget"], final
            )
            if objective == "worst":
                self._rows.append(([(worst, -1), *((v, price / unit) for v, price in cost)], -np.inf, 0))
            else:
                total += [(v, price * scenario["probability"]) for v, price in cost]
        total += [(worst, unit)] * (objective == "worst")
        row, column, value = zip(
            *((n, v, a) for n, (terms, *_) in enumerate(self._rows) for v, a in terms), strict=True
        )
        matrix = coo_array((value, (row, column)), shape=(len(self._rows), len(self._whole)))
        variables, prices = zip(*total, strict=True)
        found = milp(
            np.bincount(variables, prices, len(self._whole)) / unit,
            integrality=self._whole,
            bounds=Bounds(np.where(np.arange(len(self._whole)) == worst, -np.inf, 0)),
            constraints=LinearConstraint(matrix, *zip(*(limits for _, *limits in self._rows), strict=True)),
            options={"mip_rel_gap": gap},
        )
        return found.mip_dual_bound * unit, found.fun * unit
