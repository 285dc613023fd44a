"""One point of a study: one value, solved for one seed."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any, Literal, Self

from railsite.depots import CostSplit, Depot, DepotResult
from railsite.progress import Progress, Status
from railsite.runs.record import read_progress
from railsite.studies.kinds.values import Value

State = Literal["waiting", "solving", "infeasible", "failed"] | Status
Bounds = tuple[float, float]  # proven: at least, at most


@dataclass(frozen=True)
class Point:
    """`row` is the position of its value. The figures mean something only if it `has_plan`."""

    row: int
    seed: int
    state: State = "waiting"
    error: str = ""
    run: str | None = None  # the saved depot run
    reused: bool = False  # found among the saved runs, not solved again
    cost: float = 0.0
    lower_bound: float = 0.0
    split: CostSplit | None = None
    depots: tuple[Depot, ...] = ()
    seconds: float = 0.0
    cost_with_recovery: Bounds | None = None
    cost_without_recovery: Bounds | None = None
    cost_with_information: Bounds | None = None
    other_runs: tuple[str, ...] = ()  # the saved runs behind those three, and behind the next
    cost_if_kept: Bounds | None = None  # drivers: the plan for the case as given, at this value
    kept_plan_fails: bool = False  # that plan cannot be run at this value
    so_far: Progress | None = None  # the best plan and bound, while the solve goes on
    capital: float = 0.0
    decide_now: tuple[str, ...] | None = None  # drivers, with years: the roadmap's first decisions
    capital_now: float = 0.0  # of those

    @property
    def has_plan(self) -> bool:
        return self.split is not None

    @property
    def facility_share(self) -> float:
        return (self.split.depots + self.split.equipment) / self.cost if self.split and self.cost else 0.0

    @property
    def equipment_cost(self) -> float:
        return self.split.equipment if self.split else 0.0

    @property
    def value_of_recovery(self) -> Bounds | None:
        """How much cheaper the best plan is when depots may change later."""
        return _saving(self.cost_without_recovery, self.cost_with_recovery)

    @property
    def value_of_information(self) -> Bounds | None:
        """How much cheaper the best plan is when the scenario is known beforehand."""
        return _saving((self.lower_bound, self.cost), self.cost_with_information)

    def has_plan_of(self, other: "Point") -> bool:
        """Whether both build the same, whatever it costs."""
        own, theirs = ({(d.station, d.size, d.fleets) for d in point.depots} for point in (self, other))
        return own == theirs

    def solved(self, result: DepotResult, run: str | None, *, reused: bool) -> Self:
        return replace(
            self,
            state=result.status,
            run=run,
            reused=reused,
            cost=result.cost,
            lower_bound=result.lower_bound,
            split=result.split,
            depots=result.depots,
            capital=result.capital,
            seconds=result.info.seconds,
            so_far=None,
        )

    def to_record(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def from_record(cls, record: Mapping[str, Any]) -> Self:
        plain = with_tuples(record)
        plain["split"] = record["split"] and CostSplit(**record["split"])
        plain["depots"] = tuple(Depot(**with_tuples(depot)) for depot in record["depots"])
        plain["so_far"] = record.get("so_far") and read_progress(record["so_far"])
        return cls(**plain)


def with_tuples(record: Mapping[str, Any]) -> dict[str, Any]:
    return {name: tuple(item) if isinstance(item, list) else item for name, item in record.items()}


def shared_upwards(points: Sequence[Point], values: Sequence[Value]) -> tuple[Point, ...]:
    """Where a larger value only allows more, a plan holds for the larger values, a bound for the smaller."""

    def tightened(point: Point) -> Point:
        peers = [
            (values[other.row], other) for other in points if other.seed == point.seed and other.has_plan
        ]
        own = float(values[point.row])
        best = min([point, *(other for value, other in peers if float(value) < own)], key=lambda p: p.cost)
        bound = max(other.lower_bound for value, other in peers if float(value) >= own)
        point = replace(point, lower_bound=min(bound, best.cost))
        if best.row == point.row:
            return point
        others = (*point.other_runs, *filter(None, [point.run]))
        return replace(
            point,
            cost=best.cost,
            split=best.split,
            depots=best.depots,
            capital=best.capital,
            run=best.run,
            other_runs=others,
        )

    return tuple(tightened(point) if point.has_plan else point for point in points)


def _saving(restricted: Bounds | None, free: Bounds | None) -> Bounds | None:
    """More freedom never costs more, so the saving is at least nothing."""
    if restricted is None or free is None:
        return None
    return max(restricted[0] - free[1], 0.0), max(restricted[1] - free[0], 0.0)
