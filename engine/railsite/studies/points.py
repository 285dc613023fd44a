"""One point of a study: one value, solved for one seed."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from typing import Any, Literal, Self

from railsite.depots import CostSplit, Depot, DepotResult
from railsite.progress import Status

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
    other_runs: tuple[str, ...] = ()  # the saved runs behind those three

    @property
    def has_plan(self) -> bool:
        return self.split is not None

    @property
    def facility_share(self) -> float:
        return self.split.depots / self.cost if self.split and self.cost else 0.0

    @property
    def value_of_recovery(self) -> Bounds | None:
        """How much cheaper the best plan is when depots may change later."""
        return _saving(self.cost_without_recovery, self.cost_with_recovery)

    @property
    def value_of_information(self) -> Bounds | None:
        """How much cheaper the best plan is when the scenario is known beforehand."""
        return _saving((self.lower_bound, self.cost), self.cost_with_information)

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
            seconds=result.info.seconds,
        )

    def to_record(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def from_record(cls, record: Mapping[str, Any]) -> Self:
        plain: dict[str, Any] = {
            name: tuple(item) if isinstance(item, list) else item for name, item in record.items()
        }
        plain["split"] = record["split"] and CostSplit(**record["split"])
        plain["depots"] = tuple(Depot(**depot) for depot in record["depots"])
        return cls(**plain)


def _saving(restricted: Bounds | None, free: Bounds | None) -> Bounds | None:
    """More freedom never costs more, so the saving is at least nothing."""
    if restricted is None or free is None:
        return None
    return max(restricted[0] - free[1], 0.0), max(restricted[1] - free[0], 0.0)
