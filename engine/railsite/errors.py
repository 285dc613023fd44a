"""Errors meant for the user: each says what is wrong and what to do."""

from collections.abc import Iterable
from dataclasses import dataclass

USE_HIGHS = "Use --solver auto or --solver highs."


@dataclass(frozen=True)
class InputProblem:
    """One thing wrong with the input. `row` counts as a spreadsheet does, header included."""

    message: str
    remedy: str = ""
    table: str | None = None
    row: int | None = None
    column: str | None = None

    def __str__(self) -> str:
        parts = (("table", self.table), ("row", self.row), ("column", self.column))
        place = ", ".join(f"{label} {value}" for label, value in parts if value is not None)
        text = f"{self.message} {self.remedy}".strip()
        return f"{place}: {text}" if place else text


class RailsiteError(Exception):
    """Base of every error that is shown as a message, not as a traceback."""

    exit_status = 1


class InputError(RailsiteError):
    """The case or an option is wrong. Carries every problem found."""

    exit_status = 2

    def __init__(self, problems: str | InputProblem | Iterable[InputProblem]) -> None:
        if isinstance(problems, str):
            problems = InputProblem(problems)
        self.problems = (problems,) if isinstance(problems, InputProblem) else tuple(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


class LicenceError(InputError):
    """Gurobi was asked for by name, and its licence does not take the model."""


class AuditError(RailsiteError):
    """A plan failed its independent check, and is withheld. The fault is railsite's, not the input's."""


class NoPlanError(RailsiteError):
    """No feasible plan exists, or none was found in time."""


class SolverError(NoPlanError):
    """A solver refused a model, or broke off."""
