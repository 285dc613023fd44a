"""The SQLite file behind the saved runs: its schema, its version and its transactions."""

import sqlite3
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from railsite.errors import InputError
from railsite.home import home_folder

FORMAT_VERSION = 3  # of a run, and of the case in it: 2 brought today's depots, and 3 railway terms
_SCHEMA_VERSION = 1  # of the file, which older releases can so go on using for their own runs
FILE_NAME = "runs.sqlite"
ACTIVE = "state IN ('queued', 'running')"

_SCHEMA = (
    "CREATE TABLE cases (hash TEXT PRIMARY KEY, data BLOB NOT NULL)",
    # The large columns come last, so that a listing never reads them.
    """CREATE TABLE runs (
        number INTEGER PRIMARY KEY AUTOINCREMENT,
        id TEXT NOT NULL UNIQUE,
        request TEXT NOT NULL,
        model TEXT NOT NULL,
        case_hash TEXT NOT NULL,
        case_name TEXT NOT NULL,
        options TEXT NOT NULL,
        format_version INTEGER NOT NULL,
        railsite_version TEXT NOT NULL,
        name TEXT NOT NULL DEFAULT '',
        hidden INTEGER NOT NULL DEFAULT 0,
        state TEXT NOT NULL,
        created REAL NOT NULL,
        started REAL,
        finished REAL,
        owner TEXT,
        clients TEXT NOT NULL DEFAULT '[]',
        cancel_asked REAL,
        split_from TEXT,
        error TEXT NOT NULL DEFAULT '',
        progress TEXT,
        headlines TEXT,
        figures TEXT,
        history TEXT,
        partial TEXT,
        result TEXT
    )""",
    "CREATE INDEX runs_by_request ON runs (request)",
    "CREATE INDEX runs_by_state ON runs (state)",
)
_PATIENCE = 30.0


class StoreError(InputError):
    """The saved runs cannot be read or written."""


class UnknownRunError(InputError):
    """No saved run has this id."""

    def __init__(self, run_id: str) -> None:
        super().__init__(f"There is no saved run {run_id[:40]!r}. It may have been deleted.")


@contextmanager
def transaction(home: Path | None = None, *, write: bool = False) -> Iterator[sqlite3.Connection]:
    """One consistent view of the store. With `write`, no other process writes meanwhile."""
    path = (home or home_folder()) / FILE_NAME
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with closing(sqlite3.connect(path, timeout=_PATIENCE, isolation_level=None)) as db:
            db.row_factory = sqlite3.Row
            _prepare(db, path)
            db.execute("BEGIN IMMEDIATE" if write else "BEGIN")
            yield db
            db.execute("COMMIT")
    except (sqlite3.Error, OSError) as error:
        reason = error.strerror if isinstance(error, OSError) else error
        damaged = type(error) is sqlite3.DatabaseError
        remedy = "Move the file aside to start afresh" if damaged else "Check its permissions and free space"
        raise StoreError(
            f"Cannot use the saved runs in {path}: {reason}. {remedy}, or set RAILSITE_HOME elsewhere."
        ) from error


def require_known_format(version: int, subject: str, newest: int = FORMAT_VERSION) -> None:
    if version > newest:
        raise StoreError(
            f"{subject} was written by a newer railsite (format {version}; this one reads up to "
            f"{newest}). Upgrade railsite, or set RAILSITE_HOME to another folder."
        )


def _prepare(db: sqlite3.Connection, path: Path) -> None:
    version = db.execute("PRAGMA user_version").fetchone()[0]
    require_known_format(version, str(path), _SCHEMA_VERSION)
    db.execute("PRAGMA synchronous = NORMAL")
    if version:
        return
    _use_write_ahead_log(db)
    db.execute("BEGIN IMMEDIATE")
    if not db.execute("PRAGMA user_version").fetchone()[0]:
        for statement in _SCHEMA:
            db.execute(statement)
        db.execute(f"PRAGMA user_version = {_SCHEMA_VERSION}")
    db.execute("COMMIT")


def _use_write_ahead_log(db: sqlite3.Connection) -> None:
    """SQLite does not wait for this switch when two processes make the file together."""
    give_up = time.monotonic() + _PATIENCE
    while True:
        try:
            db.execute("PRAGMA journal_mode = WAL")
            return
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode & 0xFF != sqlite3.SQLITE_BUSY or time.monotonic() > give_up:
                raise
            time.sleep(0.02)
