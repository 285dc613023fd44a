"""The options that every model's solve takes."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from railsite.errors import InputError

SOLVERS = ("auto", "gurobi", "highs")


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
    gap: float = 0.01
    time_limit: float | None = None
    seed: int = 1

    def __post_init__(self) -> None:
        require_choice("solver", self.solver, SOLVERS)
        require_number("gap (0.01 is 1%)", self.gap, 0, 1)
        require_number("seed", self.seed, 0, 2**63 - 1, whole=True)
        if self.time_limit is not None:
            require_number("time limit in seconds", self.time_limit)
