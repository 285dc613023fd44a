"""The words for sizes, work and money: a railway's own, or the paper's. All text is plain."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, ClassVar

from railsite.case import Case
from railsite.case.currency import currency_symbol
from railsite.case.railway.assumed import assumed
from railsite.wording import listing

_HEADINGS = {
    "name": "Depot",
    "stock": "Fleet",
    "annual_cost": "Cost (¤ a year)",
    "cost": "Cost (¤ a year)",
    "recovery_cost": "Cost of the change (¤ a year)",
    "equipment_cost": "Equipment (¤ a year)",
    "upkeep": "Upkeep (¤ a year)",
    "capital": "Capital (¤)",
    "roads_before": "Roads built",
    "hours": "Hours a year",
    "empty_km": "Empty km a year",
    "visits": "Visits a year",
    "planned_visits": "Planned visits a year",
    "unplanned_visits": "Unplanned visits a year",
    "interchange_budget": "Interchanges allowed a year",
    "mean_roads_short": "Average shortfall (roads)",
    "largest_roads_short": "Largest shortfall (roads)",
    "is_finding": "Common or valuable",
}
_WORK_HEADINGS = {
    "capacity": "Capacity",
    "capacity_before": "Capacity built",
    "capacity_today": "Capacity today",
    "mean_shortfall": "Average shortfall",
    "largest_shortfall": "Largest shortfall",
}


@dataclass(frozen=True)
class Vocabulary:
    """In the paper's terms, a depot's size is its capacity, and work is counted in planned visits."""

    case: Case

    has_capital: ClassVar[bool] = False
    size_label: ClassVar[str] = "Capacity"
    size_unit: ClassVar[str] = "visits a year"
    size_note: ClassVar[str] = "Capacity is in planned visits a year."
    work_label: ClassVar[str] = "Workload"
    work_unit: ClassVar[str] = "visits a year"
    # For remedies: the columns of the sites table that bound a size, and what there should be more of.
    least_column: ClassVar[str] = "min_capacity"
    land_column: ClassVar[str] = "max_capacity"
    larger: ClassVar[str] = "larger sizes"
    unused: ClassVar[frozenset[str]] = frozenset(
        {"roads", "roads_today", "roads_before", "mean_roads_short", "largest_roads_short"}
        | {"capital", "upkeep", "units", "hours", "empty_km"}
    )

    @cached_property
    def symbol(self) -> str:
        return currency_symbol(self.case)

    def money(self, amount: float) -> str:
        return f"{'-' * (round(amount) < 0)}{self.symbol}{abs(amount):,.0f}"

    def size_at(self, row: int, capacity: float) -> float:
        """The size that has this capacity at one row of the sites table."""
        return capacity

    def size(self, size: float) -> str:
        return f"{size:,.0f} {self.size_unit}"

    def short_size(self, size: float) -> str:
        return f"{size:,.0f}"

    def why_not_offered(self, size: float, offered: Sequence[float]) -> tuple[str, str] | None:
        """What is wrong with a size that a planner gave, after the site's name, and what to do."""
        if any(abs(each - size) <= max(1e-3 * size, 0.5) for each in offered):
            return None
        return f"has no size {size:,.1f}.", f"Its sizes are {'; '.join(f'{each:,.1f}' for each in offered)}."

    def work(self, amount: float) -> str:
        return f"{amount:,.0f} {self.work_unit}"

    def shortfall(self, amount: float) -> str:
        return self.work(amount)

    def in_roads(self, amount: float) -> float:
        return 0.0

    @property
    def headings(self) -> Mapping[str, str]:
        """For the columns of a result's tables. `¤` stands for the currency."""
        labels = _WORK_HEADINGS | {"workload": self.work_label}
        return _HEADINGS | {name: f"{label} ({self.work_unit})" for name, label in labels.items()}

    def assumed_lines(self) -> list[str]:
        """For a command to print. Empty if nothing is assumed."""
        lines = [
            f"  {each}{'' if each.everywhere else f', for {listing(each.names, 4)}'} ({each.setting})"
            for each in assumed(self.case)
        ]
        return ["Assumed, until the case gives its own figures:", *lines] * bool(lines)

    def assumed_summary(self) -> dict[str, list[str]]:
        return {"assumed": [each.setting for each in assumed(self.case)]} if self.has_capital else {}

    def columns(self, kind: type) -> list[str]:
        """The fields of a dataclass that mean something in these terms."""
        names = (field.name for field in fields(kind))
        return [name for name in names if self.unused.isdisjoint((name, f"{kind.__name__}.{name}"))]

    def row(self, item: Any) -> dict[str, Any]:
        return {name: getattr(item, name) for name in self.columns(type(item))}


class RailwayVocabulary(Vocabulary):
    """A depot's size is its roads, and work is counted in hours on a road."""

    has_capital = True
    size_label = "Roads"
    size_unit = "roads"
    size_note = "A depot's cost a year is its upkeep, plus the annuity on its capital other than equipment."
    work_label = "Work"
    work_unit = "hours a year"
    least_column = "required_roads"
    land_column = "max_roads"
    larger = "more roads"
    unused = frozenset({"Depot.share", "close_factor"})

    def row(self, item: Any) -> dict[str, Any]:
        return {"hours" if name == "workload" else name: cell for name, cell in super().row(item).items()}

    def size_at(self, row: int, capacity: float) -> float:
        return round(float(capacity / self.case.figures.sites.road_hours[row]), 6)

    def size(self, size: float) -> str:
        return f"{size:,g} {'road' if size == 1 else 'roads'}"

    def short_size(self, size: float) -> str:
        return self.size(size)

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
        count = sites.roads if sites.roads.any() else sites.roads + 1
        return float(amount * count.sum() / (count @ sites.road_hours))


def vocabulary(case: Case) -> Vocabulary:
    return RailwayVocabulary(case) if case.in_railway_terms else Vocabulary(case)
