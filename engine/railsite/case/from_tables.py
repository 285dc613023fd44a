"""Makes a case from plain tables."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from railsite.case.checking.build import build_case
from railsite.case.model import Case
from railsite.case.reading.raw import Findings
from railsite.case.tables import raw_tables
from railsite.errors import InputProblem

DOUBT_PREFIX = "Needs a look: "


@dataclass(frozen=True)
class Doubt:
    """A repair, a guess or a loss that a person should look at, and where it is on the map."""

    text: str
    stations: tuple[str, ...] = ()  # ids in the case
    points: tuple[tuple[float, float], ...] = ()  # latitude and longitude of places that are not in it

    def __str__(self) -> str:
        return self.text


@dataclass(frozen=True)
class Reading:
    """A case, what looked odd in it, and what was assumed if it was made from a timetable."""

    case: Case
    warnings: tuple[InputProblem, ...] = ()
    notes: tuple[str, ...] = ()
    is_partial: bool = False  # the files only replaced some tables of another case
    doubts: tuple[Doubt, ...] = ()  # the most important first; not repeated in the notes
    guess: str = ""  # about the files' encoding; also among the warnings

    @property
    def report(self) -> tuple[str, ...]:
        """What to keep beside the tables: the doubts, then the notes."""
        return (*(DOUBT_PREFIX + doubt.text for doubt in self.doubts), *self.notes)


def read_tables(tables: Mapping[str, Any], name: str) -> Reading:
    findings = Findings()
    return Reading(build_case(name, raw_tables(tables, findings), findings), tuple(findings.warnings))


def case_from_tables(tables: Mapping[str, Any], name: str = "case") -> Case:
    """Validate tables, each a list of row dicts or a DataFrame. Raises InputError with every problem."""
    return read_tables(tables, name).case
