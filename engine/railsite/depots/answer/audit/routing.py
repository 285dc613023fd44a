"""Rechecks one scenario's flows on the depots that it has, whatever the plan behind them."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

from railsite.case import Case
from railsite.depots.answer.audit.prices import CasePrices
from railsite.depots.answer.detail import ScenarioDetail

# For each line of a scenario: its row in the lines table, stock type, planned and unplanned visits.
ScenarioLines = Mapping[str, tuple[int, str, float, float]]


def exceeds(value: float, limit: float) -> bool:
    return value > limit + 1e-4 + 1e-6 * abs(limit)


class RoutingAudit:
    def __init__(self, case: Case) -> None:
        self._case, self.prices = case, CasePrices(case)

    def faults(self, detail: ScenarioDetail, lines: ScenarioLines) -> Iterator[str]:
        yield from self._room_faults(detail, lines)
        yield from self._flow_faults(detail, lines)

    def running_cost(self, detail: ScenarioDetail, lines: ScenarioLines) -> float:
        """Empty running and interchanges."""
        interchanges = sum(change.visits for change in detail.interchanges)
        return interchanges * self._case.settings.interchange_cost + sum(
            flow.visits * self.prices.visit_cost(*lines[flow.line][:2], flow.kind, flow.depot)
            for flow in detail.flows
        )

    def _room_faults(self, detail: ScenarioDetail, lines: ScenarioLines) -> Iterator[str]:
        capacity = {depot.station: depot.capacity for depot in detail.depots}
        equipped = {(use.station, use.stock) for use in detail.fleets}
        load: dict[str, float] = defaultdict(float)
        for flow in detail.flows:
            load[flow.depot] += flow.visits * self.prices.work(lines[flow.line][1], flow.kind)
        for station, work in sorted(load.items()):
            if not capacity.get(station) or exceeds(work, capacity[station]):
                yield f"{station} has more work than capacity"
        for depot, stock in sorted({(flow.depot, lines[flow.line][1]) for flow in detail.flows} - equipped):
            if self.prices.equipment_cost(depot, stock):
                yield f"{depot} is not equipped for {stock}"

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
            if exceeds(visits, stations.interchange_capacity[station]):
                yield f"{stations.ids[station]} has too many interchanges"
        if exceeds(sum(made.values()), detail.interchange_budget):
            yield "the interchange budget is exceeded"
