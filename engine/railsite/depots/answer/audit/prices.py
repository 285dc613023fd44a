"""What things cost by the case's own tables, for the audit. Only shortest paths are shared with the model."""

import math
from functools import cache

import numpy as np

from railsite.case import Case
from railsite.depots.answer.audit.depot_prices import depot_prices
from railsite.depots.answer.detail import ScenarioDetail
from railsite.network import Network


class CasePrices:
    """Stations and fleets go by name. NaN or infinity is the price of whatever is not possible."""

    def __init__(self, case: Case) -> None:
        self._case = case
        ids = case.stations.ids
        self._depots = depot_prices(case)
        self.work = self._depots.work
        self.site = {ids[station]: row for row, station in enumerate(case.sites.station)}
        self._listed: dict[tuple[str, str, str], float] = {}
        if table := case.deadhead:
            for kind, costs in (("planned", table.planned_cost), ("unplanned", table.unplanned_cost)):
                rows = zip(table.line, table.station, costs, strict=True)
                self._listed |= {
                    (line, ids[at], kind): cost for line, at, cost in rows if not math.isnan(cost)
                }
        self._fleet = {stock: row for row, stock in enumerate(case.fleets.stock)} if case.fleets else {}
        fitted = zip(case.equipment.station, case.equipment.stock, strict=True) if case.equipment else ()
        self._fitted = {(ids[station], stock): row for row, (station, stock) in enumerate(fitted)}
        self._network = cache(self._tracks_for)
        self._away = cache(
            lambda network, depot: network.distances([case.stations.position[depot]])[0].tolist()
        )
        self._along = cache(lambda network, stops: network.tracks_along(network.path(stops)))

    def depot_cost(self, station: str, before: float, after: float, scenario: ScenarioDetail) -> float:
        """A year of one site, with the capacity `before` now and `after` in the scenario."""
        row = self.site.get(station)
        if row is None or (self._case.sites.status[row] == "forbidden" and (before or after)):
            return math.nan
        return self._depots.cost(row, before, after, scenario)

    def equipment_cost(self, station: str, stock: str) -> float:
        case, price = self._case, 0.0
        if case.fleets and stock in self._fleet:
            price = case.fleets.equipment_cost[self._fleet[stock]]
        if case.equipment and (row := self._fitted.get((station, stock))) is not None:
            if case.equipment.status[row] != "available":
                return 0.0 if case.equipment.status[row] == "installed" else math.inf
            if not math.isnan(case.equipment.annual_cost[row]):
                price = case.equipment.annual_cost[row]
        return float(price * case.settings.equipment_cost_factor)

    def _needs(self, stock: str) -> tuple[str, str]:
        fleets, row = self._case.fleets, self._fleet.get(stock)
        return (fleets.power[row], fleets.gauge[row]) if fleets and row is not None else ("", "")

    def _tracks_for(self, power: str, gauge: str) -> Network:
        def suits(fleet: str, track: str) -> bool:
            return not fleet or not track or any(word in track.split() for word in fleet.split())

        tracks = zip(self._case.tracks.power, self._case.tracks.gauge, strict=True)
        usable = [suits(power, wires) and suits(gauge, rails) for wires, rails in tracks]
        return Network(self._case, closed=~np.array(usable, dtype=bool))

    def visit_cost(self, row: int, stock: str, kind: str, depot: str) -> float:
        """For the line in this row of the lines table, when `stock` runs it."""
        lines, settings = self._case.lines, self._case.settings
        if (lines.ids[row], depot, kind) in self._listed:
            return self._listed[lines.ids[row], depot, kind]
        power, gauge = self._needs(stock)
        running = self._network(power, gauge)
        away = self._away(running if kind == "planned" else self._network("", gauge), depot)
        stops = (int(lines.start[row]), *lines.via[row], int(lines.end[row]))
        km = min(away[stops[0]], away[stops[-1]])
        if kind == "planned" or km == math.inf:
            return km * settings.planned_cost_per_km if km < math.inf else km
        tracks = [(running.start[t], running.end[t], running.length[t]) for t in self._along(running, stops)]
        if line_km := sum(length for _, _, length in tracks):
            km = sum(length * (min(away[a], away[b]) + length / 2) for a, b, length in tracks) / line_km
        return float(km * settings.unplanned_cost_per_km)
