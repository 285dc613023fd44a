"""What a solve finds: the front at a budget, and the plain covering plan to compare it with."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

from railsite.relief.answer import fuzzy


@dataclass(frozen=True)
class ReliefPlan:
    """`minutes` is the sum, over all tracks, of the time from the nearest base to the track's middle."""

    exposure: float
    minutes: float
    stations: tuple[str, ...]
    cost: float
    proven: bool  # no plan within the budget is better on one count and as good on the other

    @classmethod
    def from_record(cls, record: Mapping[str, Any]) -> Self:
        return cls(**{**record, "stations": tuple(record["stations"])})


@dataclass(frozen=True)
class Front:
    """`plans` runs from the one that covers most to the quickest."""

    budget: float
    plans: tuple[ReliefPlan, ...]

    @classmethod
    def from_record(cls, record: Mapping[str, Any]) -> Self:
        return cls(record["budget"], tuple(map(ReliefPlan.from_record, record["plans"])))

    @property
    def objectives(self) -> tuple[list[float], list[float]]:
        return [plan.exposure for plan in self.plans], [plan.minutes for plan in self.plans]

    def preferred(self, coverage_weight: float) -> int:
        return fuzzy.preferred(*self.objectives, coverage_weight)


@dataclass(frozen=True)
class BudgetStep:
    """One budget of a sweep. `plain` is the plan of plain maximal covering, scored like the front's."""

    front: Front
    plain: ReliefPlan
    plain_own_exposure: float  # what that plan covers by its own all-or-nothing rule

    @classmethod
    def from_record(cls, record: Mapping[str, Any]) -> Self:
        front, plain = Front.from_record(record["front"]), ReliefPlan.from_record(record["plain"])
        return cls(front, plain, record["plain_own_exposure"])
