"""A table as it was found, before any value is understood, and the problems met on the way."""

from __future__ import annotations

import difflib
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from railsite.case.reading import limits
from railsite.case.schema import ANY_TABLES, column_named, keyword
from railsite.errors import InputError, InputProblem

HEADER_SEARCH_ROWS = 50
DOUBT_PREFIX = "Needs a look: "  # starts such a line among the notes that are kept with a case
_LISTED_PER_COLUMN = 100


@dataclass
class Findings:
    """Problems stop a case from being used; warnings do not."""

    problems: list[InputProblem] = field(default_factory=list)
    warnings: list[InputProblem] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)  # found among the notes
    guess: str = ""  # about the encoding
    _counts: Counter[tuple[str | None, str | None]] = field(default_factory=Counter)

    def add(self, problem: InputProblem) -> None:
        self._counts[problem.table, problem.column] += 1
        if self._counts[problem.table, problem.column] <= _LISTED_PER_COLUMN:
            self.problems.append(problem)

    def raise_problems(self) -> None:
        if not self.problems:
            return
        unlisted = [
            InputProblem(
                f"{count - _LISTED_PER_COLUMN:,} more rows have a problem here.",
                "Mend the ones above and check again.",
                table,
                column=column,
            )
            for (table, column), count in self._counts.items()
            if count > _LISTED_PER_COLUMN
        ]
        order = {name: place for place, name in enumerate([None, *ANY_TABLES])}
        problems = list(dict.fromkeys(self.problems)) + unlisted
        raise InputError(sorted(problems, key=lambda p: (order.get(p.table, 0), p in unlisted, p.row or 0)))


@dataclass(frozen=True)
class RawTable:
    """The known columns of one table. Cells are text, numbers or None."""

    name: str
    columns: dict[str, Sequence[Any]]
    rows: Sequence[int]  # each row's number in the user's file
    header_row: int = 1
    delimiter: str = ""  # of a CSV file

    def only(self, indices: Sequence[int]) -> RawTable:
        columns: dict[str, Sequence[Any]] = {
            c: [cells[i] for i in indices] for c, cells in self.columns.items()
        }
        return replace(self, columns=columns, rows=[self.rows[i] for i in indices])


@dataclass(frozen=True)
class Unreadable:
    """Stands in for a spreadsheet cell that has no value, but is not blank either."""

    message: str
    remedy: str


class BadCell(Exception):
    """Carries a message and a remedy."""


def is_blank(cell: object) -> bool:
    return cell is None or (isinstance(cell, str) and not cell.strip())


def quoted(value: object) -> str:
    """A user's value, short enough for a message."""
    text = str(value)
    return repr(text if len(text) <= 60 else f"{text[:57]}...")


def nearest(text: str, options: Iterable[str], cutoff: float = 0.6) -> str | None:
    by_folded = {option.casefold(): option for option in options}
    close = difflib.get_close_matches(text.casefold()[:100], by_folded, n=1, cutoff=cutoff)
    return by_folded[close[0]] if close else None


def find_header(table: str, rows: Sequence[Sequence[Any]]) -> tuple[int, int]:
    """Among a file's first rows, the one that names most of the table's columns, and how many."""
    scores = [len({column_named(table, cell) for cell in row[: limits.COLUMNS]} - {None}) for row in rows]
    best = max(scores, default=0)
    return (scores.index(best) if best else 0), best


def known_columns(table: str, header: Sequence[Any], row: int, findings: Findings) -> dict[str, int]:
    """Where each of the table's columns is in `header`."""
    if len(header) > limits.COLUMNS:
        message = f"The table has more than the limit of {limits.COLUMNS:,} columns."
        raise InputError(InputProblem(message, "Remove the ones you do not need.", table, row))
    places: dict[str, int] = {}
    others = []
    for place, cell in enumerate(header):
        name = column_named(table, cell)
        if name in places:
            findings.add(InputProblem("The header has this column twice.", "Remove one.", table, row, name))
        elif name:
            places[name] = place
        elif not is_blank(cell):
            others.append(str(cell))
    absent = [name for name in ANY_TABLES[table].columns if name not in places]
    for other in others:
        if (table, other) == ("settings", "meaning"):
            continue  # the template's own explanation
        close = nearest(keyword(other), absent, 0.75)
        remedy = f"If you meant {close}, rename it." if close else ""
        findings.warnings.append(InputProblem(f"The column {quoted(other)} is not used.", remedy, table, row))
    return places


def table_from_rows(
    name: str, rows: Sequence[Sequence[Any]], findings: Findings, delimiter: str = ""
) -> RawTable:
    """Rows as a file has them: titles above the header, blank rows and comments are left out."""
    top, score = find_header(name, rows[:HEADER_SEARCH_ROWS])
    if not score:
        top = next((place for place, row in enumerate(rows) if not all(map(is_blank, row))), 0)
    header = rows[top] if rows else []
    places = known_columns(name, header, top + 1, findings)
    width = max((place + 1 for place, cell in enumerate(header) if not is_blank(cell)), default=0)
    kept, numbers = [], []
    for number, row in enumerate(rows[top + 1 :], top + 2):
        if len(row) < width:
            row = [*row, *[None] * (width - len(row))]
        if all(is_blank(row[place]) for place in (places.values() if places else range(len(row)))):
            continue
        if row == header or (str(row[0]).startswith(("#", "```")) and all(map(is_blank, row[1:]))):
            continue
        if delimiter and places and not all(map(is_blank, row[len(header) :])):
            message = f"The row has {len(row)} values, but the header has {len(header)} columns."
            remedy = f"Put quotes round any value that contains {delimiter!r}, such as a name or a number."
            findings.add(InputProblem(message, remedy, name, number))
        kept.append(row)
        numbers.append(number)
    limits.check_rows(name, len(kept))
    columns: dict[str, Sequence[Any]] = {
        column: [row[place] for row in kept] for column, place in places.items()
    }
    return RawTable(name, columns, numbers, top + 1, delimiter)
