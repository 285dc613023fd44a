"""Hands an agenda's jobs to a pool, and reports each as it gets on."""

import math
import time
from contextlib import closing
from typing import Any

from railsite.options import require_number
from railsite.progress import Monitor, OnPartial, Progress
from railsite.results import percent_rounded_up
from railsite.studies.workers.agenda import Agenda
from railsite.studies.workers.cluster import ClusterPool
from railsite.studies.workers.processes import ProcessPool
from railsite.studies.workers.tasks import Failure, Outcome, Pool, Task

_POLL_SECONDS = 0.05
_NEWS_SECONDS = 1.5  # each report redraws a page, so plans that are still being proved wait for this
_STOP_SECONDS = 10.0  # for the running solves to hand in their best plans


def dispatch(
    agenda: Agenda[Any],
    monitor: Monitor,
    on_partial: OnPartial | None,
    workers: int | None,
    cluster: str | None,
) -> None:
    """Work in `workers` local processes, or on the Dask scheduler at `cluster`, until done or cancelled."""
    if workers is not None:
        require_number("number of workers", workers, 1, 1024, whole=True)
    if agenda.waiting:
        pool: Pool = ProcessPool(workers) if cluster is None else ClusterPool(cluster, workers)
        with closing(pool):
            _Dispatcher(agenda, pool, monitor, on_partial).work()


class _Dispatcher:
    def __init__(
        self, agenda: Agenda[Any], pool: Pool, monitor: Monitor, on_partial: OnPartial | None
    ) -> None:
        self._agenda, self._pool, self._monitor, self._on_partial = agenda, pool, monitor, on_partial
        self._running: dict[Any, Task] = {}
        self._gaps: dict[Any, float | None] = {}
        self._crashed: set[Any] = set()
        self._give_up = math.inf
        self._report_at = -math.inf

    @property
    def _stopping(self) -> bool:
        return self._give_up < math.inf

    def work(self) -> None:
        while time.monotonic() < self._give_up:
            if not self._stopping and self._monitor.cancelled():
                self._give_up = time.monotonic() + _STOP_SECONDS
                self._pool.stop()
            while not self._stopping and self._pool.room() > 0 and (taken := self._agenda.take()):
                self._running[taken[0]], self._report_at = taken[1], -math.inf
                self._pool.start(*taken)
            if self._on_partial and time.monotonic() >= self._report_at:
                self._report_at = math.inf
                self._on_partial(self._agenda.result(self._monitor.seconds).to_record())
            if not self._running and (self._stopping or not self._agenda.waiting):
                break
            self._monitor.report(self._phase())
            for job, news in self._pool.collect(_POLL_SECONDS):
                if not isinstance(news, Progress):
                    self._finish(job, news)
                elif news.cost is not None:
                    self._gaps[job] = news.gap
                    self._agenda.hear(job, news)
                    self._report_at = min(self._report_at, time.monotonic() + _NEWS_SECONDS)
        for job in self._running:
            self._agenda.put_back(job)

    def _finish(self, job: Any, outcome: Outcome) -> None:
        task, self._report_at = self._running.pop(job), -math.inf
        if isinstance(outcome, Failure):
            retry = outcome.cause == "crash" and job not in self._crashed
            self._crashed.add(job)
            again = retry or (self._stopping and outcome.cause != "infeasible")
        else:
            # Bounds that were cut short would pass for finished ones; a record has its own status.
            again = self._stopping and not isinstance(outcome, dict)
        if again:
            self._agenda.put_back(job)
        else:
            self._agenda.finish(job, task, outcome)

    def _phase(self) -> str:
        running = list(self._running)
        done = "{} of {} solved".format(*self._agenda.tally(running))
        if len(running) != 1:
            return f"{done}; {f'{len(running)} under way' if running else 'waiting for a worker'}"
        gap = self._gaps.get(running[0])
        return f"{done}; now {self._agenda.label(running[0])}" + (
            f" (gap {percent_rounded_up(gap)})" if gap and gap < 1 else ""
        )
