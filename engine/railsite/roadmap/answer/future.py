"""One future under a roadmap: its changes, and each year's roads and money."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Self

from railsite.depots import ScenarioDetail
from railsite.roadmap.answer.decision import Decision


@dataclass(frozen=True)
class Year:
    """`capital` is paid at the start of the year, and `annuities` spread all that is paid so far.

    Roads are counted in hours, over those of one of today's roads.
    """

    year: int
    line_plan: str
    capital: float
    upkeep: float
    empty_running: float
    interchanges: float
    annuities: float
    roads_needed: float
    roads_available: float
    roads_today: float
    roads_short: float  # the work that today's depots cannot take, for want of roads, equipment or wires

    @property
    def cost(self) -> float:
        return self.upkeep + self.empty_running + self.interchanges + self.annuities


@dataclass(frozen=True)
class Future:
    """`steps` are (year, line plan). `short_of` is what today's depots lack from the year `short_from`."""

    plan: str
    probability: float
    steps: tuple[tuple[int, str], ...]
    present_value: float
    short_from: int | None
    short_of: str
    changes: tuple[Decision, ...] = field(repr=False)
    years: tuple[Year, ...] = field(repr=False)
    baseline_present_value: float | None = None
    baseline_years: tuple[Year, ...] = field(default=(), repr=False)

    @classmethod
    def from_record(cls, record: Mapping[str, Any]) -> Self:
        parts = {name: tuple(Year(**year) for year in record[name]) for name in ("years", "baseline_years")}
        steps, changes = (
            tuple(map(tuple, record["steps"])),
            tuple(map(Decision.from_record, record["changes"])),
        )
        return cls(**{**record, **parts, "steps": steps, "changes": changes})


@dataclass(frozen=True, eq=False)
class State:
    """The depots and flows of one future in one year. The depots of `detail` are set against today's."""

    future: str
    year: int
    detail: ScenarioDetail = field(repr=False)

    @property
    def roads(self) -> dict[str, int]:
        return {depot.station: depot.roads for depot in self.detail.depots if depot.roads}
