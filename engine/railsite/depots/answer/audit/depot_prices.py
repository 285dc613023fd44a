"""What depots cost and what visits take, in either terms. NaN is the price of what is not offered."""

import math

from railsite.case import Case
from railsite.depots.answer.detail import ScenarioDetail


class SharePrices:
    """The paper's terms. Sites are rows of the sites table."""

    def __init__(self, case: Case) -> None:
        self._case = case

    def work(self, stock: str, kind: str) -> float:
        return 1.0 if kind == "planned" else self._case.settings.unplanned_workload

    def cost(self, row: int, before: float, after: float, scenario: ScenarioDetail) -> float:
        """A year of one site, with the capacity `before` now and `after` in the scenario."""
        old, new = self._price(row, before), self._price(row, after)
        if not before:
            return scenario.open_factor * new
        return old + scenario.upgrade_factor * (new - old) if after else old - scenario.close_factor * old

    def _price(self, row: int, capacity: float) -> float:
        case, settings = self._case, self._case.settings
        if capacity == 0:
            return 0.0
        reference = case.reference_workload

        def by_rule(size: float) -> float:
            x, economy = 3 * size / reference, settings.scale_economy
            return float(case.sites.annual_cost[row] * (x + economy * math.sqrt(x)) / (1 + economy))

        standing, upkeep = case.sites.existing_capacity[row], case.sites.existing_cost[row]
        if standing and math.isnan(upkeep):
            upkeep = by_rule(standing)
        if math.isclose(capacity, standing, rel_tol=1e-9):
            return float(upkeep * settings.depot_cost_factor)
        if capacity < standing or capacity > case.sites.max_capacity[row] * (1 + 1e-8):
            return math.nan
        offers = []
        if table := case.sizes:
            own = table.station == case.sites.station[row]
            offers = list(zip(table.capacity[own], table.annual_cost[own], strict=True))
        if not offers:
            rebate = by_rule(standing) - upkeep if standing else 0
            offers = [(share * reference, by_rule(share * reference) - rebate) for share in settings.sizes]
        costs = [cost for size, cost in offers if math.isclose(size, capacity, rel_tol=1e-9)]
        return min(costs, default=math.nan) * settings.depot_cost_factor


class RoadPrices:
    """A railway's terms, with the same methods."""

    def __init__(self, case: Case) -> None:
        self._sites, self._fleets = case.figures.sites, case.figures.fleets
        self._stock = case.fleets.stock if case.fleets else ()
        rate, years = case.settings.discount_rate, case.settings.life_years
        self._annuity = 1 / sum((1 + rate) ** -year for year in range(1, int(years) + 1))

    def work(self, stock: str, kind: str) -> float:
        hours = self._fleets.visit_hours if kind == "planned" else self._fleets.repair_hours
        return float(hours[self._stock.index(stock)])

    def cost(self, row: int, before: float, after: float, scenario: ScenarioDetail) -> float:
        sites = self._sites
        built, final = (self._roads(row, capacity) for capacity in (before, after))
        factor = scenario.upgrade_factor if built else scenario.open_factor
        capital = self._capital(row, sites.roads[row], built) + factor * self._capital(row, built, final)
        upkeep = sites.site_upkeep[row] + final * sites.road_upkeep[row] if final else 0.0
        return float(upkeep + self._annuity * capital)

    def _roads(self, row: int, capacity: float) -> float:
        sites, roads = self._sites, round(capacity / self._sites.road_hours[row])
        is_whole = math.isclose(capacity, roads * sites.road_hours[row], rel_tol=1e-9)
        return (
            roads
            if is_whole and (not roads or sites.roads[row] <= roads <= sites.max_roads[row])
            else math.nan
        )

    def _capital(self, row: int, old: float, new: float) -> float:
        sites = self._sites
        if not new:
            return float(sites.closing_cost[row]) if old else 0.0
        if not old and new < sites.min_roads[row]:
            return math.nan
        return float((new - old) * sites.road_capital[row] + (0 if old else sites.site_capital[row]))


def depot_prices(case: Case) -> SharePrices | RoadPrices:
    return RoadPrices(case) if case.in_railway_terms else SharePrices(case)
