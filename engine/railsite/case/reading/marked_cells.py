"""Rewrites a zipped workbook, so that what calamine would read as a blank arrives as text.

A blank has a meaning in a case, so an error such as #REF!, a formula without a result and a merged cell
must not pass for one. Calamine also ends the whole process on a sheet that spreads too far to be held.
"""

from __future__ import annotations

import io
import re
import struct
import zipfile
from collections.abc import Iterator

from railsite.case.reading import limits
from railsite.case.reading.raw import quoted

NOT_CALCULATED, AS_ABOVE, TOO_LARGE = (f"\ue000{mark}" for mark in ("formula", "merged", "large"))

_XML_ERROR = re.compile(rb"(<(?:\w+:)?c\s[^>]*?\bt=[\"'])e(?=[\"'])")
_XML_FORMULA = re.compile(
    rb"<((?:\w+:)?)c(\s[^>]*)?>\s*<\1f\b[^>]*?(?:/>|>[^<]*</\1f>)\s*(?:<\1v\s*/>|<\1v></\1v>)?\s*</\1c>"
)
_XML_FILLED = re.compile(rb"""c\s(?:[^>]*?\s)?r=["']([A-Za-z]+)(\d+)[^>]*(?<!/)>(?!</)""")
_XML_CELLS = re.compile(rb"<((?:\w+:)?)sheetData>.*</\1sheetData>", re.DOTALL)

_ODS_CELL = re.compile(rb"<table:table-cell\s[^>]*table:formula=[^>]*>")
_ODS_COVERED = re.compile(
    rb'(table:number-columns-spanned="(?!1")(?:(?!<table:covered).)*?<table:covered-table-cell)'
    rb"|<table:covered-table-cell([^>]*)/>",
    re.DOTALL,
)

# Record types of the binary format, and its error codes.
_ROW, _BLANK, _ERROR, _TEXT, _FORMULA_ERROR, _END_OF_CELLS, _MERGED = 0, 1, 3, 6, 11, 146, 176
_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!"}


def with_marks(name: str, data: bytes) -> bytes:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        unpacked = sum(member.file_size for member in archive.infolist())
        limits.check_bytes(unpacked, limits.WORKBOOK_UNPACKED_BYTES, f"Unpacked, {quoted(name)}")
        with zipfile.ZipFile(output := io.BytesIO(), "w") as marked:
            for part in dict.fromkeys(archive.namelist()):
                content = archive.read(part)
                if part == "content.xml":
                    content = _open_document(content)
                elif part.endswith(".bin") and "worksheets/sheet" in part:
                    content = _binary_sheet(content)
                elif b"sheetData>" in content:
                    content = _xml_sheet(content)
                marked.writestr(part, content)
    return output.getvalue()


def _xml_sheet(xml: bytes) -> bytes:
    def text_cell(prefix: bytes, place: bytes, text: str) -> bytes:
        return b'<%bc %b t="str"><%bv>%b</%bv></%bc>' % (prefix, place, prefix, text.encode(), prefix, prefix)

    def formula(cell: re.Match[bytes]) -> bytes:
        attributes = cell[2] or b""
        if b't="str"' in attributes:
            return cell[0]  # its result is an empty text
        return text_cell(cell[1], b"".join(re.findall(rb'\br="\w+"', attributes)), NOT_CALCULATED)

    def too_large(cells: re.Match[bytes]) -> bytes:
        cell = text_cell(prefix := cells[1], b'r="A1"', TOO_LARGE)
        return b"<%bsheetData><%brow>%b</%brow></%bsheetData>" % (prefix, prefix, cell, prefix, prefix)

    letters, last_row = {b"A"}, 0
    for cell in _XML_FILLED.finditer(xml):
        letters.add(cell[1])
        last_row = max(last_row, int(cell[2]))
    width = max(sum((c - 64) * 26**power for power, c in enumerate(name.upper()[::-1])) for name in letters)
    if last_row * width > limits.SHEET_CELLS:
        return _XML_CELLS.sub(too_large, xml)
    if re.search(rb"t=[\"']e[\"']", xml):
        xml = _XML_ERROR.sub(rb"\1str", xml)
    return _XML_FORMULA.sub(formula, xml) if re.search(rb"[<:]f[ >]", xml) else xml


def _open_document(xml: bytes) -> bytes:
    def as_text(text: str) -> bytes:
        return b' office:value-type="string" office:string-value="%b"' % text.encode()

    def formula(cell: re.Match[bytes]) -> bytes:
        if b'value-type="error"' in cell[0]:  # without a value, its text is read
            bare = re.sub(rb'\s\w+:(?:string-value|value|value-type)="[^"]*"', b"", cell[0])
            return bare.replace(b"table:formula=", b'office:value-type="string" table:formula=', 1)
        if b"value-type=" not in cell[0] and cell[0].endswith(b"/>"):
            return cell[0][:-2] + as_text(NOT_CALCULATED) + b"/>"
        return cell[0]

    def covered(cell: re.Match[bytes]) -> bytes:
        """The first alternative passes over cells that are merged sideways."""
        return cell[1] or b"<table:table-cell%b%b/>" % (cell[2], as_text(AS_ABOVE))

    return _ODS_COVERED.sub(covered, _ODS_CELL.sub(formula, xml))


def _binary_sheet(data: bytes) -> bytes:
    records = list(_records(data))
    merged = [struct.unpack_from("<4I", body) for kind, body in records if kind == _MERGED]
    covered = {
        (row, left)
        for top, last, left, right in merged
        if left == right
        for row in range(top + 1, min(last, len(records) + top) + 1)
    }
    row = last_row = last_column = 0
    for place, (kind, body) in enumerate(records):
        if kind == _ROW:
            row = int.from_bytes(body[:4], "little")
        elif kind <= _FORMULA_ERROR:
            column = int.from_bytes(body[:4], "little")
            if kind in (_ERROR, _FORMULA_ERROR):
                records[place] = _text_record(body, _ERRORS.get(body[8], "#N/A"))
            elif kind == _BLANK and (row, column) in covered:
                records[place] = _text_record(body, AS_ABOVE)
            if records[place][0] != _BLANK:
                last_row, last_column = max(last_row, row), max(last_column, column)
    if (last_row + 1) * (last_column + 1) > limits.SHEET_CELLS:
        records = [record for record in records if record[0] > _FORMULA_ERROR]
        end = records.index((_END_OF_CELLS, b""))
        records[end:end] = [(_ROW, bytes(17)), _text_record(bytes(8), TOO_LARGE)]
    return b"".join(_packed(kind) + _packed(len(body)) + body for kind, body in records)


def _text_record(cell: bytes, text: str) -> tuple[int, bytes]:
    return _TEXT, cell[:8] + struct.pack("<I", len(text)) + text.encode("utf-16-le")


def _records(data: bytes) -> Iterator[tuple[int, bytes]]:
    stream = io.BytesIO(data)

    def number() -> int:
        value = 0
        for shift in range(0, 28, 7):
            (byte,) = stream.read(1)
            value |= (byte & 127) << shift
            if byte < 128:
                break
        return value

    while stream.tell() < len(data):
        yield number(), stream.read(number())


def _packed(number: int) -> bytes:
    """Seven bits to a byte; the eighth says that more follow."""
    return bytes([number]) if number < 128 else bytes([number & 127 | 128]) + _packed(number >> 7)
