"""Keeps Ctrl-C with Python while Gurobi solves. Gurobi 13 takes it on any thread, for the whole process."""

import ctypes
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

# Unlike the signal module, these work on any thread and see a handler that C code has set.
_get_handler = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.c_int)(("PyOS_getsig", ctypes.pythonapi))
_set_handler = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.c_int, ctypes.c_void_p)(
    ("PyOS_setsig", ctypes.pythonapi)
)
_lock = threading.Lock()
_handlers: list[int | None] = []  # the process's own, once for each solve that is running


@contextmanager
def ctrl_c_kept() -> Iterator[Callable[[], None]]:
    """Yields a function that takes Ctrl-C back, for the solve's first callback."""
    with _lock:  # during another thread's solve, the handler in force may be Gurobi's
        handler = _handlers[0] if _handlers else _get_handler(signal.SIGINT)
        _handlers.append(handler)

    def take_back() -> None:
        _set_handler(signal.SIGINT, handler)

    try:
        yield take_back
    finally:
        with _lock:
            take_back()
            _handlers.pop()
