"""The options of a relief-train solve."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from railsite.errors import InputError
from railsite.options import SolveOptions, option, require_choice, require_number
from railsite.relief.problem.ahp import PAIRS, PUBLISHED_JUDGEMENTS

METHODS = ("auto", "augmecon2", "tree")
MOST_BUDGETS = 50
_LONGEST_MINUTES = 1_000_000


@dataclass(frozen=True, kw_only=True)
class ReliefOptions(SolveOptions):
    """`existing`, `forbidden` and `candidates` are station ids, and overrule the sites' `status`."""

    budget: float = field(metadata={"meaning": "The most that the bases' relief_cost may add up to"})
    full_minutes: float = option(30.0, "A base covers a track in full up to this travel time")
    zero_minutes: float = option(60.0, "From this travel time on, a base adds no cover")
    threshold: float = option(1.0, "A track is covered when the cover from all bases adds up to this")
    speed: float = option(60.0, "Speed in km/h on tracks that have no minutes")
    judgements: tuple[float, ...] = option(
        PUBLISHED_JUDGEMENTS,
        "How many times one outweighs the other: " + ", ".join(f"{a} against {b}" for a, b in PAIRS),
    )
    existing: tuple[str, ...] = option((), "Sites that keep a relief train, beside the required ones")
    forbidden: tuple[str, ...] = option((), "Sites that cannot have one, beside those the case forbids")
    candidates: tuple[str, ...] = option((), "Sites left to the optimiser, whatever their status")
    coverage_weight: float = option(0.5, "Weight of cover in choosing a plan; travel time has the rest")
    plan_number: int | None = option(None, "The plan shown in detail, if not the preferred one")
    sweep: tuple[float, ...] = option((), "Budgets that are compared, each also with plain maximal covering")
    covering_minutes: float | None = option(None, "Reach in plain maximal covering; if not set, full minutes")
    method: str = option("auto", "The search method; all find the same front")
    gap: float = option(0.0, "Plans that are quicker by no more than this may be missed")

    def __post_init__(self) -> None:
        super().__post_init__()
        require_choice("method", self.method, METHODS)
        require_number("budget", self.budget)
        require_number("time for full cover (minutes)", self.full_minutes, 0, _LONGEST_MINUTES)
        require_number("time at which cover ends (minutes)", self.zero_minutes, 0, _LONGEST_MINUTES)
        if self.zero_minutes < self.full_minutes:
            raise InputError(
                f"Cover cannot end at {self.zero_minutes:g} minutes while it is full up to "
                f"{self.full_minutes:g}. Make the zero minutes at least the full minutes."
            )
        require_number("threshold", self.threshold)
        require_number("speed in km/h", self.speed, 1, 1000)
        require_number("coverage weight", self.coverage_weight, 0, 1)
        if self.plan_number is not None:
            require_number("plan number", self.plan_number, 1, whole=True)
        if self.covering_minutes is not None:
            require_number("reach in plain covering (minutes)", self.covering_minutes, 0, _LONGEST_MINUTES)
        self._settle_judgements()
        self._settle_sweep()
        self._settle_stations()

    def _listed(self, name: str) -> tuple[Any, ...]:
        values = getattr(self, name)
        if isinstance(values, str) or not isinstance(values, Iterable):
            raise InputError(f"The option {name} cannot be {values!r}. Give a list.")
        return tuple(values)

    def _settle_judgements(self) -> None:
        judgements = self._listed("judgements")
        if len(judgements) != len(PAIRS):
            pairs = ", ".join(f"{a} against {b}" for a, b in PAIRS)
            raise InputError(f"Give {len(PAIRS)} judgements, not {len(judgements)}: {pairs}.")
        for (first, second), value in zip(PAIRS, judgements, strict=True):
            if not (isinstance(value, int | float) and 0.11 <= value <= 9):  # 0.11 is 1/9 as people type it
                raise InputError(
                    f"The judgement of {first} against {second} cannot be {value!r}. Give 1/9 to 9."
                )
        object.__setattr__(self, "judgements", tuple(map(float, judgements)))

    def _settle_sweep(self) -> None:
        budgets = self._listed("sweep")
        for budget in budgets:
            require_number("budget to compare", budget)
        if len(set(budgets)) > MOST_BUDGETS:
            raise InputError(f"Compare at most {MOST_BUDGETS} budgets, not {len(set(budgets))}.")
        object.__setattr__(self, "sweep", tuple(sorted(set(map(float, budgets)))))

    def _settle_stations(self) -> None:
        listed_under: dict[str, str] = {}
        for name in ("existing", "forbidden", "candidates"):
            stations = tuple(sorted(set(map(str, self._listed(name)))))
            object.__setattr__(self, name, stations)
            for station in stations:
                if (other := listed_under.setdefault(station, name)) != name:
                    raise InputError(f"{station} is listed under both {other} and {name}. Keep it in one.")
