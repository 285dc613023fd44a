"""The writes to a run's row that the store, the queue and the workers share."""

from __future__ import annotations

import secrets
import sqlite3
import time
import zlib
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from railsite import __version__
from railsite.errors import InputError
from railsite.models import is_attached
from railsite.progress import NOT_READY
from railsite.runs.database import ACTIVE, FORMAT_VERSION, UnknownRunError
from railsite.runs.record import to_json
from railsite.runs.request import Request

if TYPE_CHECKING:
    from railsite.results import Result

LONGEST_NAME = 120


def new_id() -> str:
    # No vowels, so no words; a letter first, so that no spreadsheet reads it as a number.
    letters = "bcdfghjkmnpqrstvwxz"
    return secrets.choice(letters) + "".join(secrets.choice(f"{letters}23456789") for _ in range(9))


def clean_name(name: str) -> str:
    name = " ".join(name.encode(errors="replace").decode().split())
    if len(name) > LONGEST_NAME:
        raise InputError(f"The name has {len(name)} characters. Use at most {LONGEST_NAME}.")
    return name


def read(db: sqlite3.Connection, run_id: str, columns: str) -> sqlite3.Row:
    row: sqlite3.Row | None = None
    if run_id.isascii():
        row = db.execute(f"SELECT {columns} FROM runs WHERE id = ?", (run_id,)).fetchone()
    if row is None:
        raise UnknownRunError(run_id)
    return row


def insert(db: sqlite3.Connection, request: Request, **values: Any) -> str:
    """Add a run for `request`. Its case is kept once, however many runs use it."""
    if not db.execute("SELECT 1 FROM cases WHERE hash = ?", (request.case_hash,)).fetchone():
        db.execute("INSERT INTO cases VALUES (?, ?)", (request.case_hash, zlib.compress(request.case_data)))
    asked = {
        "request": request.key,
        "model": request.model,
        "case_hash": request.case_hash,
        "case_name": request.case_name,
        "options": request.options,
        "format_version": FORMAT_VERSION,
        "railsite_version": __version__,
        "created": time.time(),
    }
    return insert_row(db, asked | values | ({"hidden": True} if is_attached(request.model) else {}))


def insert_row(db: sqlite3.Connection, values: dict[str, Any]) -> str:
    values = values | {"id": new_id(), "number": None}
    marks = ", ".join("?" * len(values))
    db.execute(f"INSERT INTO runs ({', '.join(values)}) VALUES ({marks})", tuple(values.values()))
    return str(values["id"])


def update(db: sqlite3.Connection, values: dict[str, Any], where: str, *arguments: object) -> None:
    assignments = ", ".join(f"{column} = ?" for column in values)
    db.execute(f"UPDATE runs SET {assignments} WHERE {where}", (*values.values(), *arguments))


def update_active(db: sqlite3.Connection, run_id: str, values: dict[str, Any]) -> None:
    """Change an unfinished run and those split from it. A finished run never changes."""
    update(db, values, f"(id = ? OR split_from = ?) AND {ACTIVE}", run_id, run_id)


def with_result(result: Result) -> dict[str, Any]:
    """The columns of a run that ends with `result`."""
    figures = {key: value for key, value in result.summary().items() if not isinstance(value, list | dict)}
    return {
        "state": "cancelled" if result.status == "cancelled" else "done",
        "finished": time.time(),
        "headlines": to_json(result.headlines()),
        "figures": to_json(figures),
        "history": to_json([asdict(point) for point in result.info.history]),
        "result": to_json(result.to_record()),
    }


def without_result(state: str, error: str = "") -> dict[str, Any]:
    """The columns of a run that ends with no plan."""
    return {"state": state, "finished": time.time()} | ({"error": error} if error else {})


def reuse(db: sqlite3.Connection, key: str, *, active: bool, hidden: bool, name: str = "") -> str | None:
    """The run that answers the request `key`, if any. Asking for a study's point brings it into the list."""
    running = f"OR ({ACTIVE} AND cancel_asked IS NULL)" if active else ""
    # A run that spent its time limit waiting for the compiler is no answer to the next request.
    done = "(state = 'done' AND NOT instr(COALESCE(result, ''), ?))"
    row = db.execute(
        f"SELECT id, name, hidden, model FROM runs WHERE request = ? AND ({done} {running}) "
        "ORDER BY state = 'done' DESC, number DESC LIMIT 1",
        (key, NOT_READY),
    ).fetchone()
    if row is None:
        return None
    if row["hidden"] and not hidden and not is_attached(row["model"]):
        update(db, {"hidden": False}, "id = ?", row["id"])
    if name and row["name"] and name != row["name"]:
        # The earlier name is somebody's work too, so the new one goes on a copy.
        return _named_copy(db, row["id"], name)
    if name:
        update(db, {"name": name}, "id = ?", row["id"])
    return str(row["id"])


def _named_copy(db: sqlite3.Connection, run_id: str, name: str) -> str | None:
    original = dict(read(db, run_id, "*"))
    if original["state"] != "done":
        return None
    same = db.execute(
        "SELECT id FROM runs WHERE request = ? AND name = ? AND state = 'done'", (original["request"], name)
    ).fetchone()
    return str(same["id"]) if same else insert_row(db, original | {"name": name, "created": time.time()})
