"""Rechecks an answer from the case's own tables, using none of the model's arrays or formulas."""

import math
from collections import Counter
from collections.abc import Collection, Iterator, Mapping

import numpy as np

from railsite.case import Case
from railsite.depots.answer.audit_terms import Terms
from railsite.depots.answer.detail import ScenarioDetail
from railsite.errors import RailsiteError

# For each line of a scenario: its row in the lines table, stock type, planned and unplanned visits.
ScenarioLines = Mapping[str, tuple[int, str, float, float]]


class AuditError(RailsiteError):
    """An answer failed its check, and is withheld."""


def _exceeds(value: float, limit: float) -> bool:
    return value > limit + 1e-4 + 1e-6 * abs(limit)


def _bought_later(detail: ScenarioDetail) -> set[tuple[str, str]]:
    return {(use.station, use.stock) for use in detail.fleets if use.equipment == "bought later"}


class Audit:
    """Checks one plan in any number of scenarios. `fleets` is the equipment that it buys at each station."""

    def __init__(
        self,
        case: Case,
        plan: Mapping[str, float],
        fleets: Mapping[str, Collection[str]],
        today: ScenarioLines,
    ) -> None:
        self._case, self._plan, self._terms = case, plan, Terms(case)
        self._bought = {(station, stock) for station, stocks in fleets.items() for stock in stocks}
        self._first_faults = [*self._plan_faults(), *self._today_faults(today)]

    def check(self, detail: ScenarioDetail, lines: ScenarioLines, cost: float, recovery: bool) -> None:
        """Raise `AuditError` unless `detail` is feasible and costs `cost`."""
        faults = [
            *self._first_faults,
            *self._equipment_faults(detail, lines, recovery),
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

    def _plan_faults(self) -> Iterator[str]:
        if _exceeds(self._terms.workload_today, sum(self._plan.values())):
            yield "the depots are too small for today's workload"
        for station, row in self._terms.site.items():
            capacity, required = self._plan.get(station, 0.0), self._case.sites.status[row] == "required"
            allowed = self._case.sites.status[row] != "forbidden"
            if allowed and (
                _exceeds(self._case.sites.min_capacity[row], capacity) or (required and not capacity)
            ):
                yield f"the required depot at {station} is missing or too small"
        if len(self._plan) > (self._case.settings.max_depots or math.inf):
            yield "there are too many depots now"
        if any(station not in self._plan for station, _ in self._bought):
            yield "equipment is bought now for a depot that is not open"

    def _today_faults(self, today: ScenarioLines) -> Iterator[str]:
        """Where fleets differ, today's visits must fit the depots that can take them."""
        if not (self._case.fleets or self._case.equipment) and self._case.settings.unplanned_workload:
            return
        from scipy.optimize import linprog

        work: dict[tuple[bool, ...], float] = {}  # by the depots that can take it
        for row, stock, *visits in today.values():
            for kind, count, weight in zip(
                ("planned", "unplanned"), visits, (1, self._case.settings.unplanned_workload), strict=True
            ):
                if count:
                    able = tuple(
                        self._is_equipped(depot, stock, self._bought)
                        and self._terms.visit_cost(row, stock, kind, depot) < math.inf
                        for depot in self._plan
                    )
                    work[able] = work.get(able, 0) + count * weight
        if not all(map(any, work)):
            yield "some of today's visits have no depot"
        elif work:
            group, depot = np.nonzero(list(work))
            takes, sends = (
                index == np.arange(size)[:, None]
                for index, size in ((depot, len(self._plan)), (group, len(work)))
            )
            room = np.array(list(self._plan.values())) + 1e-6 * sum(work.values())
            if not linprog(np.zeros(len(group)), 1.0 * takes, room, 1.0 * sends, list(work.values())).success:
                yield "today's visits do not fit the depots that can take them"

    def _is_equipped(self, station: str, stock: str, bought: Collection[tuple[str, str]]) -> bool:
        price = self._terms.equipment_cost(station, stock)
        return price == 0 or (price < math.inf and (station, stock) in bought)

    def _equipment_faults(
        self, detail: ScenarioDetail, lines: ScenarioLines, recovery: bool
    ) -> Iterator[str]:
        later = _bought_later(detail)
        if later and not recovery:
            yield "equipment is bought later, which is not allowed"
        for depot, stock in sorted({(flow.depot, lines[flow.line][1]) for flow in detail.flows}):
            if not self._is_equipped(depot, stock, self._bought | later):
                yield f"{depot} is not equipped for {stock}"

    def _depot_faults(self, detail: ScenarioDetail, recovery: bool) -> Iterator[str]:
        final = {depot.station: depot.capacity for depot in detail.depots}
        if sum(map(bool, final.values())) > (self._case.settings.max_depots or math.inf):
            yield "there are too many depots after its changes"
        load: Counter[str] = Counter()
        for flow in detail.flows:
            weight = 1 if flow.kind == "planned" else self._case.settings.unplanned_workload
            load[flow.depot] += weight * flow.visits  # type: ignore[assignment]
        for station in sorted({*final, *self._plan, *load}):
            before, after = self._plan.get(station, 0.0), final.get(station, 0.0)
            if math.isnan(self._terms.depot_cost(station, before) + self._terms.depot_cost(station, after)):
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
        total += sum(
            flow.visits * self._terms.visit_cost(*lines[flow.line][:2], flow.kind, flow.depot)
            for flow in detail.flows
        )
        total += sum(self._terms.equipment_cost(*piece) for piece in self._bought)
        total += detail.upgrade_factor * sum(
            self._terms.equipment_cost(*piece) for piece in _bought_later(detail)
        )
        final = {depot.station: depot.capacity for depot in detail.depots}
        for station in sorted({*final, *self._plan}):
            before, after = self._plan.get(station, 0.0), final.get(station, 0.0)
            old, new = self._terms.depot_cost(station, before), self._terms.depot_cost(station, after)
            if not before:
                total += detail.open_factor * new
            elif not after:
                total += old - detail.close_factor * old
            else:
                total += old + detail.upgrade_factor * (new - old)
        return total
