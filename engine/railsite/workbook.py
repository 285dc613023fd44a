"""Writes Excel workbooks and CSV files in which text stays text and numbers keep every digit."""

from __future__ import annotations

import csv
import io
import math
import re
import textwrap
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile

import numpy as np

from railsite.errors import InputError

_ILLEGAL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff\ud800-\udfff]")
_ESCAPE = re.compile("_(?=x[0-9A-Fa-f]{4}_)")  # Excel would read it as a character's code
_FORMULA = re.compile(r"[=+@\t\r]|-(?![\d.]+$)")
_EMPTY_VALUE = re.compile(rb"</f><v(?: ?/>|></v>)")
_MOST_ROWS = 1_048_575
_LONGEST_TEXT = 32_767
_WIDEST_COLUMN = 70
_LINE_HEIGHT = 15  # points


@dataclass(frozen=True)
class Formula:
    """The only way to a live cell. `value` is for viewers that do not calculate, such as a preview."""

    text: str  # without the equals sign, and with nothing that a user wrote
    value: float
    number_format: str = "#,##0"


@dataclass(frozen=True)
class Number:
    value: float
    number_format: str = "#,##0"


class Heading(str):
    """Text that is set like the first row."""


def workbook_bytes(
    sheets: Mapping[str, Any], text_columns: Collection[str] = (), wrapped: Collection[str] = ()
) -> bytes:
    """An .xlsx file. Each sheet is a DataFrame, or a mapping from header to that column's values.

    Columns named in `text_columns` are formatted as text, so that Excel keeps a typed 1/3 or 007.
    Sheets named in `wrapped` are for reading: long text takes more lines, and they print one page wide.
    """
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Alignment, Font, PatternFill
    from openpyxl.utils import get_column_letter

    def cell(sheet: Any, value: Any, as_text: bool = False, wraps: bool = False) -> Any:
        if value is None or isinstance(value, bool):
            return value
        if isinstance(value, Formula | Number):
            made = (
                WriteOnlyCell(sheet, f"={value.text}")
                if isinstance(value, Formula)
                else cell(sheet, _plain(value.value))
            )
            made.number_format = value.number_format
            return made
        if isinstance(value, int | float):
            # openpyxl would round to 16 digits, one short of what a float holds.
            written, kind = repr(value).removesuffix(".0"), "n"
        else:
            written, kind = _ESCAPE.sub("_x005F_", _ILLEGAL.sub("", value))[:_LONGEST_TEXT], "s"
        made = WriteOnlyCell(sheet, written)
        made.data_type = kind
        if as_text:
            made.number_format = "@"
        if wraps:
            made.alignment = wrapping
        if isinstance(value, Heading):
            made.font, made.fill = Font("Calibri", 11, bold=True), PatternFill("solid", fgColor="E4EAF1")
        return made

    wrapping = Alignment(horizontal="left", vertical="top", wrap_text=True)
    tables = {title: plain_columns(table) for title, table in sheets.items()}
    for title, columns in tables.items():
        if any(len(values) > _MOST_ROWS for values in columns.values()):
            raise InputError(f"The table {title} has more rows than an Excel sheet holds. Use CSV instead.")
    book = Workbook(write_only=True)
    for title, columns in tables.items():
        sheet = book.create_sheet(
            re.sub(r"[\\/?*\[\]:]", " ", _ILLEGAL.sub("", title))[:28].strip("' ") or "Sheet"
        )
        sheet.freeze_panes = "A2"
        if wraps := title in wrapped:
            sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
            sheet.sheet_properties.pageSetUpPr.fitToPage = True
        for place, (header, values) in enumerate(columns.items(), 1):
            dimension = sheet.column_dimensions[get_column_letter(place)]
            dimension.width = _width(header, values[:200])
            if header in text_columns:
                dimension.number_format = "@"
        sheet.append([cell(sheet, Heading(header)) for header in columns])
        as_text = [header in text_columns for header in columns]
        for number, row in enumerate(zip(*columns.values(), strict=True), 2):
            if wraps:  # not every program fits the rows itself
                lines = max(len(textwrap.wrap(str(value), _WIDEST_COLUMN)) for value in row)
                sheet.row_dimensions[number].height = _LINE_HEIGHT * max(lines, 1)
            sheet.append([cell(sheet, value, text, wraps) for value, text in zip(row, as_text, strict=True)])
    output = io.BytesIO()
    book.save(output)
    return _with_formula_values(output.getvalue(), list(tables.values()))


def _width(header: str, values: list[Any]) -> int:
    """A remark above a column of figures runs on into the empty cells beside it."""
    figures = [f"{value.value:,.0f}" for value in values if isinstance(value, Formula | Number)]
    texts = [value for value in values if isinstance(value, str) and not (figures and len(value) > 20)]
    return min(max(*(len(each) + 3 for each in (header, *figures, *texts)), 12), _WIDEST_COLUMN)


def _with_formula_values(content: bytes, tables: list[dict[str, list[Any]]]) -> bytes:
    """openpyxl leaves a formula's value empty."""
    values = {
        f"xl/worksheets/sheet{number}.xml": [
            cell.value
            for row in zip(*columns.values(), strict=True)
            for cell in row
            if isinstance(cell, Formula)
        ]
        for number, columns in enumerate(tables, 1)
    }
    if not any(values.values()):
        return content
    output = io.BytesIO()
    with ZipFile(io.BytesIO(content)) as source, ZipFile(output, "w", ZIP_DEFLATED) as target:
        for name in source.namelist():
            first, *rest = _EMPTY_VALUE.split(source.read(name))
            filled = zip(values.get(name, ()), rest, strict=True)
            target.writestr(name, first + b"".join(b"</f><v>%r</v>%s" % (float(v), xml) for v, xml in filled))
    return output.getvalue()


def csv_bytes(table: Any) -> bytes:
    """A UTF-8 CSV file, with the byte-order mark by which Excel knows that.

    Text that a spreadsheet would run as a formula gets a leading apostrophe.
    """

    def cell(value: Any) -> Any:
        if isinstance(value, str):
            return f"'{value}" if _FORMULA.match(value) else value
        return repr(value).removesuffix(".0") if isinstance(value, float) else value

    output = io.StringIO()
    columns = [[cell(header), *map(cell, values)] for header, values in plain_columns(table).items()]
    csv.writer(output, lineterminator="\n").writerows(zip(*columns, strict=True))
    return output.getvalue().encode("utf-8-sig", errors="replace")


def plain_columns(table: Any) -> dict[str, list[Any]]:
    if hasattr(table, "notna"):
        table = table.astype(object).where(table.notna(), None)
    return {str(header): list(map(_plain, values)) for header, values in table.items()}


def _plain(value: Any) -> Any:
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else str(value)
    return value if value is None or isinstance(value, int | float | str | Formula | Number) else str(value)
