"""A railway's terms: a depot's size is its roads, work is in hours on a road, and there is capital."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from railsite.arrays import Floats
from railsite.depots.problem.sites import SiteSizes
from railsite.depots.terms.base import Terms
from railsite.depots.terms.roads import sizes_in_roads
from railsite.money import count, money, number

if TYPE_CHECKING:
    from railsite.depots.answer.detail import DepotUse


class RailwayTerms(Terms):
    # With real prices, 1% of the cost is as much as a whole decision is worth.
    worst_case_gap = 0.0025
    prefers_what_exists = True

    size_label = "Roads"
    size_unit = "roads"
    size_note = "A depot's cost a year is its upkeep, plus the annuity on its capital other than equipment."
    work_label = "Work"
    work_unit = "hours a year"
    budget_base = "planned visits"
    unused = frozenset({"Depot.share", "close_factor"})
    plain_workbook = False
    least_column = "required_roads"
    land_column = "max_roads"
    larger = "more roads"
    study_columns = ("Depots", "Roads", "Largest", "Capital")
    study_note = ""
    equipment_heading = "Equipment a year"
    largest_heading = "Largest depot (roads)"
    largest_meaning = "The largest depot."

    def sizes(self) -> SiteSizes:
        return sizes_in_roads(self.case)

    def visit_figures(self, fleets: Sequence[str]) -> tuple[Floats, Floats]:
        assert self.case.fleets is not None  # every line's fleet gets a row
        figures, rows = self.case.figures.fleets, [self.case.fleets.stock.index(name) for name in fleets]
        visits = figures.km_per_unit / figures.interval_km * self.case.settings.planned_frequency
        units = np.divide(1, visits, out=np.zeros(len(visits)), where=visits > 0)
        return np.stack([figures.visit_hours, figures.repair_hours])[:, rows], units[rows]

    def closing(self, row: int) -> tuple[int, float, float]:
        figures = self.case.figures
        capital = float(figures.sites.closing_cost[row])
        return int(figures.sites.roads[row]), capital, capital * figures.annuity

    def row(self, item: Any) -> dict[str, Any]:
        return {"hours" if name == "workload" else name: cell for name, cell in super().row(item).items()}

    def size_at(self, row: int, capacity: float) -> float:
        return round(float(capacity / self.case.figures.sites.road_hours[row]), 6)

    def size(self, size: float) -> str:
        return f"{size:,g} {'road' if size == 1 else 'roads'}"

    def short_size(self, size: float) -> str:
        return self.size(size)

    def largest(self, size: float) -> str:
        return self.size(size)

    def price_tag(self, yearly: float, capital: float) -> str:
        return money(capital, self.symbol, short=True) if capital else ""

    def enlargement(self, name: str, before: float, size: float) -> str:
        return f"Add {self.size(size - before)} at {name} (to {size:g})"

    def describe_use(self, use: "DepotUse") -> list[str]:
        return [
            f"The work of {count(round(use.units), 'unit')} uses {use.utilisation:.0%} of its hours",
            f"Trains run {number(use.empty_km)} empty km a year to it",
        ]

    def why_not_offered(self, size: float, offered: Sequence[float]) -> tuple[str, str] | None:
        if size in offered:
            return None
        span = f"a whole number from {offered[0]:g} to " * (len(offered) > 1)
        return f"cannot have {self.size(size)}.", f"Give it {span}{offered[-1]:g}."

    def shortfall(self, amount: float) -> str:
        return f"{max(self.in_roads(amount), 0.1):,.1f} roads ({self.work(amount)})"

    def in_roads(self, amount: float) -> float:
        """In roads like today's, or like the sites' if there are none."""
        sites = self.case.figures.sites
        roads = sites.roads if sites.roads.any() else sites.roads + 1
        return float(amount * roads.sum() / (roads @ sites.road_hours))

    def next_command(self) -> str:
        if self.case.plans.has_years:
            return (
                "This plan covers every future. "
                "For what to decide now, and what can wait: railsite roadmap RUN"
            )
        return (
            "To see what each decision is worth, and whether that is less than the gap: railsite explain RUN"
        )
