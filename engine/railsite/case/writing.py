"""Writes a case as a workbook, a zip or a folder of CSV files."""

from __future__ import annotations

import io
import os
import secrets
import zipfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from railsite.case.columns import case_to_columns
from railsite.case.model import Case
from railsite.case.schema import ANY_TABLES, Table
from railsite.case.typical import TYPICAL
from railsite.errors import InputError
from railsite.workbook import csv_bytes, workbook_bytes

_NOTES = "notes.txt"
_TEXT_COLUMNS = {
    c.name for table in ANY_TABLES.values() for c in table.columns.values() if c.kind != "number"
}


def write_case(
    case: Case, path: str | os.PathLike[str], *, overwrite: bool = False, notes: Sequence[str] = ()
) -> None:
    """Write an .xlsx workbook, a .zip or else a folder of CSV files, with `notes` beside the tables."""
    path = Path(path)
    check_target(path, overwrite)
    if path.suffix.lower() == ".xlsx":
        write_whole(path, case_workbook(case, notes))
    elif path.suffix.lower() == ".zip":
        write_whole(path, zip_bytes(case_files(case, notes)))
    else:
        files = case_files(case, notes)
        for name, content in files.items():
            write_whole(path / name, content)
        for name in {f"{table}.csv" for table in ANY_TABLES} - set(files):
            (path / name).unlink(missing_ok=True)  # left over, it would become part of the case


def check_target(path: Path, overwrite: bool) -> None:
    """Refuse a path that cannot be written, or where something would be lost."""
    is_file = path.suffix.lower() in (".xlsx", ".zip")
    if path.suffix.lower() in (".csv", ".xls", ".xlsm", ".xlsb", ".ods", ".json", ".txt"):
        raise InputError(
            f"A case cannot be written as {path.suffix}. Name an .xlsx file, a .zip or a folder."
        )
    if path.exists() and path.is_dir() == is_file:
        raise InputError(
            f"{path} exists, and is not a {'file' if is_file else 'folder'}. Choose another name."
        )
    taken = [path] if is_file else [path / _NOTES, *(path / f"{table}.csv" for table in ANY_TABLES)]
    if not overwrite and (existing := next((file for file in taken if file.exists()), None)):
        raise InputError(f"{existing} exists already. Choose another name, or replace it with --overwrite.")


def write_whole(path: Path, content: bytes) -> None:
    """Write a file so that a crash or a full disk leaves the old one."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{secrets.token_hex(8)}.tmp")
    try:
        with draft.open("wb") as stream:
            stream.write(content)
            stream.flush()
            os.fsync(stream.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def case_files(case: Case, notes: Sequence[str] = ()) -> dict[str, bytes]:
    files = {}
    for table, columns in case_to_columns(case).items():
        schema = case.schemas[table].columns
        used = {
            name: values
            for name, values in columns.items()
            if schema[name].required or any(value is not None for value in values)
        }
        files[f"{table}.csv"] = csv_bytes(used)
    if notes:
        files[_NOTES] = "".join(f"{' '.join(note.splitlines())}\n" for note in notes).encode("utf-8-sig")
    return files


def zip_bytes(files: Mapping[str, bytes]) -> bytes:
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return output.getvalue()


def case_workbook(case: Case, notes: Sequence[str] = ()) -> bytes:
    """A workbook that is also the template: every table and column, and a sheet that explains them."""
    filled, tables = case_to_columns(case), case.schemas
    sheets: dict[str, dict[str, Any]] = {"read me": _explanation(case, tables)}
    sheets |= {name: filled.get(name, dict.fromkeys(table.columns, ())) for name, table in tables.items()}
    meanings = case.settings.meanings
    sheets["settings"]["meaning"] = [
        _with_typical(case, name, meanings[name]) for name in filled["settings"]["setting"]
    ]
    if notes:
        sheets["notes"] = {"How this case was made": notes}
    return workbook_bytes(sheets, _TEXT_COLUMNS)


def _with_typical(case: Case, name: str, meaning: str) -> str:
    return (
        f"{meaning}. Typical: {TYPICAL[name].text}" if case.in_railway_terms and name in TYPICAL else meaning
    )


def _explanation(case: Case, tables: Mapping[str, Table]) -> dict[str, Any]:
    money = (
        "Money is in one currency, in full."
        if case.in_railway_terms
        else "Money is per year, in one currency."
    )
    rows = [("", "", "", f"Each sheet is one table. {money} This sheet is not read.")]
    for name, table in tables.items():
        rows += [("", "", "", ""), (name, "", "yes" if table.required else "no", table.meaning)]
        rows += [
            (
                "",
                column.name,
                "yes" if column.required and column.blank is None else "no",
                _with_typical(case, column.name, column.meaning),
            )
            for column in table.columns.values()
        ]
    return dict(zip(("Sheet", "Column", "Needed", "Meaning"), zip(*rows, strict=True), strict=True))
