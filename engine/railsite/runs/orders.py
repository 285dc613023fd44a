"""Inside a worker process: takes the server's orders, and answers them one at a time."""

import gc
import os
import pickle
import threading
import traceback
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from queue import SimpleQueue
from typing import Any, NoReturn

import psutil

from railsite.errors import RailsiteError
from railsite.models import MODEL_NAMES, load_model
from railsite.progress import LEFT_BEHIND
from railsite.runs.process import kill_descendants

_MOST_IDLE_BYTES = 500 * 2**20


def serve(perform: Callable[..., object]) -> NoReturn:
    # Work on copies of both pipes: a solver may print, and Windows blocks imports while stdin is read.
    descriptor, answers = os.dup(0), os.fdopen(os.dup(1), "wb")
    nothing = os.open(os.devnull, os.O_RDWR)
    os.dup2(nothing, 0)
    os.dup2(nothing, 1)
    orders: SimpleQueue[tuple[Any, ...]] = SimpleQueue()
    threading.Thread(target=_listen, args=(descriptor, orders), daemon=True).start()
    _get_a_head_start()
    not_solving = set(threading.enumerate())
    order = orders.get()
    gc.freeze()  # only now, to take in what the head start has loaded meanwhile
    while True:
        answer = perform(*order)
        with suppress(OSError):
            pickle.dump((answer, _is_fit_for_more(not_solving)), answers)
            answers.flush()
        del answer
        gc.collect()  # an idle worker must hold no Gurobi licence
        order = orders.get()


def _get_a_head_start() -> None:
    """Any fault is left for the order to report."""
    with suppress(Exception):
        import_module("railsite.solver.highs")
        import_module("railsite.solver.gurobi")
    with suppress(Exception):
        if warm_up := load_model(MODEL_NAMES[0]).warm_up:
            warm_up()


def as_message(error: Exception) -> RailsiteError:
    """What the user is told of any error. Call it while the error is being handled."""
    if isinstance(error, RailsiteError):
        return error
    if isinstance(error, MemoryError):
        return RailsiteError("Out of memory. Use fewer scenarios or sites.")
    traceback.print_exc()
    return RailsiteError(
        f"A fault in railsite stopped this run ({type(error).__name__}: {error}). "
        "The server's log has the details."
    )


def leave(status: int) -> NoReturn:
    kill_descendants(os.getpid())
    os._exit(status)


def _is_fit_for_more(not_solving: set[threading.Thread]) -> bool:
    process, threads = psutil.Process(), set(threading.enumerate()) - not_solving
    still_solving = any(thread.name.startswith(LEFT_BEHIND) for thread in threads)
    return not still_solving and not process.children() and process.memory_info().rss < _MOST_IDLE_BYTES


def _listen(descriptor: int, orders: SimpleQueue[tuple[Any, ...]]) -> None:
    """The pipe closes when the server dies, however it dies."""
    with suppress(EOFError, OSError, pickle.UnpicklingError), open(descriptor, "rb") as pipe:
        while True:
            orders.put(pickle.load(pipe))
    leave(1)
