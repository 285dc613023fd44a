"""Finds a case and reads it."""

import os
from pathlib import Path

from railsite.case.build import build_case
from railsite.case.csv_text import table_from_csv
from railsite.case.model import Case
from railsite.case.raw import Findings
from railsite.case.schema import TABLES
from railsite.errors import InputError


def read_case(source: str | os.PathLike[str]) -> Case:
    import railsite_data

    path = Path(source)
    if not path.exists() and source in getattr(railsite_data, "NETWORKS", ()):
        path = Path(str(railsite_data.network_folder(str(source))))
    if not path.is_dir():
        raise InputError(f"There is no case or network {str(source)!r}.")
    findings = Findings()
    files = {table: path / f"{table}.csv" for table in TABLES}
    tables = {
        t: table_from_csv(t, f.read_text("utf-8-sig"), findings) for t, f in files.items() if f.exists()
    }
    return build_case(path.resolve().name, tables, findings)
