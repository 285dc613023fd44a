"""A Dask distributed cluster as a pool. The scheduler gives a lost worker's task to another."""

import json
import threading
import time
import uuid
from collections import deque
from collections.abc import Hashable
from contextlib import suppress
from dataclasses import asdict
from typing import Any

from railsite.depots.workspace import THREADS
from railsite.errors import InputError, RailsiteError
from railsite.progress import Progress
from railsite.runs.record import read_progress
from railsite.studies.workers.tasks import Failure, Outcome, Task, perform

CONNECT_SECONDS = 10.0
NO_WORKER_SECONDS = 120.0
_LOOK_SECONDS = 0.5
_RESUME = "Run it again to go on from the solves that are saved."


def _perform_on_worker(task: Task, channel: str, ticket: str) -> Outcome:
    from distributed import Event, Queue, get_client

    asked: Any = Event(channel, get_client())
    news: Any = Queue(channel, get_client())
    stop, finished = threading.Event(), threading.Event()
    latest: deque[Progress] = deque(maxlen=1)

    def watch() -> None:  # the solver asks and reports too often to go to the scheduler each time
        with suppress(Exception):
            while not finished.wait(_LOOK_SECONDS) and not asked.is_set():
                if latest:
                    news.put(json.dumps([ticket, asdict(latest.pop())]))
        stop.set()

    threading.Thread(target=watch, daemon=True).start()
    try:
        return perform(task, stop.is_set, latest.append)
    finally:
        finished.set()


class ClusterPool:
    def __init__(self, address: str, workers: int | None = None) -> None:
        try:
            from distributed import Client, Event, Queue
        except ImportError:
            raise InputError(
                'A cluster needs Dask. In railsite\'s folder, run: pip install ".[cluster]"'
            ) from None
        try:
            if not address.strip():
                raise ValueError("the address is empty")
            self._client: Any = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            raise InputError(
                f"Cannot reach a Dask scheduler at {address!r} ({error}). "
                "Check that it is running, and give its address as tcp://HOST:PORT."
            ) from None
        self._address, self._most = address, workers
        self._channel = f"railsite-{uuid.uuid4().hex}"
        self._stop: Any = Event(self._channel, self._client)
        self._news: Any = Queue(self._channel, self._client)
        self._heard: list[str] = []
        self._futures: dict[Hashable, Any] = {}
        self._places, self._looked, self._staffed = 0, -_LOOK_SECONDS, time.monotonic()

    def _lost(self) -> RailsiteError:
        return RailsiteError(f"The Dask scheduler at {self._address} no longer answers. {_RESUME}")

    def room(self) -> int:
        """Workers come and go, so the cluster is measured again and again."""
        now = time.monotonic()
        if now - self._looked >= _LOOK_SECONDS:
            try:
                threads = self._client.nthreads()
                self._heard += self._news.get(batch=True)
            except Exception:
                raise self._lost() from None
            self._places, self._looked = sum(max(1, count // THREADS) for count in threads.values()), now
            if self._places:
                self._staffed = now
            elif now - self._staffed > NO_WORKER_SECONDS:
                raise RailsiteError(f"The cluster at {self._address} has no workers. Start some. {_RESUME}")
        return min(self._places, self._most or self._places) - len(self._futures)

    def start(self, key: Hashable, task: Task) -> None:
        try:
            self._futures[key] = self._client.submit(
                _perform_on_worker, task, self._channel, repr(key), pure=False
            )
        except Exception:
            raise self._lost() from None

    def collect(self, seconds: float) -> list[tuple[Hashable, Outcome | Progress]]:
        done = [key for key, future in self._futures.items() if future.done()]
        if not done:
            time.sleep(seconds)
        heard, self._heard = dict(map(json.loads, self._heard)), []
        return [
            *((key, read_progress(heard[repr(key)])) for key in self._futures if repr(key) in heard),
            *((key, outcome) for key in done if (outcome := self._fetch(key)) is not None),
        ]

    def _fetch(self, key: Hashable) -> Outcome | None:
        future = self._futures[key]
        if future.cancelled():
            raise self._lost()
        try:
            outcome: Outcome = future.result(timeout=CONNECT_SECONDS)
        except TimeoutError:  # its worker died holding the answer, which is being worked out again
            return None
        except Exception as error:
            outcome = Failure(
                f"The cluster could not solve this point ({type(error).__name__}: {error}). "
                "Its scheduler and workers all need this version of railsite."
            )
        del self._futures[key]
        return outcome

    def stop(self) -> None:
        with suppress(Exception):  # a scheduler that has gone has nothing left to stop
            self._stop.set()

    def close(self) -> None:
        if self._futures and self._client.status == "running":
            self.stop()
        with suppress(Exception):
            self._client.close(timeout=2)
