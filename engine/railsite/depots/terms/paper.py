"""The paper's terms: a depot's size is its capacity, work is in planned visits, and money is by the year."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import TYPE_CHECKING

import numpy as np

from railsite.arrays import Floats
from railsite.depots.problem.sites import SiteSizes
from railsite.depots.terms.base import Terms
from railsite.depots.terms.shares import sizes_in_shares
from railsite.money import money, number
from railsite.options import USUAL_GAP

if TYPE_CHECKING:
    from railsite.depots.answer.detail import DepotUse


class PaperTerms(Terms):
    worst_case_gap = float(USUAL_GAP)
    prefers_what_exists = False

    size_label = "Capacity"
    size_unit = "visits a year"
    size_note = "Capacity is in planned visits a year."
    work_label = "Workload"
    work_unit = "visits a year"
    budget_base = "workload"
    unused = frozenset(
        {"roads", "roads_today", "roads_before", "mean_roads_short", "largest_roads_short"}
        | {"capital", "upkeep", "units", "hours", "empty_km", "assumed"}
    )
    plain_workbook = True
    least_column = "min_capacity"
    land_column = "max_capacity"
    larger = "larger sizes"
    study_columns = ("Depots", "Largest", "Facility share")
    study_note = " Sizes are shares of today's workload."
    equipment_heading = "Equipment"
    largest_heading = "Largest size (× workload)"
    largest_meaning = "The largest depot, as a share of the whole network's workload today."

    def sizes(self) -> SiteSizes:
        return sizes_in_shares(self.case)

    def visit_figures(self, fleets: Sequence[str]) -> tuple[Floats, Floats]:
        work = [[1.0], [self.case.settings.unplanned_workload]]
        return np.repeat(work, len(fleets), axis=1), np.zeros(len(fleets))

    def closing(self, row: int) -> tuple[int, float, float]:
        return 0, 0.0, 0.0

    def size_at(self, row: int, capacity: float) -> float:
        return capacity

    def size(self, size: float) -> str:
        return f"{size:,.0f} {self.size_unit}"

    def short_size(self, size: float) -> str:
        return f"{size:,.0f}"

    def largest(self, size: float) -> str:
        fraction = Fraction(size).limit_denominator(24)
        return str(fraction) if math.isclose(fraction, size) else f"{size:.2f}"

    def price_tag(self, yearly: float, capital: float) -> str:
        return f"{money(yearly, self.symbol, short=True)} a year"

    def enlargement(self, name: str, before: float, size: float) -> str:
        return f"Enlarge {name} to {self.size(size)}"

    def describe_use(self, use: "DepotUse") -> list[str]:
        visits = f"{number(use.planned_visits)} planned and {number(use.unplanned_visits)} unplanned visits"
        return [f"{visits} a year use {use.utilisation:.0%} of it"]

    def why_not_offered(self, size: float, offered: Sequence[float]) -> tuple[str, str] | None:
        if any(abs(each - size) <= max(1e-3 * size, 0.5) for each in offered):
            return None
        return f"has no size {size:,.1f}.", f"Its sizes are {'; '.join(f'{each:,.1f}' for each in offered)}."

    def shortfall(self, amount: float) -> str:
        return self.work(amount)

    def in_roads(self, amount: float) -> float:
        return 0.0

    def next_command(self) -> str:
        return ""
