"""Rechecks a plan: its rules, its changes in a scenario, and the whole cost."""

import math
from collections.abc import Collection, Iterator, Mapping

import numpy as np

from railsite.case import Case
from railsite.depots.answer.audit.routing import RoutingAudit, ScenarioLines, exceeds
from railsite.depots.answer.detail import ScenarioDetail
from railsite.errors import AuditError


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
        self._case, self._plan, self._routing = case, plan, RoutingAudit(case)
        self._prices = self._routing.prices
        self._bought = {(station, stock) for station, stocks in fleets.items() for stock in stocks}
        self._first_faults = [*self._plan_faults(), *self._today_faults(today)]

    def check(self, detail: ScenarioDetail, lines: ScenarioLines, cost: float, recovery: bool) -> None:
        """Raise `AuditError` unless `detail` is feasible and costs `cost`."""
        faults = [
            *self._first_faults,
            *self._equipment_faults(detail, lines, recovery),
            *self._depot_faults(detail, recovery),
            *self._routing.faults(detail, lines),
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
        for station, row in self._prices.site.items():
            capacity, required = self._plan.get(station, 0.0), self._case.sites.status[row] == "required"
            allowed = self._case.sites.status[row] != "forbidden"
            if allowed and (
                exceeds(self._case.sites.min_capacity[row], capacity) or (required and not capacity)
            ):
                yield f"the required depot at {station} is missing or too small"
        if len(self._plan) > (self._case.settings.max_depots or math.inf):
            yield "there are too many depots now"
        if any(station not in self._plan for station, _ in self._bought):
            yield "equipment is bought now for a depot that is not open"

    def _today_faults(self, today: ScenarioLines) -> Iterator[str]:
        """Today's work must fit the depots; where fleets differ, those that can take it."""
        visits = [
            (row, stock, kind, count * self._prices.work(stock, kind))
            for row, stock, *counts in today.values()
            for kind, count in zip(("planned", "unplanned"), counts, strict=True)
            if count
        ]
        if exceeds(sum(amount for *_, amount in visits), sum(self._plan.values())):
            yield "the depots are too small for today's workload"
        if not self._case.has_fleets and self._case.settings.unplanned_workload:
            return
        work: dict[tuple[bool, ...], float] = {}  # by the depots that can take it
        for row, stock, kind, amount in visits:
            able = tuple(
                self._is_equipped(depot, stock, self._bought)
                and self._prices.visit_cost(row, stock, kind, depot) < math.inf
                for depot in self._plan
            )
            work[able] = work.get(able, 0) + amount
        if not all(map(any, work)):
            yield "some of today's visits have no depot"
        elif not all(map(all, work)):
            from scipy.optimize import linprog

            group, depot = np.nonzero(list(work))
            takes, sends = (
                index == np.arange(size)[:, None]
                for index, size in ((depot, len(self._plan)), (group, len(work)))
            )
            room = np.array(list(self._plan.values())) + 1e-6 * sum(work.values())
            if not linprog(np.zeros(len(group)), 1.0 * takes, room, 1.0 * sends, list(work.values())).success:
                yield "today's visits do not fit the depots that can take them"

    def _is_equipped(self, station: str, stock: str, bought: Collection[tuple[str, str]]) -> bool:
        price = self._prices.equipment_cost(station, stock)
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

    def _site_costs(self, detail: ScenarioDetail) -> Iterator[tuple[str, float, float, float]]:
        """Each site with its capacity now and later, and its cost. Even having no depot may have one."""
        final = {depot.station: depot.capacity for depot in detail.depots}
        for station in sorted({*final, *self._plan, *self._prices.site}):
            before, after = self._plan.get(station, 0.0), final.get(station, 0.0)
            yield station, before, after, self._prices.depot_cost(station, before, after, detail)

    def _depot_faults(self, detail: ScenarioDetail, recovery: bool) -> Iterator[str]:
        if sum(depot.capacity > 0 for depot in detail.depots) > (self._case.settings.max_depots or math.inf):
            yield "there are too many depots after its changes"
        for station, before, after, cost in self._site_costs(detail):
            if math.isnan(cost):
                yield f"{station} has a size that is not on offer"
            if 0 < after < before or (after != before and not recovery):
                yield f"{station} changes in a way that is not allowed"

    def _cost(self, detail: ScenarioDetail, lines: ScenarioLines) -> float:
        now, later = (
            sum(self._prices.equipment_cost(*piece) for piece in pieces)
            for pieces in (self._bought, _bought_later(detail))
        )
        depots = sum(cost for *_, cost in self._site_costs(detail))
        return depots + now + detail.upgrade_factor * later + self._routing.running_cost(detail, lines)
