"""Turns a raw table's cells into clean columns, reporting each cell that is wrong."""

from __future__ import annotations

import copy
import datetime
import math
import re
import unicodedata
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import replace
from functools import cache, cached_property
from typing import Any

import numpy as np

from railsite.arrays import Floats, Ints
from railsite.case.checking.numbers import is_ambiguous, marks_shown, plain, readings
from railsite.case.checking.register import Register
from railsite.case.reading import limits
from railsite.case.reading.raw import BadCell, Findings, RawTable, Unreadable, is_blank, quoted
from railsite.case.schema import ANY_TABLES, Column, Table, keyword
from railsite.errors import InputProblem

_INVISIBLE = re.compile("\x1b\\[[0-9;]*m|[\x00-\x08\x0e-\x1b\x7f\u200b\ufeff\ufffe\uffff\ud800-\udfff]")
_ESCAPED_BREAK = re.compile("_x000[9AD]_", re.IGNORECASE)  # Excel's, left in by other programs
_WHOLE_NUMBER = re.compile(r"(-?\d+)[.,]0+")
_TEXT_MARK = re.compile(r"^'+(?=[=+@-]|\d+$)")  # the apostrophe that keeps a spreadsheet from calculating
_ERROR_VALUE = re.compile(r"#(N/A|REF!|VALUE!|DIV/0!|NAME\?|NUM!|NULL!|SPILL!|CALC!)|Err:\d{3}")
_NO_VALUE = {"na", "n/a", "null"}


def clean_text(cell: Any) -> str:
    if cell is None:
        return ""
    if isinstance(cell, float):
        return plain(float(cell))
    text = " ".join(
        unicodedata.normalize("NFC", _INVISIBLE.sub("", _ESCAPED_BREAK.sub(" ", str(cell)))).split()
    )
    return _TEXT_MARK.sub("", text)


def clean_id(cell: Any) -> str:
    """As `clean_text`, and the 12.0 that a spreadsheet made of 12 is 12 again."""
    text = clean_text(cell)
    whole = _WHOLE_NUMBER.fullmatch(text)
    return whole[1] if whole else text


class Cells:
    """Reads one table by column. A wrong cell is reported and becomes '', -1 or NaN."""

    def __init__(
        self, table: RawTable, schema: Table, findings: Findings, others: Sequence[RawTable] = ()
    ) -> None:
        self.table, self.findings, self._others = table, findings, others
        self.schema = schema.columns
        self.size = len(table.rows)
        for name, column in self.schema.items():
            if column.required and name not in table.columns and self.size:
                self.report_missing(name)

    def report_missing(self, column: str) -> None:
        table, remedy = self.table, f"Add it to the header. The columns are: {', '.join(self.schema)}."
        if column == "roads":
            remedy = "Add it to the header, even if no site has a depot today: it marks railway terms."
        self.findings.add(
            InputProblem("The column is missing.", remedy, table.name, table.header_row, column)
        )

    def for_rows(self, indices: Sequence[int]) -> Cells:
        """For reporting on rows that were made from these: position i is the table's `indices[i]`."""
        view = copy.copy(self)
        view.table = replace(self.table, rows=[self.table.rows[index] for index in indices])
        return view

    def report(self, index: int, column: str | None, message: str, remedy: str) -> None:
        self.findings.add(InputProblem(message, remedy, self.table.name, self.table.rows[index], column))

    def warn(self, index: int, column: str | None, message: str, remedy: str = "") -> None:
        problem = InputProblem(message, remedy, self.table.name, self.table.rows[index], column)
        self.findings.warnings.append(problem)

    def warn_once(self, index: int, column: str, message: str, remedy: str = "") -> None:
        """At the first of the rows to which it applies."""
        if all(other.message != message for other in self.findings.warnings):
            self.warn(index, column, message, remedy)

    @property
    def has_problems(self) -> bool:
        return any(problem.table == self.table.name for problem in self.findings.problems)

    def has_problem_in(self, index: int) -> bool:
        place = self.table.name, self.table.rows[index]
        return any((problem.table, problem.row) == place for problem in self.findings.problems)

    def convert(self, name: str, read: Callable[[Any], Any], fallback: Any) -> list[Any]:
        """`read` applied to a column, once for each distinct cell."""
        if name not in self.table.columns:
            return [fallback if self.schema[name].required else read(None)] * self.size
        cells = self.table.columns[name]
        values, errors = {}, {}
        for cell in dict.fromkeys(cells):
            try:
                if isinstance(cell, Unreadable):
                    raise BadCell(cell.message, cell.remedy)
                values[cell] = read(cell)
            except BadCell as error:
                values[cell], errors[cell] = fallback, error.args
        if errors:
            for index, cell in enumerate(cells):
                if cell in errors:
                    self.report(index, name, *errors[cell])
        return list(map(values.__getitem__, cells))

    def _text(self, name: str, cell: Any) -> str:
        column = self.schema[name]
        if isinstance(cell, datetime.date | datetime.time | datetime.timedelta):
            raise BadCell(
                f"The spreadsheet turned this into a date ({cell}).",
                "Format the column as text and type the value again.",
            )
        text = clean_id(cell) if column.kind == "id" else clean_text(cell)
        if not text and column.required:
            raise BadCell("The cell is empty.", f"Fill it in. {column.meaning}.")
        if _ERROR_VALUE.fullmatch(text):
            raise BadCell(f"The cell shows the error {text}.", "Mend its formula, or type the value.")
        if len(text) > limits.TEXT_LENGTH:
            raise BadCell(f"The text is longer than {limits.TEXT_LENGTH} characters.", "Shorten it.")
        return text

    def texts(self, name: str) -> list[str]:
        return self.convert(name, lambda cell: self._text(name, cell), "")

    def choices(self, name: str, options: Sequence[str], hints: Mapping[str, str] | None = None) -> list[str]:
        """One of `options`; blank is the first."""

        def read(cell: Any) -> str:
            text = self._text(name, cell)
            if text and keyword(text) not in options:
                remedy = (hints or {}).get(keyword(text), f"Use one of: {', '.join(options)}.")
                raise BadCell(f"There is no {name} {quoted(text)}.", remedy)
            return keyword(text) or options[0]

        return self.convert(name, read, "")

    def references(self, name: str, register: Register) -> Ints:
        def read(cell: Any) -> int:
            key = self._text(name, cell)
            return register.find(key) if key else -1

        return np.array(self.convert(name, read, -1), dtype=np.int64)

    def report_repeats(self, keys: Sequence[Hashable], column: str, label: Callable[[int], str]) -> None:
        """Rows whose key came before. A key that is None or '' was unreadable."""
        if len(set(keys)) == len(keys):
            return
        first: dict[Hashable, int] = {}
        for index, key in enumerate(keys):
            if key not in (None, "") and first.setdefault(key, index) != index:
                message = f"{label(index)} is a duplicate of row {self.table.rows[first[key]]}."
                self.report(index, column, message, "Remove or change one of the two rows.")

    def numbers(self, name: str) -> Floats:
        column = self.schema[name]
        values = self._plain_numbers(column)
        if values is None:
            mark = cache(lambda: self.decimal_mark(name))
            values = np.array(self.convert(name, lambda cell: _number(cell, column, mark), math.nan), float)
        return values + 0.0  # no negative zero

    def _plain_numbers(self, column: Column) -> Floats | None:
        """The quick way, for a column that is all in range and written as Python would."""
        if column.name not in self.table.columns or self.table.delimiter not in ("", ","):
            return None
        try:
            values = np.fromiter(map(float, self.table.columns[column.name]), float, self.size)
        except (TypeError, ValueError, OverflowError):
            return None
        if not ((values >= column.lowest) & (values <= column.highest)).all():
            return None
        if column.whole and (values % 1).any():
            return None
        return None if self._has_commas and self.decimal_mark(column.name) != "." else values

    @cached_property
    def _has_commas(self) -> bool:
        return any(_has_comma(self.table.columns[column.name]) for column in _number_columns(self.table))

    def decimal_mark(self, name: str) -> str | None:
        """The mark that settles 1,234 and 1.234: shown by the column, its table, or files saved alike."""
        marks = marks_shown(self.table.columns[name], self.schema[name]) or _marks_in(self.table)
        if marks:
            return marks.pop() if len(marks) == 1 else None
        return self.mark_of_similar_files(_has_comma(self.table.columns[name]))

    def mark_of_similar_files(self, has_comma: bool) -> str | None:
        delimiter = self.table.delimiter
        alike = [other for other in self._others if other.delimiter == delimiter not in ("", ",")]
        if marks := set().union(*map(_marks_in, alike)):
            return marks.pop() if len(marks) == 1 else None
        return None if has_comma or delimiter == ";" else "."


def _number_columns(table: RawTable) -> list[Column]:
    columns = ANY_TABLES[table.name].columns
    return [columns[name] for name in table.columns if columns[name].kind == "number"]


def _marks_in(table: RawTable) -> set[str]:
    return set().union(*(marks_shown(table.columns[c.name], c) for c in _number_columns(table)))


def _has_comma(cells: Sequence[Any]) -> bool:
    try:
        return "," in "".join(cells)
    except TypeError:
        return any(isinstance(cell, str) and "," in cell for cell in cells)


def written_number(text: str, column: Column, mark: Callable[[], str | None]) -> float:
    values = readings(text, column)
    if not values:
        finite = " finite" if keyword(text) in ("nan", "inf", "infinity") else ""
        remedy = "Give a number, without a unit" + ("." if column.blank is None else ", or leave it blank.")
        raise BadCell(f"{quoted(text)} is not a{finite} number.", remedy)
    if not is_ambiguous(values):
        return next(iter(values.values()))
    if chosen := mark():
        return values[chosen]
    small, large = sorted(values.values(), key=abs)
    sign = "comma" if "," in text else "point"
    raise BadCell(
        f"{quoted(text)} is ambiguous: the {sign} could be a thousands separator or a decimal {sign}.",
        f"Write {plain(large)} or {small:.4f}.",
    )


def _number(cell: Any, column: Column, mark: Callable[[], str | None]) -> float:
    if is_blank(cell) or (column.blank is not None and str(cell).strip().casefold() in _NO_VALUE):
        if column.blank is None:
            raise BadCell("The cell is empty.", f"Give a number. {column.meaning}.")
        return column.blank
    value = cell if isinstance(cell, float) else written_number(clean_text(cell), column, mark)
    if isinstance(cell, float) and value == column.blank:
        return value  # a program's infinity, for unlimited
    if not math.isfinite(value):
        raise BadCell(f"{quoted(cell)} is not a finite number.", "Give an ordinary number.")
    if value < 0 <= column.lowest:
        raise BadCell(f"{plain(value)} is negative.", f"Give {column.lowest or 'zero'} or more.")
    if not column.lowest <= value <= column.highest:
        remedy = f"Give a number from {column.lowest:,.15g} to {column.highest:,.0f}."
        if value == 0 and column.blank is not None:
            remedy += " If you do not know it, leave it blank."
        if column.name == "year":
            remedy = "Give the year in full, such as 2035."
        if column.name == "probability" and value <= 100:
            remedy = f"Write {value:g}% or {value / 100:g}."
        if column.name == "lat" and abs(value) <= 180:
            remedy += " Are latitude and longitude swapped?"
        raise BadCell(f"{plain(value)} is out of range.", remedy)
    if column.whole and value % 1:
        raise BadCell(f"{plain(value)} is not a whole number.", "Round it.")
    return value
