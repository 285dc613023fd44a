"""What makes a solve anytime: a deadline, a cancel switch and the best cost and bound so far."""

import math
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

Status = Literal["optimal", "within_gap", "time_limit", "cancelled"]

# A gap this small is the solvers' rounding, and counts as none.
OPTIMAL_GAP = 1e-6
# What a search for the very best plan aims at, so that it still counts as optimal after that rounding.
SEARCH_GAP = OPTIMAL_GAP / 10

# Starts the name of a thread that a solve may walk away from, if it overshoots a request to stop.
LEFT_BEHIND = "may-be-left-behind"

# The note on a result that is no answer to the same request another time.
NOT_READY = "The solver was still being prepared, which happens once. Solve again for a better answer."


def relative_gap(cost: float, lower_bound: float) -> float:
    """The share of `cost` that a better plan could still save."""
    if cost - lower_bound <= 1e-9:
        return 0.0
    return (cost - lower_bound) / abs(cost) if cost and math.isfinite(cost) else math.inf


@dataclass(frozen=True)
class Progress:
    """The state of a solve. `depots` is the best plan: (station, capacity or None) pairs."""

    seconds: float
    phase: str
    cost: float | None = None
    lower_bound: float | None = None
    depots: tuple[tuple[str, float | None], ...] = ()

    @property
    def gap(self) -> float | None:
        if self.cost is None or self.lower_bound is None:
            return None
        return relative_gap(self.cost, self.lower_bound)


OnProgress = Callable[[Progress], None]
OnPartial = Callable[[dict[str, Any]], None]  # gets the result so far, as its record
Cancelled = Callable[[], bool]


class Stopped(Exception):
    """Ends a piece of work that has no answer to give when its monitor says stop."""


class Monitor:
    """Tells a solve when to stop, and passes on each better cost or bound. Thread-safe."""

    def __init__(
        self,
        time_limit: float | None = None,
        on_progress: OnProgress | None = None,
        cancelled: Cancelled | None = None,
    ) -> None:
        self._started = time.monotonic()
        self._time_limit = math.inf if time_limit is None else time_limit
        self._on_progress = on_progress
        self._ask_cancelled = cancelled
        self._cancelled = False
        self._lock = threading.RLock()
        self._phase = ""
        self._depots: tuple[tuple[str, float | None], ...] = ()
        self.cost = math.inf
        self.lower_bound = -math.inf
        self.history: list[Progress] = []

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._started

    @property
    def remaining(self) -> float:
        return max(0.0, self._time_limit - self.seconds)

    def cancel(self) -> None:
        self._cancelled = True

    def cancelled(self) -> bool:
        if not self._cancelled and self._ask_cancelled is not None and self._ask_cancelled():
            self.cancel()
        return self._cancelled

    def should_stop(self) -> bool:
        return self.remaining <= 0 or self.cancelled()

    def within(self, gap: float) -> bool:
        """Whether the best plan is proven to lie within `gap` of the optimum."""
        return math.isfinite(self.cost) and relative_gap(self.cost, self.lower_bound) <= max(gap, SEARCH_GAP)

    def status(self, gap: float) -> Status:
        if self.within(OPTIMAL_GAP):
            return "optimal"
        if self.within(gap):
            return "within_gap"
        return "cancelled" if self._cancelled else "time_limit"

    def report(
        self,
        phase: str | None = None,
        *,
        cost: float = math.inf,
        lower_bound: float = -math.inf,
        depots: tuple[tuple[str, float | None], ...] = (),
    ) -> None:
        """Record a new phase (in a planner's words), a feasible cost or a proven bound."""
        with self._lock:
            improved = cost < self.cost or lower_bound > self.lower_bound
            if not improved and phase in (None, self._phase):
                return
            if cost < self.cost:
                self.cost, self._depots = float(cost), depots
            self.lower_bound = float(max(self.lower_bound, lower_bound))
            self._phase = phase or self._phase
            progress = Progress(
                self.seconds,
                self._phase,
                self.cost if math.isfinite(self.cost) else None,
                min(self.lower_bound, self.cost) if math.isfinite(self.lower_bound) else None,
                self._depots,
            )
            if improved:
                self.history.append(
                    Progress(progress.seconds, self._phase, progress.cost, progress.lower_bound)
                )
            if self._on_progress is not None:
                self._on_progress(progress)
