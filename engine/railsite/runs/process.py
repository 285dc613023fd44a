"""One worker process, seen from the server."""

import json
import os
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import psutil

from railsite.children import start_worker


class WorkerProcess:
    """Loads the solvers, waits for one run, solves it and exits.

    Its standard input stays open for as long as the server lives, and it exits when that closes.
    """

    def __init__(self) -> None:
        self._process = start_worker("railsite.runs.worker", stdout=subprocess.DEVNULL, bufsize=0)

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def assign(self, home: Path, run_id: str) -> None:
        assert self._process.stdin is not None
        with suppress(OSError):  # a worker that has died is noticed through `alive`
            self._process.stdin.write(json.dumps([str(home), run_id]).encode() + b"\n")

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
            self._process.stdin.close()

    def cause_of_death(self) -> str:
        status = self._process.returncode
        if status >= 0:
            return f"The solver process ended unexpectedly (exit status {status}). Run it again."
        return (
            f"The solver process was killed (signal {-status}: {signal.strsignal(-status)}). Run it again; "
            "if the machine was short of memory, use fewer scenarios or sites."
        )


def kill_descendants(pid: int) -> None:
    with suppress(psutil.Error):
        for child in psutil.Process(pid).children(recursive=True):
            with suppress(psutil.Error):
                child.kill()
