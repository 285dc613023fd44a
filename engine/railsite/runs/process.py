"""One worker process, seen from the server."""

import os
import pickle
import signal
import subprocess
import sys
import threading
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import Any

import psutil

from railsite.children import start_worker


class WorkerProcess:
    """Runs `module`, which loads the solvers and then takes one order after another.

    Its standard input stays open for as long as the server lives, and it exits when that closes.
    The higher its `niceness`, the more of the processor it leaves to other processes.
    """

    def __init__(self, module: str, niceness: int = 0) -> None:
        self._process = start_worker(module, stdout=subprocess.PIPE)
        if niceness:
            _lower_priority(self._process.pid, niceness)
        self._replies: SimpleQueue[Any] = SimpleQueue()
        threading.Thread(target=self._listen, daemon=True).start()

    def _listen(self) -> None:
        assert self._process.stdout is not None
        with suppress(EOFError, OSError, pickle.UnpicklingError), self._process.stdout as pipe:
            while True:
                self._replies.put(pickle.load(pipe))
        self._replies.put((None, False))

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def send(self, *order: object) -> None:
        assert self._process.stdin is not None
        with suppress(OSError, ValueError):  # a worker that has ended is noticed through `alive`
            pickle.dump(order, self._process.stdin)
            self._process.stdin.flush()

    def reply(self, seconds: float) -> tuple[Any, bool] | None:
        """The answer (None if it died), and whether it is fit for another order. None while it works."""
        with suppress(Empty):
            return self._replies.get(timeout=seconds)
        return None

    def end(self) -> None:
        """Kill it, and whatever it started."""
        if self.alive:
            kill_descendants(self._process.pid)
            self._process.kill()
        if sys.platform != "win32":
            with suppress(OSError):
                os.killpg(self._process.pid, signal.SIGKILL)
        self._process.wait()
        if self._process.stdin is not None:
            with suppress(OSError):
                self._process.stdin.close()

    def cause_of_death(self) -> str:
        status = self._process.returncode
        if status >= 0:
            return f"The solver process ended unexpectedly (exit status {status}). Run it again."
        return (
            f"The solver process was killed (signal {-status}: {signal.strsignal(-status)}). Run it again; "
            "if the machine was short of memory, use fewer scenarios or sites."
        )


def _lower_priority(pid: int, niceness: int) -> None:
    with suppress(psutil.Error):
        worker = psutil.Process(pid)
        worker.nice(psutil.BELOW_NORMAL_PRIORITY_CLASS if psutil.WINDOWS else worker.nice() + niceness)


def kill_descendants(pid: int) -> None:
    with suppress(psutil.Error):
        for child in psutil.Process(pid).children(recursive=True):
            with suppress(psutil.Error):
                child.kill()
