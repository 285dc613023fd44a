"""Which plan a roadmap is made of, and how closely."""

from dataclasses import dataclass, field
from typing import Any, Self

from railsite.case import Case
from railsite.depots import DepotOptions, DepotResult
from railsite.errors import InputError, InputProblem

WIDEST_USUAL_GAP = 0.0025
_USUAL_SECONDS = 120.0

FirstDecisions = tuple[tuple[str, int, tuple[str, ...]], ...]  # station, roads and new fleets


@dataclass(frozen=True, kw_only=True)
class RoadmapOptions(DepotOptions):
    """`plan` and `plan_fleets` are the solved plan. The scenarios, seed and rules are those of its run."""

    run: str = field(default="", metadata={"meaning": "The saved run whose plan this is the roadmap of"})
    price_decisions: bool = field(
        default=True, metadata={"meaning": "Whether each first decision is set against doing without it"}
    )
    prefer: FirstDecisions | None = field(
        default=None, metadata={"meaning": "First decisions to keep to, if they are within the gap"}
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.plan is None:
            raise InputError("A roadmap is made of a solved plan. Use RoadmapOptions.of(result).")
        if self.prefer is not None:
            decisions = sorted((station, roads, tuple(fleets)) for station, roads, fleets in self.prefer)
            object.__setattr__(self, "prefer", tuple(decisions))

    @classmethod
    def of(cls, result: DepotResult, **changes: Any) -> Self:
        """For the plan of `result`, with those `changes` that are not None."""
        require_years(result.case)
        own = {name: getattr(result.options, name) for name in ("scenarios", "seed", "require", "forbid")}
        own |= {
            "solver": "auto" if result.info.solver == "gurobi" else "highs",
            "plan": result.plan,
            "plan_fleets": result.plan_fleets,
            "gap": min(result.options.gap, WIDEST_USUAL_GAP),
            "time_limit": _USUAL_SECONDS,
        }
        return cls(**own | {name: value for name, value in changes.items() if value is not None})


def applies(case: Case) -> bool:
    """Whether the plans of this case have roadmaps."""
    return case.plans.has_years


def require_years(case: Case) -> None:
    if not case.in_railway_terms:
        raise InputError(
            InputProblem(
                "A roadmap needs a case in railway terms, with roads and capital, and this one is not.",
                "Give the sites table a roads column, or try the network netherlands-2040.",
            )
        )
    if not case.plans.has_years:
        raise InputError(
            InputProblem(
                "A roadmap needs to know when each line plan starts.",
                "Give every plan a year in the plans table, today's too, and solve again.",
                "plans",
                column="year",
            )
        )
