"""Makes a case from plain tables."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from railsite.case.checking.build import build_case
from railsite.case.model import Case
from railsite.case.reading.raw import DOUBT_PREFIX, Findings
from railsite.case.tables import raw_tables
from railsite.errors import InputProblem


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


def with_report(reading: Reading, report: Sequence[str]) -> Reading:
    """Takes a kept `Reading.report` back. A doubt's stations are found again by their names."""
    stations = reading.case.stations

    def named_in(text: str) -> tuple[str, ...]:
        found = [name for name in dict.fromkeys(stations.names) if len(name) > 2 and name in text]
        whole = set()
        for name in sorted(found, key=len, reverse=True):  # so that Almere Buiten is not also Almere
            text, times = re.subn(rf"(?<!\w){re.escape(name)}(?!\w)", "", text)
            whole |= {name} if times else set()
        return tuple(key for key, name in zip(stations.ids, stations.names, strict=True) if name in whole)

    texts = [line.removeprefix(DOUBT_PREFIX) for line in report if line.startswith(DOUBT_PREFIX)]
    notes = tuple(line for line in report if not line.startswith(DOUBT_PREFIX))
    return replace(reading, notes=notes, doubts=tuple(Doubt(text, named_in(text)) for text in texts))


def read_tables(tables: Mapping[str, Any], name: str) -> Reading:
    findings = Findings()
    return Reading(build_case(name, raw_tables(tables, findings), findings), tuple(findings.warnings))


def case_from_tables(tables: Mapping[str, Any], name: str = "case") -> Case:
    """Validate tables, each a list of row dicts or a DataFrame. Raises InputError with every problem."""
    return read_tables(tables, name).case
