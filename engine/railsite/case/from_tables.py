"""Makes a case from plain tables."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from railsite.case.checking.build import build_case
from railsite.case.model import Case
from railsite.case.reading.raw import Findings
from railsite.case.tables import raw_tables
from railsite.errors import InputProblem


@dataclass(frozen=True)
class Reading:
    """A case, what looked odd in it, and what was assumed if it was made from a timetable."""

    case: Case
    warnings: tuple[InputProblem, ...] = ()
    notes: tuple[str, ...] = ()
    is_partial: bool = False  # the files only replaced some tables of another case


def read_tables(tables: Mapping[str, Any], name: str) -> Reading:
    findings = Findings()
    return Reading(build_case(name, raw_tables(tables, findings), findings), tuple(findings.warnings))


def case_from_tables(tables: Mapping[str, Any], name: str = "case") -> Case:
    """Validate tables, each a list of row dicts or a DataFrame. Raises InputError with every problem."""
    return read_tables(tables, name).case
