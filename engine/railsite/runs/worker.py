"""The worker process: solves a run, and writes its progress and its end to the store."""

import json
import math
import os
import sys
import threading
import time
from contextlib import suppress
from dataclasses import asdict, replace
from typing import Any

from railsite.errors import NoPlanError, RailsiteError
from railsite.models import has_points, load_model
from railsite.progress import Progress
from railsite.runs import limits, rows, store
from railsite.runs.database import ACTIVE, StoreError, transaction
from railsite.runs.orders import as_message, leave, serve
from railsite.runs.record import to_json

_EXCHANGE_SECONDS = 0.1
_LONGEST_HISTORY = 400


class _Link:
    """Carries progress to the store and a cancel back, without making the solver wait for the disk."""

    def __init__(self, run_id: str) -> None:
        self._run_id = run_id
        self._lock = threading.RLock()
        self._started = time.monotonic()
        self._history: list[Progress] = []
        self._unsent: dict[str, Any] = {}
        self._exchanging = threading.Lock()
        self._news = threading.Event()
        self._ended = False
        self.hand_in_at = math.inf  # when the result so far stands in for that of a solve that is late
        self.may_hand_in = False
        self.best_plan: tuple[tuple[str, float | None], ...] = ()
        self.stop_for_all = False
        self.stop_for_some = False

    def on_progress(self, progress: Progress) -> None:
        with self._lock:
            progress = replace(progress, seconds=time.monotonic() - self._started)
            self.best_plan = progress.depots or self.best_plan
            self._unsent["progress"] = asdict(progress)
            last = self._history[-1] if self._history else Progress(0, "")
            if (progress.cost, progress.lower_bound) != (last.cost, last.lower_bound):
                if len(self._history) >= _LONGEST_HISTORY:
                    del self._history[1::2]
                self._history.append(replace(progress, depots=()))
                self._unsent["history"] = self._history

    def on_partial(self, finished: object) -> None:
        with self._lock:
            self._unsent["partial"] = json.loads(to_json(finished))
        self._news.set()

    def cancelled(self) -> bool:
        return self.stop_for_all or self.stop_for_some

    def keep_exchanging(self) -> None:
        while not self._ended:
            self._news.clear()
            with suppress(RailsiteError):
                self.exchange()
                if self.may_hand_in and time.monotonic() > self.hand_in_at:
                    self._hand_in()
            self._news.wait(_EXCHANGE_SECONDS)

    def _hand_in(self) -> None:
        """End the run, and this process, with the result so far, if that has the best plan yet."""
        run, result = store.get(self._run_id), store.load_best(self._run_id)
        if result is None or run.progress is None or run.progress.cost is None:
            return
        if result.summary().get("cost", math.inf) > run.progress.cost + 1e-9 * abs(run.progress.cost):
            return
        ending = rows.with_result(
            result.cut_short("cancelled" if self.stop_for_all else "time_limit", run.seconds)
        )
        with self._exchanging:
            if not self._ended:
                with transaction(write=True) as db:
                    rows.update_active(db, self._run_id, ending)
                leave(0)

    def exchange(self) -> None:
        with self._exchanging:
            if self._ended:
                return
            with self._lock:
                unsent, self._unsent = self._unsent, {}
                if "history" in unsent:
                    unsent["history"] = [asdict(point) for point in self._history]
            with transaction(write=bool(unsent)) as db:
                if unsent:
                    rows.update_active(db, self._run_id, {key: to_json(unsent[key]) for key in unsent})
                asked = dict(
                    db.execute(
                        f"SELECT id, cancel_asked FROM runs WHERE (id = ? OR split_from = ?) AND {ACTIVE}",
                        (self._run_id, self._run_id),
                    ).fetchall()
                )
            self.stop_for_all = asked.pop(self._run_id, "gone") is not None
            self.stop_for_some = self.stop_for_some or bool(asked)
            if self.stop_for_all:
                self.hand_in_at = min(self.hand_in_at, time.monotonic() + limits.LATE_SECONDS)

    def finish(self, ending: dict[str, Any]) -> bool:
        """Write the end of a solve. False if it was cancelled by only some of those who want it."""
        self.may_hand_in = False
        self.exchange()
        with self._exchanging, self._lock, transaction(write=True) as db:
            if ending["state"] == "cancelled" and self.stop_for_some and not self.stop_for_all:
                rows.update(db, ending, f"split_from = ? AND {ACTIVE}", self._run_id)
                # The others get their full time, and the outer deadline moves with it.
                rows.update_active(db, self._run_id, {"started": time.time()})
                self.stop_for_some, self._started, self._history = False, time.monotonic(), []
                return False
            rows.update_active(db, self._run_id, ending)
            self._ended = True
            return True


def work(home: str, run_id: str) -> None:
    os.environ["RAILSITE_HOME"] = home
    link = _Link(run_id)
    threading.Thread(target=link.keep_exchanging, daemon=True).start()
    try:
        ending = _solve(run_id, link)
        while not link.finish(ending):
            ending = _better(_solve(run_id, link), ending)
    except StoreError as error:
        print(error, file=sys.stderr, flush=True)
        leave(1)


def _better(ending: dict[str, Any], earlier: dict[str, Any]) -> dict[str, Any]:
    """A solve that starts again for those who did not cancel may be stopped before it has caught up."""
    if ending["state"] == "cancelled" and "result" in earlier:
        costs = [json.loads(each.get("figures", "{}")).get("cost") for each in (ending, earlier)]
        if "result" not in ending or (None not in costs and costs[1] < costs[0]):
            return earlier | {"finished": ending["finished"]}
    return ending


def _solve(run_id: str, link: _Link) -> dict[str, Any]:
    try:
        model = store.get(run_id).model
        case, options = store.load_input(run_id)
        if link.best_plan and not has_points(model) and hasattr(options, "start"):
            options = replace(options, start=link.best_plan)
        spec = load_model(model)
        extra = {"on_partial": link.on_partial} if spec.shows_partial else {}
        link.hand_in_at = time.monotonic() + (options.time_limit or math.inf) + limits.LATE_SECONDS
        link.may_hand_in = spec.shows_partial and not has_points(model)
        return rows.with_result(
            spec.solve(case, options, on_progress=link.on_progress, cancelled=link.cancelled, **extra)
        )
    except Exception as error:
        if isinstance(error, NoPlanError) and link.cancelled():
            return rows.without_result("cancelled")
        return rows.without_result("failed", str(as_message(error)))


if __name__ == "__main__":
    serve(work)
