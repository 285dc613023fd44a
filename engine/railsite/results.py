"""The result convention: what the command line, the run store and the exports ask of every model."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from typing import TYPE_CHECKING, Any, Self

from railsite.errors import InputError
from railsite.progress import OPTIMAL_GAP, Monitor, Progress, Status, relative_gap

if TYPE_CHECKING:
    import pandas as pd

    from railsite.case import Case
    from railsite.solver import Solver

EVALUATION_LICENCE = "evaluation licence, not for production use"
_RENAMED_LICENCES = {"free size-limited licence": EVALUATION_LICENCE}  # in runs stored by version 0.2

Rows = list[dict[str, Any]]


@dataclass(frozen=True)
class Feature:
    """A point (one station) or a line (several, in order) for a GIS layer. Stations are ids."""

    layer: str
    stations: tuple[str, ...]
    properties: Mapping[str, str | float | bool | None]


@dataclass(frozen=True)
class RunInfo:
    """How a solve went."""

    status: Status
    solver: str
    licence: str
    seconds: float
    history: tuple[Progress, ...] = field(default=(), repr=False)
    notes: tuple[str, ...] = ()

    @classmethod
    def of(cls, monitor: Monitor, solver: Solver, status: Status, notes: tuple[str, ...] = ()) -> Self:
        notes = (*notes, *solver.notes)
        return cls(status, solver.name, solver.licence, monitor.seconds, tuple(monitor.history), notes)

    def to_record(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def from_record(cls, record: Mapping[str, Any]) -> Self:
        history = tuple(
            Progress(p["seconds"], p["phase"], p["cost"], p["lower_bound"]) for p in record["history"]
        )
        licence = _RENAMED_LICENCES.get(record["licence"], record["licence"])
        return cls(**{**record, "licence": licence, "history": history, "notes": tuple(record["notes"])})

    def summary(self) -> dict[str, Any]:
        return {
            "status": self.status,
            "solver": self.solver,
            "licence": self.licence,
            "seconds": round(self.seconds, 3),
            "notes": list(self.notes),
        }

    def describe(self) -> str:
        stopped = {"time_limit": "Stopped at the time limit", "cancelled": "Cancelled"}
        verb = f"{stopped[self.status]} after" if self.status in stopped else "Solved in"
        solver = {"gurobi": "Gurobi", "highs": "HiGHS"}[self.solver]
        return f"{verb} {self.seconds:.1f} s with {solver} ({self.licence})."


def require_readable(record: Mapping[str, Any], newest_version: int) -> None:
    if record["version"] > newest_version:
        raise InputError("This run was saved by a newer railsite. Upgrade railsite to open it.")


def percent_rounded_up(gap: float) -> str:
    """A proven gap, rounded up so that it stays proven."""
    return f"{math.ceil(gap * 1e4 - 1e-6) / 100:g}%"


def describe_gap(cost: float, lower_bound: float) -> str:
    """The proof in a planner's words."""
    gap = relative_gap(cost, lower_bound)
    if gap <= OPTIMAL_GAP:
        return "No plan costs less: this one is proven best."
    if gap >= 1:
        return "How much a better plan could save is not yet known."
    return f"Proven: no plan can save more than {percent_rounded_up(gap)} on this one."


@dataclass(frozen=True, eq=False)
class Result(ABC):
    """A model's frozen answer. Subclasses add their own fields and narrow `options`."""

    case: Case = field(repr=False)
    options: Any = field(repr=False)
    info: RunInfo

    @property
    def status(self) -> Status:
        return self.info.status

    def cut_short(self, status: Status, seconds: float) -> Self:
        """A result so far as the last word of a solve that was late to stop."""
        return replace(self, info=replace(self.info, status=status, seconds=seconds))

    @abstractmethod
    def summary(self) -> dict[str, Any]:
        """What `--json` prints: plain values, no NaN or infinity. Includes `info.summary()`."""

    @abstractmethod
    def headlines(self) -> dict[str, str]:
        """The few figures a planner reads first: label to text, with units."""

    @abstractmethod
    def tables(self) -> dict[str, pd.DataFrame]:
        """Titled tables, the main one first, with snake_case columns."""

    @abstractmethod
    def features(self) -> list[Feature]:
        """The plan as geography, for GeoJSON."""

    @abstractmethod
    def describe(self) -> str:
        """The readable summary that the command line prints."""

    @abstractmethod
    def to_record(self) -> dict[str, Any]:
        """Plain JSON values from which `from_record` rebuilds this result without solving."""

    @classmethod
    @abstractmethod
    def from_record(cls, case: Case, options: Any, record: Mapping[str, Any]) -> Self: ...
