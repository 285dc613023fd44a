"""What each back end offers: a loaded model that can be changed and solved again from its last basis."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal, Self, TypedDict, Unpack

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array

from railsite.arrays import Floats, Ints
from railsite.progress import Monitor


class SolveRequest(TypedDict, total=False):
    monitor: Monitor  # supplies the deadline and Cancel
    stop: Callable[[], bool]  # a further reason to stop
    relax: bool  # solve the LP relaxation
    gap: float  # relative; the default is the optimum
    cutoff: float  # only solutions below this are of interest
    heuristics: bool  # False when a good plan is known and only the proof is left
    threads: int
    whole_machine: bool  # nothing runs beside this MIP, so Gurobi may take every core
    on_bound: Callable[[float], None]
    on_solution: Callable[[Floats, float], None]


@dataclass(frozen=True, eq=False)
class Solution:
    """`solved` means to the asked gap. With a cutoff, `infeasible` proves `bound`, the cutoff.

    `bound` is always proven. `values` is empty when no solution was found; duals are for LPs only.
    """

    status: Literal["solved", "infeasible", "stopped"]
    objective: float = math.inf
    bound: float = -math.inf
    values: Floats = field(default_factory=lambda: np.empty(0))
    duals: Floats = field(default_factory=lambda: np.empty(0))
    reduced_costs: Floats = field(default_factory=lambda: np.empty(0))
    iterations: int = 0

    @property
    def found(self) -> bool:
        return math.isfinite(self.objective)


def should_stop(request: SolveRequest) -> bool:
    monitor, stop = request.get("monitor"), request.get("stop")
    return (monitor is not None and monitor.should_stop()) or (stop is not None and stop())


def seconds_left(request: SolveRequest) -> float:
    return request["monitor"].remaining if "monitor" in request else math.inf


def flatten(indices: ArrayLike, *values: ArrayLike) -> list[np.ndarray]:
    """Indices as int32, then each of `values` broadcast to match, all flat."""
    index = np.asarray(indices, dtype=np.int32)
    return [index.ravel(), *(np.broadcast_to(v, index.shape).astype(np.float64).ravel() for v in values)]


class Session(ABC):
    """Use it in a `with` block, from one thread at a time."""

    @abstractmethod
    def set_bounds(self, variables: ArrayLike, lower: ArrayLike, upper: ArrayLike) -> None: ...

    @abstractmethod
    def set_costs(self, variables: ArrayLike, costs: ArrayLike) -> None: ...

    @abstractmethod
    def set_row_bounds(self, rows: ArrayLike, lower: ArrayLike, upper: ArrayLike) -> None:
        """Move the limits of rows. Each row keeps its kind: at most, at least or equal."""

    @abstractmethod
    def add_rows(self, terms: csr_array, lower: ArrayLike = -np.inf, upper: ArrayLike = np.inf) -> Ints:
        """Append rows; `terms` has a column per variable."""

    @abstractmethod
    def delete_rows(self, rows: ArrayLike) -> None:
        """Remove rows; later rows move up."""

    @abstractmethod
    def add_variables(
        self, terms: csr_array, cost: ArrayLike, lower: ArrayLike = 0.0, upper: ArrayLike = np.inf
    ) -> Ints:
        """Append continuous variables; `terms` has a row for each, and a column per row of the model."""

    @abstractmethod
    def solve(self, **request: Unpack[SolveRequest]) -> Solution: ...

    @abstractmethod
    def close(self) -> None: ...

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()
