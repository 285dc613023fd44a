"""The options of a depot solve. Costs, sizes and sampling ranges are settings of the case."""

from dataclasses import dataclass
from typing import Any

from railsite.case import Case
from railsite.depots.terms import terms_of
from railsite.errors import InputError
from railsite.options import SolveOptions, require_choice, require_number

COST_NAMES = {"worst": "Worst-case cost", "expected": "Expected cost"}
OBJECTIVES = tuple(COST_NAMES)
METHODS = ("isa", "sa", "mip")
DEFAULT_SCENARIOS = 128
MOST_SCENARIOS = 262_144

Plan = tuple[tuple[str, float], ...]
PlanFleets = tuple[tuple[str, tuple[str, ...]], ...]


@dataclass(frozen=True, kw_only=True)
class DepotOptions(SolveOptions):
    """`start` and `plan` are (station, size) pairs, or a mapping: roads in railway terms, or else capacity.

    `start_fleets` and `plan_fleets` likewise give each station its fleets.
    """

    scenarios: int | None = None  # how many to sample, unless the case lists its own
    objective: str = "worst"
    recovery: bool = True
    method: str = "isa"
    full_scenarios: int = 0  # has no effect; programs and stored runs still give it
    start: Plan | None = None  # an earlier plan to start from; sizes and sites that do not fit are adjusted
    plan: Plan | None = None  # cost this plan instead of looking for the best
    require: tuple[str, ...] = ()  # stations that must have a depot now, whatever the sites table says
    forbid: tuple[str, ...] = ()  # stations that never have one
    plan_fleets: PlanFleets | None = None  # of `plan`; they are chosen for the depots that it leaves out
    start_fleets: PlanFleets | None = None
    start_scenarios: tuple[str, ...] = ()  # those that decided the earlier plan, the dearest first
    baseline: bool = True  # whether to cost today's depots too, where the case has any

    def __post_init__(self) -> None:
        super().__post_init__()
        require_choice("objective", self.objective, OBJECTIVES)
        require_choice("method", self.method, METHODS)
        require_number("number of scenarios held in full", self.full_scenarios, whole=True)
        if self.scenarios is not None:
            require_number("number of scenarios", self.scenarios, 1, MOST_SCENARIOS, whole=True)
        for name in ("start", "plan"):
            if getattr(self, name) is not None:
                object.__setattr__(self, name, _as_plan(name, getattr(self, name)))
            if (fleets := getattr(self, f"{name}_fleets")) is not None:
                object.__setattr__(self, f"{name}_fleets", _as_fleets(f"{name}_fleets", fleets))
        if self.plan_fleets and self.plan is None:
            raise InputError("Fleets can only be named for a given plan. Give the plan too.")
        object.__setattr__(self, "start_scenarios", tuple(map(str, self.start_scenarios)))
        for name in ("require", "forbid"):
            object.__setattr__(self, name, _as_names(name, getattr(self, name)))
        if both := sorted(set(self.require) & set(self.forbid)):
            raise InputError(f"{both[0]} is both required and forbidden. Take one of the two rules back.")

    @property
    def site_rules(self) -> dict[str, str]:
        """By station, the status that overrules its own."""
        return dict.fromkeys(self.require, "required") | dict.fromkeys(self.forbid, "forbidden")

    def usual_gap(self, case: Case) -> float:
        return terms_of(case).worst_case_gap if self.objective == "worst" else super().usual_gap(case)


def _as_names(option: str, names: Any) -> tuple[str, ...]:
    try:
        return (names,) if isinstance(names, str) else tuple(sorted(set(map(str, names))))
    except TypeError:
        raise InputError(f"The option {option} must be a list of names.") from None


def _as_fleets(option: str, fleets: Any) -> PlanFleets:
    try:
        pairs = fleets.items() if hasattr(fleets, "items") else fleets
        return tuple(sorted((str(station), _as_names(option, names)) for station, names in pairs))
    except (TypeError, ValueError):
        raise InputError(f"The option {option} must give each station a list of fleets.") from None


def _as_plan(name: str, depots: Any) -> Plan:
    try:
        pairs = depots.items() if hasattr(depots, "items") else depots
        plan = tuple((str(station), float(capacity)) for station, capacity in pairs)
    except (TypeError, ValueError):
        raise InputError(f"The {name} must be a list of (station, size) pairs.") from None
    for station, capacity in plan:
        require_number(f"size at {station}", capacity)
    if len({station for station, _ in plan}) < len(plan):
        raise InputError(f"The {name} names a station twice. Give each station one depot.")
    return plan
