"""Runs a study: hands its jobs to a pool, and reports each as it finishes."""

import math
import time
from contextlib import closing
from dataclasses import replace
from typing import Any, cast

from railsite.case import Case
from railsite.options import require_number
from railsite.progress import Cancelled, Monitor, OnPartial, OnProgress, Progress
from railsite.studies import wording
from railsite.studies.cluster import ClusterPool
from railsite.studies.ledger import Job, Ledger
from railsite.studies.options import StudyOptions
from railsite.studies.processes import ProcessPool
from railsite.studies.result import StudyResult
from railsite.studies.tasks import Pool, Task

_POLL_SECONDS = 0.05
_STOP_SECONDS = 10.0  # for the running solves to hand in their best plans


def run_study(
    case: Case,
    options: StudyOptions | None = None,
    *,
    on_progress: OnProgress | None = None,
    cancelled: Cancelled | None = None,
    on_partial: OnPartial | None = None,
    workers: int | None = None,
    cluster: str | None = None,
    fresh: bool = False,
    save: bool = True,
    **changes: Any,
) -> StudyResult:
    """Solve every point. Options come as a `StudyOptions`, as keywords, or both.

    Points run in `workers` local processes, or on the Dask scheduler at `cluster`. Each is saved as it
    finishes and is not solved again unless `fresh`; without `save`, the saved runs are left alone.
    `on_partial` gets the study so far, as a record for `StudyResult.from_record`.
    """
    options = replace(options, **changes) if options else StudyOptions(**changes)
    if workers is not None:
        require_number("number of workers", workers, 1, 1024, whole=True)
    monitor = Monitor(None, on_progress, cancelled)
    ledger = Ledger(case, options, reuse=save and not fresh, save=save)
    if ledger.waiting:
        pool: Pool = ProcessPool(workers) if cluster is None else ClusterPool(cluster, workers)
        with closing(pool):
            _work(ledger, pool, monitor, on_partial)
    if error := ledger.error_if_empty():
        raise error
    return ledger.result(monitor.seconds)


def _work(ledger: Ledger, pool: Pool, monitor: Monitor, on_partial: OnPartial | None) -> None:
    running: dict[Job, Task] = {}
    gaps: dict[Job, float | None] = {}
    reported = None
    give_up = math.inf
    while time.monotonic() < give_up:
        if give_up == math.inf and monitor.cancelled():
            give_up = time.monotonic() + _STOP_SECONDS
            pool.stop()
        stopping = give_up < math.inf
        while not stopping and pool.room() > 0 and ledger.waiting:
            job, task = ledger.take()
            running[job] = task
            pool.start(job, task)
        if on_partial and ledger.points != reported:
            reported = list(ledger.points)
            on_partial(ledger.result(monitor.seconds).to_record())
        if not running and (stopping or not ledger.waiting):
            break
        monitor.report(_phase(ledger, list(running), gaps))
        for key, news in pool.collect(_POLL_SECONDS):
            job = cast(Job, key)
            if isinstance(news, Progress):
                gaps[job] = news.gap
            else:
                ledger.finish(job, running.pop(job), news, stopping=stopping)
    for job in running:
        ledger.put_back(job)


def _phase(ledger: Ledger, running: list[Job], gaps: dict[Job, float | None]) -> str:
    done = f"{ledger.total - ledger.remaining(running)} of {ledger.total} solved"
    if len(running) != 1:
        return f"{done}; {f'{len(running)} under way' if running else 'waiting for a worker'}"
    gap = gaps.get(running[0])
    return f"{done}; now {ledger.label(running[0])}" + (
        f" (gap {wording.gap(gap)})" if gap and gap < 1 else ""
    )
