"""The local pool. Each process is separate, so that a crash costs one point and leaves no orphan."""

import os
import pickle
import subprocess
import threading
from collections.abc import Hashable
from contextlib import suppress
from queue import Empty, SimpleQueue

import psutil

from railsite.children import start_worker
from railsite.progress import Progress
from railsite.studies.workers.tasks import Failure, Outcome, Task

_BYTES_A_SOLVE = 2**30


def default_workers() -> int:
    """One solve a core, memory allowing. A solve has two threads, but seldom keeps both busy."""
    process = psutil.Process()
    cores = len(process.cpu_affinity()) if hasattr(process, "cpu_affinity") else os.cpu_count() or 1
    return max(1, min(cores, psutil.virtual_memory().available // _BYTES_A_SOLVE))


class _Child:
    def __init__(self, news: "SimpleQueue[tuple[_Child, Outcome | Progress | None]]") -> None:
        self.key: Hashable | None = None
        self.process = start_worker("railsite.studies.workers.child", stdout=subprocess.PIPE)
        threading.Thread(target=self._listen, args=(news,), daemon=True).start()

    def _listen(self, news: "SimpleQueue[tuple[_Child, Outcome | Progress | None]]") -> None:
        assert self.process.stdout is not None
        with suppress(EOFError, OSError, pickle.UnpicklingError), self.process.stdout as pipe:
            while True:
                news.put((self, pickle.load(pipe)))
        news.put((self, None))

    def send(self, order: Task | None) -> None:
        assert self.process.stdin is not None
        with suppress(OSError):  # the listener reports a process that has died
            pickle.dump(order, self.process.stdin)
            self.process.stdin.flush()

    def end(self) -> None:
        assert self.process.stdin is not None
        self.process.kill()
        self.process.wait()
        with suppress(OSError):
            self.process.stdin.close()


class ProcessPool:
    def __init__(self, workers: int | None = None) -> None:
        self._most = workers or default_workers()
        self._children: list[_Child] = []
        self._news: SimpleQueue[tuple[_Child, Outcome | Progress | None]] = SimpleQueue()

    def room(self) -> int:
        return self._most - sum(child.key is not None for child in self._children)

    def start(self, key: Hashable, task: Task) -> None:
        child = next((child for child in self._children if child.key is None), None)
        if child is None:
            self._children.append(child := _Child(self._news))
        child.key = key
        child.send(task)

    def collect(self, seconds: float) -> list[tuple[Hashable, Outcome | Progress]]:
        try:
            child, message = self._news.get(timeout=seconds)
        except Empty:
            return []
        key = child.key
        if message is None:
            child.end()
            self._children.remove(child)
            message = Failure(
                f"The solver process ended unexpectedly (status {child.process.returncode}). "
                "If the machine was short of memory, use fewer scenarios or workers.",
                "crash",
            )
        if not isinstance(message, Progress):
            child.key = None
        return [] if key is None else [(key, message)]

    def stop(self) -> None:
        for child in self._children:
            child.send(None)

    def close(self) -> None:
        for child in self._children:
            child.end()
