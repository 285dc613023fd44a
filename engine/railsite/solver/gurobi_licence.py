"""Gurobi's licence: what it takes, and its environments, which a licence server counts."""

import math
import threading
import weakref
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from functools import cache
from typing import ClassVar, TypeVar

import gurobipy
from gurobipy import GRB

from railsite.errors import USE_HIGHS, LicenceError, RailsiteError, SolverError
from railsite.solver.interrupts import ctrl_c_kept

Answer = TypeVar("Answer")

EVALUATION_LIMIT = 2000
_LICENCE_CODES = (
    GRB.Error.NO_LICENSE,
    GRB.Error.SIZE_LIMIT_EXCEEDED,
    GRB.Error.NETWORK,
    GRB.Error.JOB_REJECTED,
    GRB.Error.CLOUD,
    GRB.Error.CSWORKER,
)


def failure(reason: str, *, licence: bool = False) -> RailsiteError:
    return (LicenceError if licence else SolverError)(f"{reason} {USE_HIGHS}")


def too_large(variables: int, rows: int) -> RailsiteError:
    return failure(
        f"This model needs about {variables:,} variables and {rows:,} constraints, but Gurobi's "
        f"evaluation licence is limited to {EVALUATION_LIMIT:,} of each.",
        licence=True,
    )


@contextmanager
def _in_plain_words() -> Iterator[None]:
    try:
        yield
    except gurobipy.GurobiError as error:
        said = " ".join(str(error).split()).rstrip(".")
        if error.errno in _LICENCE_CODES:
            raise failure(f"Gurobi's licence does not work: {said}.", licence=True) from None
        raise failure(f"Gurobi failed, perhaps on a setting in gurobi.env: {said}.") from None


class Environment:
    """Gurobi lets one thread at a time work on the models of an environment, so they take turns."""

    def __init__(self) -> None:
        with _in_plain_words():
            # Both, as a gurobi.env that asks for a log file turns the first back on.
            self.handle = gurobipy.Env(params={"OutputFlag": 0, "LogToConsole": 0})
        self.thread = threading.current_thread()
        self._lock = threading.Lock()

    @contextmanager
    def turn(self) -> Iterator[None]:
        with self._lock, _in_plain_words():
            yield

    @contextmanager
    def pause(self) -> Iterator[None]:
        """For a callback, whose caller's code may solve other models or wait for other threads."""
        self._lock.release()
        try:
            yield
        finally:
            self._lock.acquire()


class Environments:
    """One for each thread; a new thread inherits that of an ended one. Closed with their last user."""

    _lock = threading.Lock()
    _current: ClassVar["weakref.WeakSet[Environments]"] = weakref.WeakSet()

    def __init__(self) -> None:
        self._open: list[Environment] = []
        weakref.finalize(self, _close, self._open).atexit = False  # a thread may still be solving then

    @classmethod
    def shared(cls) -> "Environments":
        with cls._lock:
            cls._current.add(found := next(iter(cls._current), None) or cls())
            return found

    def for_this_thread(self) -> Environment:
        thread = threading.current_thread()
        with self._lock:
            usable = [each for each in self._open if each.thread is thread]
            usable += [each for each in self._open if not each.thread.is_alive()]
            if not usable:
                self._open.append(Environment())
                return self._open[-1]
            usable[0].thread = thread
            return usable[0]


def _close(environments: list[Environment]) -> None:
    for environment in environments:
        with suppress(gurobipy.GurobiError):
            environment.handle.close()


def off_the_main_thread(work: Callable[[threading.Event], Answer]) -> Answer:
    """On the main thread, Gurobi takes Ctrl-C for itself and prints a line about it.

    `work` should stop once its event is set. It may outlive this call, if that is interrupted early.
    """
    unwanted = threading.Event()
    if threading.current_thread() is not threading.main_thread():
        return work(unwanted)
    with ThreadPoolExecutor(1) as pool:
        try:
            running = pool.submit(work, unwanted)
            while not wait([running], 0.1).done:  # Windows delivers no Ctrl-C to an endless wait
                pass
        finally:
            unwanted.set()
    return running.result()


@cache
def size_limit() -> float:
    """The most variables, and the most rows, that the installed licence takes."""
    environments = Environments.shared()
    environment = environments.for_this_thread()
    return off_the_main_thread(lambda _: _probe(environment))


def _probe(environment: Environment) -> float:
    with environment.turn(), gurobipy.Model(env=environment.handle) as probe:
        probe.addMVar(EVALUATION_LIMIT + 1)
        try:
            with ctrl_c_kept():
                probe.optimize()
        except gurobipy.GurobiError as error:
            if error.errno != GRB.Error.SIZE_LIMIT_EXCEEDED:
                raise
            return EVALUATION_LIMIT
    return math.inf
