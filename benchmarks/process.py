"""Runs one command as a process of its own, and measures it from start to exit."""

import compileall
import json
import re
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import psutil

import railsite
from railsite.depots.lagrangian.loading import COMPILE_COMMAND


@dataclass
class Measured:
    seconds: float = 0.0
    peak_gb: float = 0.0
    first_plan_seconds: float = float("inf")
    first_plan_cost: float = float("inf")
    answer: dict[str, Any] = field(default_factory=dict)


def measure(*arguments: object, interrupt_after: float | None = None) -> Measured:
    """`arguments` follow `python`. The command prints one JSON object, and progress on standard error."""
    found, started, output = Measured(), time.perf_counter(), []
    command = [sys.executable, *map(str, arguments)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as child:

        def watch_progress() -> None:
            for line in child.stderr or ():
                if (best := re.search(r"best ([\d,.]+)", line)) and found.first_plan_cost == float("inf"):
                    found.first_plan_seconds = time.perf_counter() - started
                    found.first_plan_cost = float(best[1].replace(",", ""))

        readers = [
            threading.Thread(target=watch_progress),
            threading.Thread(target=output.extend, args=[child.stdout]),
        ]
        for reader in readers:
            reader.start()
        watched = psutil.Process(child.pid)
        while child.poll() is None:
            with suppress(psutil.Error):
                found.peak_gb = max(found.peak_gb, watched.memory_info().rss / 1e9)
            if interrupt_after is not None and time.perf_counter() - started >= interrupt_after:
                child.send_signal(signal.SIGINT)
                interrupt_after = None
            time.sleep(0.02)
        found.seconds = time.perf_counter() - started
        for reader in readers:
            reader.join()
    found.answer = json.loads("".join(output))
    return found


def compile_first() -> None:
    """Bytecode and the solver's compiled steps are made once, when installing: no figure includes that."""
    compileall.compile_dir(Path(railsite.__file__).parent, quiet=1)
    subprocess.run(COMPILE_COMMAND, check=True)


def solve(case: object, *flags: object, interrupt_after: float | None = None) -> Measured:
    """`railsite solve` on HiGHS, saving the run as usual but never answering from the store."""
    command = ("-m", "railsite", "solve", case, "--solver", "highs", "--fresh", "--json", *flags)
    return measure(*command, interrupt_after=interrupt_after)
