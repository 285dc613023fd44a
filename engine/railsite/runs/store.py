"""Saved runs: find, save, read, name and delete."""

from __future__ import annotations

import json
import time
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from railsite.errors import NoPlanError
from railsite.home import home_folder
from railsite.models import JOB_KINDS, has_points, is_attached, load_model
from railsite.progress import Progress
from railsite.runs import rows
from railsite.runs.database import StoreError, require_known_format, transaction
from railsite.runs.owners import mark_interrupted
from railsite.runs.record import COLUMNS, Run, read_progress
from railsite.runs.request import Request

if TYPE_CHECKING:
    from railsite.case import Case
    from railsite.options import SolveOptions
    from railsite.results import Result


def find(
    model: str, case: Case, options: SolveOptions, *, name: str = "", hidden: bool = False
) -> str | None:
    """The id of a finished run for exactly this request, which then takes `name`."""
    key, name = Request.of(model, case, options).key, rows.clean_name(name)
    with transaction(write=True) as db:
        return rows.reuse(db, key, active=False, hidden=hidden, name=name)


def save(model: str, result: Result, *, name: str = "", hidden: bool = False) -> str:
    """Keep a result that was solved in this process, and return its id. A study's points are `hidden`."""
    request = Request.of(model, result.case, result.options)
    values = rows.with_result(result) | {"name": rows.clean_name(name), "hidden": hidden}
    with transaction(write=True) as db:
        return rows.insert(db, request, started=time.time() - result.info.seconds, **values)


def get(run_id: str) -> Run:
    """The run as it is now. Cheap enough to poll."""
    run = _read_run(run_id)
    if run.active:
        mark_interrupted()
        run = _read_run(run_id)
    return run


def list_runs(model: str | None = None, *, hidden: bool = False, limit: int | None = None) -> list[Run]:
    """The saved runs, newest first. With `hidden`, the points of studies too."""
    mark_interrupted()
    with transaction() as db:
        found = db.execute(
            f"SELECT {COLUMNS} FROM runs WHERE model = COALESCE(?, model) AND hidden <= ? "
            "ORDER BY number DESC LIMIT ?",
            (model, hidden, -1 if limit is None else limit),
        )
        return [Run.from_row(row) for row in found]


def history(run_id: str) -> list[Progress]:
    """Each better cost or bound so far."""
    return [read_progress(point) for point in _read_json(run_id, "history") or ()]


def partial(run_id: str) -> Any:
    """The record of the result so far, or None. It outlives a crash."""
    return _read_json(run_id, "partial")


def load_input(run_id: str) -> tuple[Case, Any]:
    """The case and the options that the run was given."""
    with transaction() as db:
        row = rows.read(db, run_id, "model, case_hash, options, format_version")
    require_known_format(row["format_version"], f"Run {run_id}")
    spec = load_model(row["model"])
    with _readable(run_id):
        return _load_case(home_folder(), row["case_hash"]), spec.options(**json.loads(row["options"]))


def load_result(run_id: str) -> Any:
    """The run's result, of its model's own class. Recent ones are kept in memory."""
    run = get(run_id)
    if not run.has_result:
        reason = "It has not finished." if run.active else run.error or "It was cancelled before it had one."
        raise NoPlanError(f"Run {run_id} has no plan. {reason}")
    return _load_result(home_folder(), run.id, run.model)


def load_best(run_id: str) -> Any:
    """The run's result, or else the result so far that it has reported, or else None."""
    run = get(run_id)
    if run.has_result:
        return _load_result(home_folder(), run.id, run.model)
    if not (record := partial(run_id)):
        return None
    case, options = load_input(run_id)
    with _readable(run_id):
        return load_model(run.model).result.from_record(case, options, record)


def rename(run_id: str, name: str) -> None:
    name = rows.clean_name(name)
    with transaction(write=True) as db:
        rows.read(db, run_id, "id")
        rows.update(db, {"name": name} | ({"hidden": False} if name else {}), "id = ?", run_id)


def delete(run_id: str) -> None:
    """Stop and remove a run, with the jobs attached to it and the points that no other study uses."""
    mentions = "COALESCE(series.partial, '') || COALESCE(series.result, '')"
    with transaction(write=True) as db:
        row = rows.read(db, run_id, "model")
        if has_points(row["model"]):
            users = (
                "SELECT 1 FROM runs AS series WHERE series.model IN (SELECT value FROM json_each(:kinds)) "
                f"AND instr({mentions}, runs.id)"
            )
            db.execute(
                f"DELETE FROM runs WHERE hidden AND EXISTS ({users} AND series.id = :id) "
                f"AND NOT EXISTS ({users} AND series.id != :id)",
                {"kinds": json.dumps(list(filter(has_points, JOB_KINDS))), "id": run_id},
            )
        attached = db.execute(
            "SELECT id FROM runs WHERE model IN (SELECT value FROM json_each(?)) "
            "AND json_extract(options, '$.run') = ?",
            (json.dumps(list(filter(is_attached, JOB_KINDS))), run_id),
        )
        for gone in (run_id, *(each["id"] for each in attached.fetchall())):
            rows.update_active(db, gone, rows.without_result("cancelled"))
            db.execute("DELETE FROM runs WHERE id = ?", (gone,))
        db.execute("DELETE FROM cases WHERE hash NOT IN (SELECT case_hash FROM runs)")


def _read_run(run_id: str) -> Run:
    with transaction() as db:
        return Run.from_row(rows.read(db, run_id, COLUMNS))


def _read_json(run_id: str, column: str) -> Any:
    with transaction() as db:
        return json.loads(rows.read(db, run_id, column)[0] or "null")


@lru_cache(maxsize=16)
def _load_case(home: Path, case_hash: str) -> Case:
    from railsite.case import load_case

    with transaction(home) as db:
        data = db.execute("SELECT data FROM cases WHERE hash = ?", (case_hash,)).fetchone()[0]
    return load_case(zlib.decompress(data))


@lru_cache(maxsize=16)
def _load_result(home: Path, run_id: str, model: str) -> Result:
    case, options = load_input(run_id)
    with _readable(run_id):
        return load_model(model).result.from_record(case, options, _read_json(run_id, "result"))


@contextmanager
def _readable(run_id: str) -> Iterator[None]:
    try:
        yield
    except (KeyError, TypeError, ValueError, zlib.error) as error:
        raise StoreError(
            f"Run {run_id} cannot be read ({type(error).__name__}: {error}). It is damaged, or comes from a "
            "newer railsite. Upgrade railsite, or delete the run and solve again."
        ) from error
