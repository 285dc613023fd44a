"""All that differs between the two terms: what the model is given, and the words of its answer."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, TypeVar

from railsite.arrays import Floats
from railsite.case import Case
from railsite.case.currency import currency_symbol
from railsite.case.railway.assumed import assumed
from railsite.depots.problem.sites import SiteSizes
from railsite.wording import listing

if TYPE_CHECKING:
    from railsite.depots.answer.detail import DepotUse

Cell = TypeVar("Cell")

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
class Terms(ABC):
    """All text is plain."""

    case: Case

    worst_case_gap: ClassVar[float]  # unless another is asked for
    prefers_what_exists: ClassVar[bool]  # among the plans within the gap

    size_label: ClassVar[str]
    size_unit: ClassVar[str]
    size_note: ClassVar[str]
    work_label: ClassVar[str]
    work_unit: ClassVar[str]
    budget_base: ClassVar[str]  # what an interchange budget is a share of
    unused: ClassVar[frozenset[str]]  # the fields, JSON keys and headings that mean nothing in these terms
    plain_workbook: ClassVar[bool]  # whether programs rely on the order of its sheets and on field names
    # For remedies: the columns of the sites table that bound a size, and what there should be more of.
    least_column: ClassVar[str]
    land_column: ClassVar[str]
    larger: ClassVar[str]
    # For the table of a study.
    study_columns: ClassVar[tuple[str, ...]]
    study_note: ClassVar[str]
    equipment_heading: ClassVar[str]
    largest_heading: ClassVar[str]
    largest_meaning: ClassVar[str]

    # What the model is given

    @abstractmethod
    def sizes(self) -> SiteSizes: ...

    @abstractmethod
    def visit_figures(self, fleets: Sequence[str]) -> tuple[Floats, Floats]:
        """The capacity that a visit takes, [planned or unplanned, fleet]; the units behind one a year."""

    @abstractmethod
    def closing(self, row: int) -> tuple[int, float, float]:
        """The roads of today's depot in this row of the sites, and what closing costs once and a year."""

    # The words of its answer

    @abstractmethod
    def size_at(self, row: int, capacity: float) -> float:
        """The size that has this capacity at one row of the sites table."""

    @abstractmethod
    def size(self, size: float) -> str: ...

    @abstractmethod
    def short_size(self, size: float) -> str: ...

    @abstractmethod
    def largest(self, size: float) -> str:
        """A study's largest depot, which is given in roads or as a share of the workload."""

    @abstractmethod
    def price_tag(self, yearly: float, capital: float) -> str:
        """What a planner knows a size's price by."""

    @abstractmethod
    def enlargement(self, name: str, before: float, size: float) -> str: ...

    @abstractmethod
    def describe_use(self, use: "DepotUse") -> list[str]: ...

    @abstractmethod
    def why_not_offered(self, size: float, offered: Sequence[float]) -> tuple[str, str] | None:
        """What is wrong with a size that a planner gave, after the site's name, and what to do."""

    @abstractmethod
    def shortfall(self, amount: float) -> str: ...

    @abstractmethod
    def in_roads(self, amount: float) -> float: ...

    @abstractmethod
    def next_command(self) -> str:
        """What to run after a saved solve, if anything."""

    @cached_property
    def symbol(self) -> str:
        return currency_symbol(self.case)

    def money(self, amount: float) -> str:
        return f"{'-' * (round(amount) < 0)}{self.symbol}{abs(amount):,.0f}"

    def work(self, amount: float) -> str:
        return f"{amount:,.0f} {self.work_unit}"

    @property
    def headings(self) -> Mapping[str, str]:
        """For the columns of a result's tables. `¤` stands for the currency."""
        labels = _WORK_HEADINGS | {"workload": self.work_label}
        in_work = {name: f"{label} ({self.work_unit})" for name, label in labels.items()}
        return _HEADINGS | in_work | {"largest_size": self.largest_heading}

    def assumed_lines(self) -> list[str]:
        """For a command to print. Empty if nothing is assumed."""
        lines = [
            f"  {each}{'' if each.everywhere else f', for {listing(each.names, 4)}'} ({each.setting})"
            for each in assumed(self.case)
        ]
        return ["Assumed, until the case gives its own figures:", *lines] * bool(lines)

    def assumed_summary(self) -> dict[str, list[str]]:
        return self.only({"assumed": [each.setting for each in assumed(self.case)]})

    def only(self, cells: Mapping[str, Cell]) -> dict[str, Cell]:
        """Those whose key or heading means something in these terms."""
        return {name: cell for name, cell in cells.items() if name.lower() not in self.unused}

    def columns(self, kind: type) -> list[str]:
        """The fields of a dataclass that mean something in these terms."""
        names = (field.name for field in fields(kind))
        return [name for name in names if self.unused.isdisjoint((name, f"{kind.__name__}.{name}"))]

    def row(self, item: Any) -> dict[str, Any]:
        return {name: getattr(item, name) for name in self.columns(type(item))}
