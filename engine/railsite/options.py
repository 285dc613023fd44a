"""The options that every model's solve takes."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, Self

from railsite.errors import InputError

if TYPE_CHECKING:
    from railsite.case import Case

SOLVERS = ("auto", "gurobi", "highs")


class _NotAskedFor(float):
    """A default that reads as a number, and can still be told from the same number when it is asked for."""


USUAL_GAP: float = _NotAskedFor(0.01)


def option(default: object, meaning: str) -> Any:
    """A field of a model's options, with the words that exports put beside its value."""
    return field(default=default, metadata={"meaning": meaning})


def require_choice(name: str, value: object, choices: Sequence[str]) -> None:
    if value not in choices:
        raise InputError(f"The {name} cannot be {value!r}. Choose one of: {', '.join(choices)}.")


def require_number(
    name: str, value: object, lowest: float = 0, highest: float = math.inf, *, whole: bool = False
) -> None:
    """Refuse anything but a finite number from `lowest` to `highest`."""
    kinds = (int,) if whole else (int, float)
    if not (isinstance(value, kinds) and -math.inf < value < math.inf and lowest <= value <= highest):
        span = f"of at least {lowest:,}" if highest == math.inf else f"from {lowest:,} to {highest:,}"
        raise InputError(f"The {name} cannot be {value!r}. Give a {'whole ' if whole else ''}number {span}.")


@dataclass(frozen=True, kw_only=True)
class SolveOptions:
    """Base of each model's options. Fields hold plain JSON values, so that a run can be stored."""

    solver: str = "auto"
    gap: float = USUAL_GAP
    time_limit: float | None = None
    seed: int = 1

    def __post_init__(self) -> None:
        require_choice("solver", self.solver, SOLVERS)
        require_number("gap (0.01 is 1%)", self.gap, 0, 1)
        require_number("seed", self.seed, 0, 2**63 - 1, whole=True)
        if self.time_limit is not None:
            require_number("time limit in seconds", self.time_limit)

    def usual_gap(self, case: Case) -> float:
        return float(USUAL_GAP)

    def for_case(self, case: Case) -> Self:
        """With the gap that is usual for this case, unless one was asked for."""
        return replace(self, gap=self.usual_gap(case)) if isinstance(self.gap, _NotAskedFor) else self
