"""What a result works out only when asked, done in worker processes so that one user slows no other."""

from __future__ import annotations

import atexit
import hashlib
import math
import pickle
import threading
import time
from collections import OrderedDict
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from typing import TYPE_CHECKING, Any, ParamSpec, TypeVar
from weakref import WeakKeyDictionary

from railsite.errors import RailsiteError
from railsite.results import Result
from railsite.runs import limits
from railsite.runs.record import to_json

if TYPE_CHECKING:
    from railsite.runs.process import WorkerProcess

Arguments = ParamSpec("Arguments")
Answer = TypeVar("Answer")

_MOST_ANSWERS = 128
_BACKGROUND_NICENESS = 12
_SLOW_SECONDS = 0.5  # then another worker is loaded, for whatever is asked meanwhile
_RETRY_SECONDS = 10.0  # a page that polls must get to see a failure before the question is put again


class Questions:
    """A worker holds 100 MB or more. In the `background` nobody waits, so there are fewer."""

    def __init__(self, *, background: bool = False) -> None:
        self._background = background
        self._changed = threading.Condition()
        self._idle: list[WorkerProcess] = []
        self._busy: list[WorkerProcess] = []
        self._answers: OrderedDict[tuple[bytes, str], Future[Any]] = OrderedDict()
        self._retry_at: WeakKeyDictionary[Future[Any], float] = WeakKeyDictionary()
        self._packed: WeakKeyDictionary[Result, tuple[bytes, bytes]] = WeakKeyDictionary()

    def ask(self, method: Callable[..., Any], arguments: tuple, keywords: dict[str, Any]) -> Future[Any]:
        result = getattr(method, "__self__", None)
        if not isinstance(result, Result):
            raise TypeError(f"{method!r} is not a method of a result")
        most = limits.worker_count() if self._background else limits.question_worker_count()
        digest, packed = self._packed.get(result) or self._packed.setdefault(result, _pack(result))
        call = (method.__name__, arguments, dict(sorted(keywords.items())))
        key = digest, repr(call)
        with self._changed:
            answer = self._answers.pop(key, None)
            if answer is None or time.monotonic() > self._retry_at.get(answer, math.inf):
                answer = Future()
                answer.set_running_or_notify_cancel()  # shared, so nobody may cancel it
                order = packed, pickle.dumps(call)
                threading.Thread(target=self._answer, args=(answer, order, most), daemon=True).start()
            self._answers[key] = answer
            if len(self._answers) > _MOST_ANSWERS:
                self._answers.popitem(last=False)
        return answer

    def warm_up(self) -> None:
        from railsite.runs.process import WorkerProcess

        with self._changed, suppress(OSError):  # a question reports it, should no process start then either
            for worker in [worker for worker in self._idle if not worker.alive]:
                worker.end()
                self._idle.remove(worker)
            if not self._idle:
                niceness = _BACKGROUND_NICENESS if self._background else 0
                self._idle.append(WorkerProcess("railsite.runs.question_worker", niceness))

    def shutdown(self) -> None:
        with self._changed:
            for worker in (*self._idle, *self._busy):
                worker.end()
            self._idle, self._busy = [], []
            self._answers.clear()

    def _answer(self, answer: Future[Any], order: tuple[bytes, bytes], most: int) -> None:
        try:
            value = pickle.loads(self._put(order, most))
            if isinstance(value, RailsiteError):
                raise value
        except Exception as error:
            with self._changed:
                self._retry_at[answer] = time.monotonic() + _RETRY_SECONDS
            answer.set_exception(error)
        else:
            answer.set_result(value)

    def _put(self, order: tuple[bytes, bytes], most: int) -> bytes:
        with self._changed:
            self._changed.wait_for(lambda: len(self._busy) < most)
            self.warm_up()
            if not self._idle:
                raise RailsiteError("No solver process could be started. The machine may be short of memory.")
            self._busy.append(worker := self._idle.pop(0))
        worker.send(*order)
        if (reply := worker.reply(_SLOW_SECONDS)) is None:
            with self._changed:
                if worker in self._busy and len(self._busy) < most and not self._background:
                    self.warm_up()
            reply = worker.reply(limits.deadline_seconds(None))
        value, is_fit = reply or (None, False)
        with self._changed:
            if worker in self._busy:
                self._busy.remove(worker)
                if is_fit and len(self._idle) < (1 if self._background else 2):
                    self._idle.insert(0, worker)
                else:
                    worker.end()
            self._changed.notify_all()
        if value is None:
            raise RailsiteError(worker.cause_of_death() if reply else "This took too long, and was stopped.")
        return value


def _pack(result: Result) -> tuple[bytes, bytes]:
    """A digest of the result's contents, and what a worker needs to rebuild it."""
    from railsite.case import dump_case

    case, record = dump_case(result.case), to_json(result.to_record())
    digest = hashlib.sha256(case + repr(result.options).encode() + record.encode()).digest()
    return digest, pickle.dumps((type(result), case, result.options, record))


QUESTIONS, BACKGROUND_QUESTIONS = Questions(), Questions(background=True)
atexit.register(QUESTIONS.shutdown)
atexit.register(BACKGROUND_QUESTIONS.shutdown)


def ask(
    method: Callable[Arguments, Answer], /, *arguments: Arguments.args, **keywords: Arguments.kwargs
) -> Future[Answer]:
    """Call a method of a result in a worker process: `ask(result.scenario, "s3").result()`.

    Returns at once. Recent answers are remembered by the result's contents and the arguments,
    which must be plain values.
    """
    return QUESTIONS.ask(method, arguments, keywords)


def ask_in_background(
    method: Callable[Arguments, Answer], /, *arguments: Arguments.args, **keywords: Arguments.kwargs
) -> Future[Answer]:
    """As `ask`, for long work that nobody is waiting for: it gives way to solves and to other questions."""
    return BACKGROUND_QUESTIONS.ask(method, arguments, keywords)
