"""Reads a pasted or uploaded list of sites, which need not have a header."""

import csv
import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from railsite.case.checking.cells import clean_id, clean_text, written_number
from railsite.case.reading import limits
from railsite.case.reading.encoding import decode, guess_code_page, unicode_encoding
from railsite.case.reading.raw import HEADER_SEARCH_ROWS, BadCell, Unreadable, quoted
from railsite.case.reading.sheets import OLD_EXCEL, read_sheets
from railsite.case.schema import RAILWAY_TABLES, keyword
from railsite.errors import InputError, InputProblem

EXAMPLE = "a name, then latitude and longitude unless it is a station, then its roads"
_COLUMNS = RAILWAY_TABLES["sites"].columns
_HEADINGS = {name.replace("_", ""): name for name in (*_COLUMNS, "fleets", "coordinates")} | {
    **dict.fromkeys(("depot", "site", "workshop", "depotname", "sitename"), "name"),
    **dict.fromkeys(("lng", "long", "longitude"), "lon"),
    **dict.fromkeys(("road", "tracks", "roadstoday", "numberofroads"), "roads"),
    **dict.fromkeys(("fleet", "stock", "maintains"), "fleets"),
    "latitude": "lat",
}
_BY_COUNT = ((), ("roads",), ("lat", "lon"), ("lat", "lon", "roads"))
_NUMBER = r"[-+−]?\d+(?:[.,]\d+)?"
_DECIMAL = r"[-+−]?\d+[.,]\d+"
_PAIR = re.compile(rf"({_DECIMAL})\s*[,\s]\s*({_DECIMAL})")  # as maps copy a place
_COMPASS = re.compile(r"(?<![\w.,])(\d+[.,]\d+)\s*(?:°\s*([NESW])?|([NESW]))(?!\w)")
_WITH_UNIT = re.compile(r"(\d+) (?:roads?|tracks?)", re.IGNORECASE)
_NO_SITE = re.compile(r"# |```|totals?:?$", re.IGNORECASE)
_SPACED = re.compile(rf"(.*?)((?:\s+{_NUMBER}){{0,3}})")


class Listed(NamedTuple):
    row: int
    name: str
    cells: dict[str, Any]  # the columns of the sites table that are filled in
    fleets: str


class SiteList(NamedTuple):
    sites: list[Listed]
    notes: list[str]  # what was guessed or left unused


def read_text(text: str) -> SiteList:
    lines = text.lstrip("\ufeff").rstrip("\x1a\x00").replace("\r\r\n", "\n").splitlines()
    limits.check_rows("sites", sum(1 for line in lines if line.strip()) - HEADER_SEARCH_ROWS)
    if any(len(line) > 10_000 or "\0" in line for line in lines):
        raise InputError(f"This is no list of sites. Give a row for each: {EXAMPLE}.")
    try:
        reader = csv.reader(
            (f"{line}\n" for line in lines), delimiter=_delimiter(lines), skipinitialspace=True
        )
        return _read_rows(list(reader))
    except csv.Error:
        raise InputError("A quotation mark is never closed. Close it, or remove it.") from None


def read_file(name: str, data: bytes) -> SiteList:
    """Text, or a workbook's sheet of sites or depots, or else its first."""
    limits.check_bytes(len(data), limits.CASE_BYTES, "The list")
    if data.startswith((b"PK\x03\x04", OLD_EXCEL)):
        return _read_rows(read_sheets(name, data, _sheet_of_sites)["sites"])
    encoding = unicode_encoding(data)
    guess = "" if encoding else guess_code_page(data)
    found = read_text(decode(data, encoding or guess))
    if guess:
        found.notes.append(
            f"The file is not UTF-8, and was read as {guess}. Look whether names are misspelt."
        )
    return found


def _sheet_of_sites(titles: Sequence[str]) -> dict[str, int]:
    return {
        "sites": next((at for at, title in enumerate(titles) if keyword(title) in ("sites", "depots")), 0)
    }


def _delimiter(lines: Sequence[str]) -> str:
    """The comma comes last, as it may be a decimal one."""
    unquoted = [re.sub('"[^"]*"', "", line) for line in lines]
    found = {sign: sum(sign in line for line in unquoted) for sign in "\t;|,"}
    return next(sign for sign, times in found.items() if 2 * times > max(found.values()) or sign == ",")


def _heading(cell: Any) -> str | None:
    return _HEADINGS.get(keyword(re.sub(r"\(.*\)", "", str(cell))).replace("_", ""))


def _read_rows(rows: Sequence[Sequence[Any]]) -> SiteList:
    headings = [list(map(_heading, row)) for row in rows[:HEADER_SEARCH_ROWS]]
    named = [at for at, row in enumerate(headings) if {"name", "station"} & set(row) and _is_header(rows[at])]
    top = named[0] if named else -1
    header = headings[top] if named else None
    found, problems = SiteList([], []), []
    if header:
        pairs = zip(rows[top], header, strict=True)
        if unused := [quoted(cell) for cell, column in pairs if clean_text(cell) and not column]:
            found.notes.append(f"Columns that were not used: {', '.join(unused[:8])}.")
    elif _is_unknown_header(rows):
        top = 0
        found.notes.append("The first row was taken to be a header.")
    for number, row in enumerate(rows[top + 1 :], top + 2):
        texts = ["" if text.casefold() == "n/a" else text for text in map(clean_text, row)]
        if not any(texts) or _NO_SITE.match(texts[0]) or (header and row == rows[top]):
            continue
        try:
            if unreadable := next((cell for cell in row if isinstance(cell, Unreadable)), None):
                raise BadCell(unreadable.message, unreadable.remedy)
            found.sites.append(_listed(number, _by_header(header, texts) if header else _by_order(texts)))
        except BadCell as error:
            problems.append(InputProblem(error.args[0], error.args[1], row=number))
    if problems or not found.sites:
        raise InputError(problems or f"The list is empty. Give a row for each site: {EXAMPLE}.")
    return found


def _is_header(row: Sequence[Any]) -> bool:
    """A site may be called Depot, but then it has figures."""
    return not any(re.fullmatch(_NUMBER, clean_text(cell)) for cell in row)


def _is_unknown_header(rows: Sequence[Sequence[Any]]) -> bool:
    """Words in another language, over the columns in which the next row has figures."""
    if len(rows) < 2 or not _is_header(rows[0]):
        return False
    heads = [clean_text(a) for a, b in zip(*rows[:2], strict=False) if re.fullmatch(_NUMBER, clean_text(b))]
    return bool(heads) and all(head and not re.search(r"\d", head) for head in heads) and len(heads) > 1


def _bare(text: str) -> str:
    """8.6° W is -8.6, and 3 roads are 3."""
    if roads := _WITH_UNIT.fullmatch(text):
        return roads[1]
    return _COMPASS.sub(lambda found: "-" * ((found[2] or found[3]) in ("S", "W")) + found[1], text)


def _by_header(header: Sequence[str | None], texts: Sequence[str]) -> dict[str, str]:
    if any(texts[len(header) :]):
        raise BadCell("The row has more values than the header.", "Put quotes round a value with a comma.")
    cells = {column: text for column, text in zip(header, texts, strict=False) if column and text}
    cells |= {
        column: _bare(cells[column]) for column in cells.keys() & {"lat", "lon", "coordinates", "roads"}
    }
    if both := cells.pop("coordinates", ""):
        if not (pair := _PAIR.fullmatch(both)):
            raise BadCell(f"{quoted(both)} are no coordinates.", "Write them as 39.46, -8.47.")
        cells["lat"], cells["lon"] = pair.groups()
    return cells


def _by_order(texts: Sequence[str]) -> dict[str, str]:
    """A name, numbers, and perhaps fleets."""
    name, *rest = filter(None, texts)
    if not rest and (spaced := _SPACED.fullmatch(name)):
        name, rest = spaced[1], spaced[2].split()
    pairs = [(text, _PAIR.fullmatch(text)) for text in map(_bare, rest)]
    rest = [part for text, pair in pairs for part in (pair.groups() if pair else [text])]
    count = next((at for at, text in enumerate(rest) if not re.fullmatch(_NUMBER, text)), len(rest))
    if count >= len(_BY_COUNT):
        remedy = f"Give {EXAMPLE}. With decimal commas, put semicolons between them."
        raise BadCell(f"{quoted(name)} has {count} numbers.", remedy)
    if count == 3 and rest[0].isdigit() and not rest[2].isdigit():  # the roads come first
        rest[:3] = *rest[1:3], rest[0]
    return {"name": name, "fleets": ", ".join(rest[count:])} | dict(zip(_BY_COUNT[count], rest, strict=False))


def _listed(row: int, texts: dict[str, str]) -> Listed:
    station, fleets = texts.pop("station", ""), texts.pop("fleets", "")
    name = clean_id(texts.pop("name", "") or station)
    if not name:
        raise BadCell("The site has no name.", f"Give {EXAMPLE}.")
    cells: dict[str, Any] = {"station": clean_id(station)} if station else {}
    for column, text in texts.items():
        schema = _COLUMNS[column]
        cells[column] = (
            written_number(text, schema, lambda: None) if schema.kind == "number" else keyword(text)
        )
    if ("lat" in cells) != ("lon" in cells):
        raise BadCell(f"{quoted(name)} has only one coordinate.", "Give both latitude and longitude.")
    return Listed(row, name, cells, fleets)
