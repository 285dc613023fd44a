"""The queue, as a page sees it: submit, wait, cancel, run again."""

from __future__ import annotations

import json
import time
from typing import TYPE_CHECKING

from railsite.errors import RailsiteError
from railsite.home import home_folder
from railsite.models import has_points, load_model
from railsite.runs import limits, rows, store
from railsite.runs.database import transaction
from railsite.runs.owners import mark_interrupted, this_process
from railsite.runs.questions import BACKGROUND_QUESTIONS, QUESTIONS
from railsite.runs.record import Run
from railsite.runs.request import Request

if TYPE_CHECKING:
    from railsite.case import Case
    from railsite.options import SolveOptions


class QueueFullError(RailsiteError):
    """Too many runs are waiting."""


def submit(
    model: str, case: Case, options: SolveOptions, *, client: str = "", name: str = "", fresh: bool = False
) -> str:
    """Solve in a worker process, and return the run's id at once.

    An identical request that is finished or under way gives that run's id, unless `fresh`.
    `client` tells browsers apart, so that one's `cancel` leaves the others their solve.
    """
    from railsite.runs.supervisor import SUPERVISOR

    load_model(model)
    request, name = Request.of(model, case, options), rows.clean_name(name)
    workers, places = limits.worker_count(), limits.queue_length()
    deadline = None if has_points(model) else limits.deadline_seconds(options.time_limit)
    mark_interrupted()
    with transaction(write=True) as db:
        known = None if fresh else rows.reuse(db, request.key, active=True, hidden=False, name=name)
        if known:
            row = rows.read(db, known, "state, clients")
            if row["state"] != "done" and client not in (clients := json.loads(row["clients"])):
                rows.update(db, {"clients": json.dumps([*clients, client])}, "id = ?", known)
            return known
        waiting = db.execute("SELECT COUNT(*) FROM runs WHERE state = 'queued'").fetchone()[0]
        if waiting >= places:
            raise QueueFullError(
                f"The queue is full: {waiting} waiting. Try again shortly, or cancel a run on the Runs page."
            )
        run_id = rows.insert(
            db, request, state="queued", name=name, owner=this_process(), clients=json.dumps([client])
        )
    SUPERVISOR.add(home_folder(), run_id, workers, deadline)
    return run_id


def cancel(run_id: str, client: str | None = None, *, keep_plan: bool = True) -> str:
    """Stop a run and keep its best plan. Returns the id of the run that holds that plan.

    If other clients asked for the same run, it goes on for them and `client` gets a new id.
    Without `client`, it stops for everybody. A client that has moved on passes `keep_plan=False`,
    and then a shared run is not disturbed at all.
    """
    with transaction(write=True) as db:
        row = dict(rows.read(db, run_id, "*"))
        if row["state"] not in ("queued", "running") or row["cancel_asked"] is not None:
            return run_id
        stop = {"cancel_asked": time.time()}
        if row["state"] == "queued":
            stop |= rows.without_result("cancelled")
        clients = json.loads(row["clients"])
        if client is None or len(clients) <= 1:
            rows.update(db, stop, "id = ?", run_id)
            return run_id
        # A refreshed browser comes back as a stranger; it still counts as one of those who asked.
        clients.remove(client if client in clients else clients[0])
        rows.update(db, {"clients": json.dumps(clients)}, "id = ?", run_id)
        if not keep_plan:
            return run_id
        return rows.insert_row(db, row | stop | {"split_from": run_id, "clients": "[]", "name": ""})


def rerun(run_id: str, *, client: str = "") -> str:
    """Solve a saved run's input again, as a new run."""
    run = store.get(run_id)
    return submit(run.model, *store.load_input(run_id), client=client, name=run.name, fresh=True)


def wait(run_id: str, timeout: float | None = None) -> Run:
    """The run once it has ended, or as it is after `timeout` seconds."""
    started = time.monotonic()
    while (run := store.get(run_id)).active and (timeout is None or time.monotonic() - started < timeout):
        time.sleep(0.05)
    return run


def warm_up() -> None:
    """Start spare workers, so that the first solve and the first question need not wait for one."""
    from railsite.runs.supervisor import SUPERVISOR

    SUPERVISOR.warm_up()
    QUESTIONS.warm_up()


def shutdown() -> None:
    """End this process's workers; their runs are marked as interrupted. Also happens at exit."""
    from railsite.runs.supervisor import SUPERVISOR

    SUPERVISOR.shutdown()
    QUESTIONS.shutdown()
    BACKGROUND_QUESTIONS.shutdown()
