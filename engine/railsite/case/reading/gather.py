"""Finds the tables of a case among files and sheets."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import partial

from railsite.case.reading import limits
from railsite.case.reading.csv_text import table_from_csv
from railsite.case.reading.encoding import decode, guess_code_page, unicode_encoding
from railsite.case.reading.files import File, one_folder
from railsite.case.reading.raw import DOUBT_PREFIX, Findings, RawTable, nearest, quoted, table_from_rows
from railsite.case.reading.sheets import read_sheets
from railsite.case.schema import ANY_TABLES, keyword
from railsite.errors import InputError, InputProblem

_TEXT_SUFFIXES = (".csv", ".tsv", ".txt", ".tab")
_EXTENSIONS = re.compile(r"(\.(csv|tsv|txt|tab|xls[xmb]?|ods))+$", re.IGNORECASE)
# As browsers and spreadsheets name their downloads: "My case - lines (2).csv".
_DECORATION = re.compile(r"^.* - |\s*\(\d+\)$|^\d+[\s._-]+")


def gather_tables(files: list[File], findings: Findings, encoding: str | None = None) -> dict[str, RawTable]:
    files = [file for file in files if file.is_workbook or file.path.suffix.lower() in _TEXT_SUFFIXES]
    files = one_folder(files, lambda file: _table_named(file.path.name)[0] == "stations", "case")
    chosen = {t: files[place] for t, place in _choose([f.path.name for f in files], findings).items()}
    workbooks = [file for file in files if file.is_workbook and file not in chosen.values()]
    if "stations" in chosen:
        workbooks = []
    elif len(workbooks) > 1:
        names = " and ".join(quoted(file.path.name) for file in workbooks[:2])
        raise InputError(f"There is more than one workbook: {names}. Give one of them.")
    limits.check_bytes(sum(f.size for f in [*chosen.values(), *workbooks]), limits.CASE_BYTES, "The case")

    tables: dict[str, RawTable] = {}
    for book in workbooks:
        sheets = read_sheets(book.path.name, book.read(), partial(_choose_with_notes, findings=findings))
        _keep_doubts((str(row[0]) for row in sheets.pop("notes", []) if row), findings)
        tables |= {table: table_from_rows(table, rows, findings) for table, rows in sheets.items()}
    for file in files:
        if file.path.name.lower() == "notes.txt" and file.size < limits.MB:
            _keep_doubts(file.read().decode("utf-8-sig", "replace").splitlines(), findings)
    texts = _decoded(
        {table: file for table, file in chosen.items() if not file.is_workbook}, findings, encoding
    )
    for table, file in chosen.items():
        try:
            if table in texts:
                tables[table] = table_from_csv(table, texts[table], findings)
            else:
                sheets = read_sheets(file.path.name, file.read(), partial(_own_sheet, table))
                tables |= {name: table_from_rows(name, rows, findings) for name, rows in sheets.items()}
        except InputError as error:
            findings.problems.extend(error.problems)
    if not tables and not findings.problems:
        raise InputError(
            InputProblem(
                "No table of a case was found.",
                "A case has CSV files or sheets called stations, tracks, lines and sites; "
                "a GTFS timetable has stops.txt and stop_times.txt.",
            )
        )
    return tables


def holds_tables(files: list[File]) -> bool:
    """Whether a file is named for a table of a case, or a workbook has a case's stations and sites."""
    named = [file for file in files if file.is_workbook or file.path.suffix.lower() in _TEXT_SUFFIXES]
    meanings = [_table_named(file.path.name) for file in named]
    if any(is_exact or table == "stations" for table, is_exact in meanings):
        return True
    sheets: set[str | None] = set()

    def note_titles(titles: Sequence[str]) -> dict[str, int]:
        sheets.update(_table_named(title)[0] for title in titles)
        return {}

    for book in named:
        if book.is_workbook and book.size <= limits.CASE_BYTES:
            with suppress(InputError):
                read_sheets(book.path.name, book.read(), note_titles)
    return {"stations", "sites"} <= sheets


def _table_named(name: str) -> tuple[str | None, bool]:
    """The table that a file or sheet is named for, and whether the name is exactly that."""
    stem = _EXTENSIONS.sub("", name.strip())
    if keyword(stem) in ANY_TABLES:
        return keyword(stem), True
    bare = keyword(_DECORATION.sub("", stem))
    return next((table for table in (bare, f"{bare}s") if table in ANY_TABLES), None), False


def _choose(names: Sequence[str], findings: Findings) -> dict[str, int]:
    meanings = [_table_named(name) for name in names]
    chosen = {}
    for table in ANY_TABLES:
        exact = [place for place, meaning in enumerate(meanings) if meaning == (table, True)]
        places = exact or [place for place, meaning in enumerate(meanings) if meaning[0] == table]
        if len(places) > 1:
            message = f"Both {quoted(names[places[0]])} and {quoted(names[places[1]])} are this table."
            findings.add(InputProblem(message, "Remove or rename one.", table))
        if places:
            chosen[table] = places[0]
    absent = [table for table in ANY_TABLES if table not in chosen]
    for place, name in enumerate(names):
        close = nearest(keyword(_EXTENSIONS.sub("", name)), absent, 0.75)
        if close and place not in chosen.values():
            remedy = f"If it is the {close} table, rename it."
            findings.warnings.append(InputProblem(f"{quoted(name)} is not used.", remedy, close))
    return chosen


def _choose_with_notes(titles: Sequence[str], findings: Findings) -> dict[str, int]:
    return _choose(titles, findings) | ({"notes": titles.index("notes")} if "notes" in titles else {})


def _keep_doubts(notes: Iterable[str], findings: Findings) -> None:
    """An import's doubts stay with its case, until the user deletes them from the notes."""
    findings.doubts += [note for note in notes if note.startswith(DOUBT_PREFIX)][: limits.DOUBTS]


def _own_sheet(table: str, titles: Sequence[str]) -> dict[str, int]:
    """A workbook that is named for one table has it on the sheet of that name, or on the first."""
    return {table: 0} | _choose(titles, Findings())


def _decoded(files: dict[str, File], findings: Findings, named: str | None) -> dict[str, str]:
    data = {table: file.read() for table, file in files.items()}
    encodings = {table: unicode_encoding(content, named) for table, content in data.items()}
    legacy = [table for table, encoding in encodings.items() if encoding is None]
    # One guess for all files, so that a name is spelt the same in each.
    code_page = named or guess_code_page(b"\n".join(data[table] for table in legacy)) if legacy else ""
    texts = {t: decode(content, encodings[t] or code_page) for t, content in data.items()}
    for table, text in texts.items():
        if table in legacy and not named:
            example = re.search(r"\w{0,20}[^\x00-\x7f]\w{0,20}", text)
            word = quoted(example[0] if example else "")
            guess = f"read in the code page {code_page}, a guess that gives {word}."
            remedy = "If that is misspelt, name the encoding, or save the file as CSV UTF-8."
            findings.warnings.append(InputProblem(f"The file is not UTF-8, and was {guess}", remedy, table))
            findings.guess = findings.guess or f"The files were {guess}"
        elif (place := text.find("\ufffd")) >= 0:
            row = text.count("\n", 0, place) + 1
            remedy = f"Is the file really in {named}?" if table in legacy else "Type it again."
            findings.warnings.append(InputProblem("A letter is unreadable.", remedy, table, row))
    return texts
