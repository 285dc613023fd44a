"""The thread that starts this process's queued runs, and watches over their workers.

The queue itself is in the store, so several servers share its order and its limit.
"""

import atexit
import logging
import sqlite3
import threading
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from railsite.runs import limits, rows
from railsite.runs.database import ACTIVE, StoreError, UnknownRunError, transaction
from railsite.runs.owners import interrupt, mark_interrupted, this_process
from railsite.runs.process import WorkerProcess

_TICK_SECONDS = 0.1
_REPLY_SECONDS = 0.3  # a worker replies right after it has ended its run; one that does not is still solving
_NICENESS = 4  # on a laptop, the page that shows the first plan shares the cores with its proof
_MOST_SPARES = 2  # a what-if often starts while the one before it is still being proved
_log = logging.getLogger(__name__)


@dataclass
class _Job:
    home: Path
    run_id: str
    workers: int
    deadline: float | None
    worker: WorkerProcess | None = None
    started: float = 0.0  # as the store has it
    seen_started: float = 0.0  # on the monotonic clock, which ignores sleep and adjustments
    told_to_stop: float | None = None


class Supervisor:
    def __init__(self) -> None:
        self._jobs: list[_Job] = []
        self._spares: list[WorkerProcess] = []
        self._thread: threading.Thread | None = None
        self._changed = threading.Condition()

    def add(self, home: Path, run_id: str, workers: int, deadline: float | None) -> None:
        with self._changed:
            self._jobs.append(_Job(home, run_id, workers, deadline))
            if self._thread is None:
                self._thread = threading.Thread(target=self._watch, name="railsite-supervisor", daemon=True)
                self._thread.start()
            self._changed.notify()

    def warm_up(self, spares: int = 1) -> None:
        with self._changed, suppress(OSError):  # a run reports it, should no process start then either
            for worker in [worker for worker in self._spares if not worker.alive]:
                worker.end()
                self._spares.remove(worker)
            while len(self._spares) < spares:
                self._spares.append(WorkerProcess("railsite.runs.worker", _NICENESS))

    def shutdown(self) -> None:
        with self._changed:
            for worker in (*self._spares, *(job.worker for job in self._jobs)):
                if worker is not None:
                    worker.end()
            for home in {job.home for job in self._jobs}:
                with suppress(StoreError):
                    interrupt(this_process(), home)
            self._jobs, self._spares = [], []

    def _watch(self) -> None:
        with self._changed:
            while True:
                # Workers that are done go first, so that their places are free for the queue.
                for job in sorted(self._jobs, key=lambda job: job.worker is None):
                    try:
                        if not self._tend(job):
                            self._drop(job)
                    except UnknownRunError:
                        self._drop(job)
                    except Exception:
                        _log.exception("Cannot look after run %s; trying again", job.run_id)
                        self._changed.wait(2)
                        break
                self._changed.wait(_TICK_SECONDS if self._jobs else None)

    def _drop(self, job: _Job) -> None:
        self._jobs.remove(job)
        spares = min(_MOST_SPARES, job.workers)
        if job.worker is not None:
            _, is_fit = job.worker.reply(_REPLY_SECONDS) or (None, False)
            if is_fit and len(self._spares) < spares:
                self._spares.insert(0, job.worker)
            else:
                job.worker.end()
        if not self._jobs:  # loading a spare beside a solve would take a core from it
            self.warm_up(spares)

    def _tend(self, job: _Job) -> bool:
        """Take the next step for one run. False once it has ended."""
        died = job.worker is not None and not job.worker.alive
        with transaction(job.home) as db:
            row = rows.read(db, job.run_id, f"{ACTIVE} AS active, started, cancel_asked")
            has_turn = job.worker is None and _has_turn(db, job)
        if not row["active"]:
            return False
        if job.worker is None:
            if has_turn:
                return self._start(job)
            if job is next(other for other in self._jobs if other.worker is None and other.home == job.home):
                mark_interrupted(job.home)  # a dead server's runs must not hold their places
            return True
        if died:
            return _fail(job, job.worker.cause_of_death())
        now = time.monotonic()
        if row["started"] != job.started:
            job.started, job.seen_started = row["started"], now
        if row["cancel_asked"] is not None:
            job.told_to_stop = job.told_to_stop or now
            if now - job.told_to_stop > limits.STOP_GRACE_SECONDS:
                return _fail(job, "The solver did not stop when told to, so its process was ended.")
        elif job.deadline is not None and now - job.seen_started > job.deadline:
            reason = f"Stopped after {job.deadline:,.0f} s, the longest that this run may take."
            with transaction(job.home, write=True) as db:
                rows.update_active(db, job.run_id, {"cancel_asked": time.time(), "error": reason})
        return True

    def _start(self, job: _Job) -> bool:
        with transaction(job.home, write=True) as db:
            if not _has_turn(db, job):
                return True
            rows.update_active(db, job.run_id, {"state": "running", "started": time.time()})
        self.warm_up()
        if not self._spares:
            return _fail(job, "No solver process could be started. The machine may be short of memory.")
        job.worker = self._spares.pop(0)
        job.worker.send(str(job.home), job.run_id)
        return True


def _has_turn(db: sqlite3.Connection, job: _Job) -> bool:
    row = rows.read(db, job.run_id, "number, state")
    ahead = db.execute(
        "SELECT COUNT(*) FROM runs WHERE (state = 'running' AND split_from IS NULL) "
        "OR (state = 'queued' AND number < ?)",
        (row["number"],),
    ).fetchone()[0]
    return bool(row["state"] == "queued" and ahead < job.workers)


def _fail(job: _Job, reason: str) -> bool:
    with transaction(job.home, write=True) as db:
        rows.update_active(db, job.run_id, rows.without_result("failed", reason))
    return False


SUPERVISOR = Supervisor()
atexit.register(SUPERVISOR.shutdown)
