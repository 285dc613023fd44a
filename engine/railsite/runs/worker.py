"""The worker process: solves one run, and writes its progress and its end to the store."""

import json
import os
import sys
import threading
import time
import traceback
from contextlib import suppress
from dataclasses import asdict, replace
from queue import SimpleQueue
from typing import Any

from railsite.errors import NoPlanError, RailsiteError
from railsite.models import MODEL_NAMES, has_points, load_model
from railsite.progress import Progress
from railsite.runs import rows, store
from railsite.runs.database import ACTIVE, StoreError, transaction
from railsite.runs.process import kill_descendants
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

    def cancelled(self) -> bool:
        return self.stop_for_all or self.stop_for_some

    def keep_exchanging(self) -> None:
        while True:
            with suppress(StoreError):
                self.exchange()
            time.sleep(_EXCHANGE_SECONDS)

    def exchange(self) -> None:
        with self._exchanging:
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

    def finish(self, ending: dict[str, Any]) -> bool:
        """Write the end of a solve. False if it was cancelled by only some of those who want it."""
        self.exchange()
        with self._exchanging, self._lock, transaction(write=True) as db:
            if ending["state"] == "cancelled" and self.stop_for_some and not self.stop_for_all:
                rows.update(db, ending, f"split_from = ? AND {ACTIVE}", self._run_id)
                # The others get their full time, and the outer deadline moves with it.
                rows.update_active(db, self._run_id, {"started": time.time()})
                self.stop_for_some, self._started, self._history = False, time.monotonic(), []
                return False
            rows.update_active(db, self._run_id, ending)
            return True


def work(run_id: str) -> None:
    link = _Link(run_id)
    threading.Thread(target=link.keep_exchanging, daemon=True).start()
    ending = _solve(run_id, link)
    while not link.finish(ending):
        ending = _better(_solve(run_id, link), ending)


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
        return rows.with_result(
            spec.solve(case, options, on_progress=link.on_progress, cancelled=link.cancelled, **extra)
        )
    except RailsiteError as error:
        if isinstance(error, NoPlanError) and link.cancelled():
            return rows.without_result("cancelled")
        return rows.without_result("failed", str(error))
    except MemoryError:
        return rows.without_result("failed", "Out of memory. Use fewer scenarios or sites.")
    except Exception as error:
        traceback.print_exc()
        return rows.without_result(
            "failed",
            f"A fault in railsite stopped this run ({type(error).__name__}: {error}). "
            "The server's log has the details.",
        )


def _listen(descriptor: int, orders: SimpleQueue[bytes]) -> None:
    """Pass on the server's order. The pipe closes when the server dies, however it dies."""
    with suppress(OSError), open(descriptor, "rb") as pipe:
        for line in pipe:
            orders.put(line)
    _exit(1)


def _exit(status: int) -> None:
    kill_descendants(os.getpid())
    os._exit(status)


def main() -> None:
    # On Windows, loading a library blocks while a thread waits on standard input, so read from a copy.
    descriptor = os.dup(0)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    orders: SimpleQueue[bytes] = SimpleQueue()
    threading.Thread(target=_listen, args=(descriptor, orders), daemon=True).start()
    with suppress(Exception):  # only a head start; the run itself reports any fault
        load_model(MODEL_NAMES[0])
        import railsite.solver.highs  # noqa: F401
    os.environ["RAILSITE_HOME"], run_id = json.loads(orders.get())
    try:
        work(run_id)
    except StoreError as error:
        print(error, file=sys.stderr, flush=True)
        _exit(1)
    _exit(0)


if __name__ == "__main__":
    main()
