"""Loads the compiled steps of price ascent. The first time ever, numba compiles them and keeps the code."""

import subprocess
import sys
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from functools import cache
from threading import Lock

from railsite.progress import LEFT_BEHIND, Monitor

Climb = Callable[..., tuple[float, float]]

_SECONDS_TO_LOAD = 2.5  # any longer, and they are being compiled
COMPILE_SCRIPT = "from railsite.depots.prices.kernel import load_climb; load_climb()"
_STARTING = Lock()


def _load() -> Climb:
    from railsite.depots.prices.kernel import load_climb

    return load_climb()


@cache
def _loading() -> tuple[Future[Climb], float]:
    """In a thread of its own, so that a solve can stop while numba is still at work."""
    pool = ThreadPoolExecutor(1, LEFT_BEHIND)
    loading = pool.submit(_load)
    pool.shutdown(wait=False)
    return loading, time.monotonic()


def start_loading() -> tuple[Future[Climb], float]:
    with _STARTING:
        return _loading()


def is_loaded_soon(monitor: Monitor) -> bool:
    """Waits only for as long as loading, without compiling, can take."""
    loading, started = start_loading()
    while time.monotonic() < started + _SECONDS_TO_LOAD and not loading.done() and not monitor.should_stop():
        wait([loading], timeout=0.02)
    return loading.done()


def load_kernel(monitor: Monitor) -> Climb | None:
    """None if `monitor` stopped first."""
    loading, started = start_loading()
    while not wait([loading], timeout=0.02).done:
        stopped = monitor.should_stop()
        if time.monotonic() > started + _SECONDS_TO_LOAD:
            monitor.report("Preparing the solver, once after installing")
            if stopped and monitor.remaining <= 0:
                _finish_elsewhere()
        if stopped:
            return None
    return loading.result()


@cache
def _finish_elsewhere() -> None:
    """This process may be about to exit, and under short time limits none would ever finish compiling."""
    nowhere = subprocess.DEVNULL
    subprocess.Popen(
        [sys.executable, "-P", "-c", COMPILE_SCRIPT], stdin=nowhere, stdout=nowhere, stderr=nowhere
    )
