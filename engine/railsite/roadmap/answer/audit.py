"""Rechecks a roadmap from its listed changes and the case's own figures, with none of the model's arrays."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence

from railsite.case import Case
from railsite.depots import ScenarioDetail
from railsite.depots.answer.audit import RoutingAudit, ScenarioLines
from railsite.errors import AuditError
from railsite.roadmap.answer.decision import Decision
from railsite.roadmap.answer.future import Future


class RoadmapAudit:
    """Of a plan in roads. `lines` are by line plan, and `detail_of` takes a future and a year."""

    def __init__(
        self,
        case: Case,
        plan: Mapping[str, float],
        plan_fleets: Mapping[str, Sequence[str]],
        lines: Mapping[str, ScenarioLines],
        detail_of: Callable[[str, int], ScenarioDetail],
    ) -> None:
        self._case, self._lines, self._detail_of = case, lines, detail_of
        self._plan, self._plan_fleets = plan, plan_fleets
        self._routing, self._sites = RoutingAudit(case), case.figures.sites
        self._prices = self._routing.prices
        self._today = {station: int(self._sites.roads[row]) for station, row in self._prices.site.items()}
        self._running_costs: dict[ScenarioDetail, float] = {}

    def check(self, futures: Sequence[Future], present_value: float) -> None:
        """Raise `AuditError` unless it is feasible, foresees no future, and costs `present_value`."""
        faults = [
            *self._foresight_faults(futures),
            *(fault for each in futures for fault in self._faults(each)),
        ]
        if not _is_close(sum(each.probability * each.present_value for each in futures), present_value):
            faults.append("its present value is not the mean of the futures'")
        if faults:
            distinct = list(dict.fromkeys(faults))
            raise AuditError(
                f"The roadmap failed its audit and is withheld: {'; '.join(distinct[:5])}. "
                "This is a fault in railsite; please report it with the case."
            )

    def _foresight_faults(self, futures: Sequence[Future]) -> Iterator[str]:
        today = futures[0].steps[0][0]
        shortages = [future.short_from for future in futures if future.short_from is not None]
        first_year = min([today + self._case.settings.build_years, *shortages])
        seen: dict[object, set[object]] = {}  # by what is known when changes are decided
        for future in futures:
            moments: dict[float, object] = {first_year: "now"}
            moments |= {year: line_plan for year, line_plan in future.steps if year > first_year}
            if any(change.year not in moments for change in future.changes):
                yield f"future {future.plan} changes depots between its steps"
            for year, known in moments.items():
                made = {
                    (each.station, each.roads, each.fleets) for each in future.changes if each.year == year
                }
                if seen.setdefault((year, known), set(made)) != made:
                    yield f"futures that cannot be told apart have different changes in {year:g}"

    def _faults(self, future: Future) -> Iterator[str]:
        rate, life = self._case.settings.discount_rate, int(self._case.settings.life_years)
        today, roads, present_value = future.steps[0][0], dict(self._today), 0.0
        bought: set[tuple[str, str]] = set()
        for age in range(life):
            for change in (change for change in future.changes if change.year == today + age):
                yield from self._change_faults(change, roads[change.station])
                capital = self._capital(change, self._detail_of(future.plan, today + age))
                if not _is_close(capital, change.capital):
                    yield f"the capital at {change.station} is {capital:,.2f}, not {change.capital:,.2f}"
                # Paid at the start of its year, less what is left of it at the horizon.
                left = (1 - (1 + rate) ** -age) / (1 - (1 + rate) ** -life) if rate else age / life
                present_value += capital * ((1 + rate) ** -age - left * (1 + rate) ** -life)
                roads[change.station] = change.roads
                bought |= {(change.station, stock) for stock in change.fleets}
            detail = self._detail_of(future.plan, today + age)
            line_plan = [plan for year, plan in future.steps if year <= today + age][-1]
            yield from self._state_faults(detail, line_plan, roads, bought)
            present_value += (self._upkeep(roads) + self._running_costs[detail]) / (1 + rate) ** (age + 1)
        if not _is_close(present_value, future.present_value):
            yield f"future {future.plan} costs {present_value:,.2f}, not {future.present_value:,.2f}"

    def _change_faults(self, change: Decision, before: int) -> Iterator[str]:
        row, today = self._prices.site[change.station], self._today[change.station]
        if change.roads:
            least = before or (math.inf if today else self._sites.min_roads[row])
            possible = least <= change.roads <= self._sites.max_roads[row]
        else:
            possible = before == today > 0 and not change.fleets
        if not possible or before != change.roads_before:
            yield f"{change.station} cannot go from {before} roads to {change.roads}"

    def _capital(self, change: Decision, prices: ScenarioDetail) -> float:
        station, sites, row = change.station, self._sites, self._prices.site[change.station]
        planned = self._plan.get(station, 0)
        if not change.roads:
            return float(sites.closing_cost[row] * (prices.upgrade_factor if planned else 1))
        surcharge = prices.upgrade_factor if planned or self._today[station] else prices.open_factor
        roads = range(change.roads_before + 1, change.roads + 1)
        capital = sum(sites.road_capital[row] * (1 if road <= planned else surcharge) for road in roads)
        if not change.roads_before:
            capital += sites.site_capital[row] * (1 if planned else surcharge)
        for stock in change.fleets:
            factor = 1 if stock in self._plan_fleets.get(station, ()) else prices.upgrade_factor
            capital += factor * self._prices.equipment_cost(station, stock) / self._case.figures.annuity
        return float(capital)

    def _upkeep(self, roads: Mapping[str, int]) -> float:
        rows = ((self._prices.site[station], count) for station, count in roads.items() if count)
        return float(
            sum(self._sites.site_upkeep[row] + count * self._sites.road_upkeep[row] for row, count in rows)
        )

    def _state_faults(
        self, detail: ScenarioDetail, line_plan: str, roads: Mapping[str, int], bought: set[tuple[str, str]]
    ) -> Iterator[str]:
        for use in detail.depots:
            if not _is_close(
                use.capacity, roads[use.station] * self._sites.road_hours[self._prices.site[use.station]]
            ):
                yield f"{use.station} works with roads that it does not have"
        for fleet in detail.fleets:
            price = self._prices.equipment_cost(fleet.station, fleet.stock)
            if price == math.inf or (price and (fleet.station, fleet.stock) not in bought):
                yield f"{fleet.station} is not equipped for {fleet.stock}"
        if detail.line_plan != line_plan:
            yield f"line plan {detail.line_plan} runs in place of {line_plan}"
        if detail not in self._running_costs:
            yield from self._routing.faults(detail, self._lines[detail.line_plan])
            self._running_costs[detail] = self._routing.running_cost(detail, self._lines[detail.line_plan])


def _is_close(one: float, other: float) -> bool:
    return math.isclose(one, other, rel_tol=1e-6, abs_tol=1.0)
