"""Rechecks an answer from the case's own tables, using none of the model's arrays or formulas."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping

from railsite.case import Case
from railsite.depots.answer.detail import Flow, ScenarioDetail
from railsite.errors import RailsiteError
from railsite.network import Network

# For each line of a scenario: its row in the lines table, stock type, planned and unplanned visits.
ScenarioLines = Mapping[str, tuple[int, int, float, float]]


class AuditError(RailsiteError):
    """An answer failed its check, and is withheld."""


def _exceeds(value: float, limit: float) -> bool:
    return value > limit + 1e-4 + 1e-6 * abs(limit)


class Audit:
    """Checks one plan, a mapping of station to capacity, in any number of scenarios."""

    def __init__(self, case: Case, plan: Mapping[str, float]) -> None:
        self._case, self._plan = case, plan
        self._network = Network(case)
        self._distance: dict[str, list[float]] = {}
        self._tracks: dict[tuple[int, ...], list[tuple[int, int, float]]] = {}
        lines, settings, ids = case.lines, case.settings, case.stations.ids
        today = lines.plan == 0
        unplanned = lines.unplanned_visits[today].sum() * settings.unplanned_frequency
        self._workload_today = float(
            lines.planned_visits[today].sum() + settings.unplanned_workload * unplanned
        )
        self._site = {ids[station]: row for row, station in enumerate(case.sites.station)}
        self._listed: dict[tuple[str, str, str], float] = {}
        if table := case.deadhead:
            for kind, costs in (("planned", table.planned_cost), ("unplanned", table.unplanned_cost)):
                rows = zip(table.line, table.station, costs, strict=True)
                self._listed |= {
                    (line, ids[at], kind): cost for line, at, cost in rows if not math.isnan(cost)
                }

    def check(self, detail: ScenarioDetail, lines: ScenarioLines, cost: float, recovery: bool) -> None:
        """Raise `AuditError` unless `detail` is feasible and costs `cost`."""
        faults = [
            *self._plan_faults(),
            *self._depot_faults(detail, recovery),
            *self._flow_faults(detail, lines),
        ]
        if not faults:
            true_cost = self._cost(detail, lines)
            if not math.isclose(true_cost, cost, rel_tol=1e-6, abs_tol=1e-3):
                faults.append(f"its cost is {true_cost:,.2f}, not {cost:,.2f}")
        if faults:
            raise AuditError(
                f"The answer for scenario {detail.name} failed its audit and is withheld: "
                f"{'; '.join(faults[:5])}. This is a fault in railsite; please report it with the case."
            )

    def _annual_cost(self, station: str, capacity: float) -> float:
        """NaN for a size that the site does not offer."""
        case, settings = self._case, self._case.settings
        if capacity == 0:
            return 0.0
        if station not in self._site or case.sites.status[self._site[station]] == "forbidden":
            return math.nan
        offers = []
        if table := case.sizes:
            own = table.station == case.stations.position[station]
            offers = list(zip(table.capacity[own], table.annual_cost[own], strict=True))
        if not offers:
            per_factor = case.sites.annual_cost[self._site[station]] / (1 + settings.scale_economy)
            offers = [
                (
                    share * (settings.reference_workload or self._workload_today),
                    per_factor * (3 * share + settings.scale_economy * math.sqrt(3 * share)),
                )
                for share in settings.sizes
            ]
        costs = [cost for size, cost in offers if math.isclose(size, capacity, rel_tol=1e-9)]
        return min(costs, default=math.nan) * settings.depot_cost_factor

    def _plan_faults(self) -> Iterator[str]:
        if _exceeds(self._workload_today, sum(self._plan.values())):
            yield "the depots are too small for today's workload"
        for station, row in self._site.items():
            capacity, required = self._plan.get(station, 0.0), self._case.sites.status[row] == "required"
            allowed = self._case.sites.status[row] != "forbidden"
            if allowed and (
                _exceeds(self._case.sites.min_capacity[row], capacity) or (required and not capacity)
            ):
                yield f"the required depot at {station} is missing or too small"

    def _depot_faults(self, detail: ScenarioDetail, recovery: bool) -> Iterator[str]:
        final = {depot.station: depot.capacity for depot in detail.depots}
        load: Counter[str] = Counter()
        for flow in detail.flows:
            weight = 1 if flow.kind == "planned" else self._case.settings.unplanned_workload
            load[flow.depot] += weight * flow.visits  # type: ignore[assignment]
        for station in sorted({*final, *self._plan, *load}):
            before, after = self._plan.get(station, 0.0), final.get(station, 0.0)
            if math.isnan(self._annual_cost(station, before) + self._annual_cost(station, after)):
                yield f"{station} has a size that is not on offer"
            if 0 < after < before or (after != before and not recovery):
                yield f"{station} changes in a way that is not allowed"
            if _exceeds(load[station], after) or (station in load and not after):
                yield f"{station} has more work than capacity"

    def _flow_faults(self, detail: ScenarioDetail, lines: ScenarioLines) -> Iterator[str]:
        table, stations = self._case.lines, self._case.stations
        left = {(line, "planned"): data[2] for line, data in lines.items()}
        left |= {(line, "unplanned"): data[3] for line, data in lines.items()}
        if any(item.visits < 0 for group in (detail.flows, detail.interchanges) for item in group):
            yield "a flow is negative"
        for flow in detail.flows:
            left[flow.line, flow.kind] -= flow.visits
        made: dict[int, float] = {}
        for change in detail.interchanges:
            station, pair = (
                stations.position[change.station],
                (lines[change.from_line], lines[change.to_line]),
            )
            meet = all(station in (table.start[row], table.end[row]) for row, *_ in pair)
            if not meet or pair[0][1] != pair[1][1] or change.from_line == change.to_line:
                yield f"{change.from_line} and {change.to_line} cannot interchange at {change.station}"
            left[change.from_line, "planned"] -= change.visits
            left[change.to_line, "planned"] += change.visits
            made[station] = made.get(station, 0.0) + change.visits
        for (line, kind), visits in left.items():
            if abs(visits) > 1e-4 + 1e-6 * (lines[line][2] + lines[line][3]):
                yield f"the {kind} visits of {line} are off by {visits:g}"
        for station, visits in made.items():
            if _exceeds(visits, stations.interchange_capacity[station]):
                yield f"{stations.ids[station]} has too many interchanges"
        if _exceeds(sum(made.values()), detail.interchange_budget):
            yield "the interchange budget is exceeded"

    def _cost(self, detail: ScenarioDetail, lines: ScenarioLines) -> float:
        total = sum(change.visits for change in detail.interchanges) * self._case.settings.interchange_cost
        total += sum(flow.visits * self._visit_cost(flow, lines[flow.line][0]) for flow in detail.flows)
        final = {depot.station: depot.capacity for depot in detail.depots}
        for station in sorted({*final, *self._plan}):
            before, after = self._plan.get(station, 0.0), final.get(station, 0.0)
            old, new = self._annual_cost(station, before), self._annual_cost(station, after)
            if not before:
                total += detail.open_factor * new
            elif not after:
                total += old - detail.close_factor * old
            else:
                total += old + detail.upgrade_factor * (new - old)
        return total

    def _visit_cost(self, flow: Flow, row: int) -> float:
        case, network = self._case, self._network
        if (flow.line, flow.depot, flow.kind) in self._listed:
            return self._listed[flow.line, flow.depot, flow.kind]
        if flow.depot not in self._distance:
            self._distance[flow.depot] = network.distances([case.stations.position[flow.depot]])[0].tolist()
        away = self._distance[flow.depot]
        stops = (int(case.lines.start[row]), *case.lines.via[row], int(case.lines.end[row]))
        km = min(away[stops[0]], away[stops[-1]])
        if flow.kind == "planned":
            return km * case.settings.planned_cost_per_km
        if stops not in self._tracks:
            along = network.tracks_along(network.path(stops))
            self._tracks[stops] = [
                (int(network.start[t]), int(network.end[t]), float(network.length[t])) for t in along
            ]
        if line_km := sum(length for _, _, length in self._tracks[stops]):
            km = (
                sum(length * (min(away[a], away[b]) + length / 2) for a, b, length in self._tracks[stops])
                / line_km
            )
        return km * case.settings.unplanned_cost_per_km
