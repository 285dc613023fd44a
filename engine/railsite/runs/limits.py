"""How much work the queue takes on. Each limit has an environment variable."""

import os

from railsite.errors import InputError

# How long a worker gets to hand in its best plan once it is told to stop.
STOP_GRACE_SECONDS = 30.0
# This long after a cancel or its time limit, a solve is ended with the result so far, if it has given one.
LATE_SECONDS = 1.4


def worker_count() -> int:
    """Solves at once. Each uses two threads; never just one, so that a long study blocks nobody."""
    return _setting("RAILSITE_WORKERS", min(8, max(2, (os.cpu_count() or 2) // 2)))


def question_worker_count() -> int:
    """Questions about results at once. More than the solves, so that slow ones leave room for quick ones."""
    return worker_count() + 2


def queue_length() -> int:
    return _setting("RAILSITE_QUEUE", 32)


def deadline_seconds(time_limit: float | None) -> float:
    """When a solve is told to stop from outside: solvers can overshoot their own limit."""
    return _setting("RAILSITE_MAX_SECONDS", 3600) if time_limit is None else 1.25 * time_limit + 15


def _setting(name: str, default: int) -> int:
    text = os.environ.get(name, "").strip()
    if text and not (text.isdecimal() and int(text) >= 1):
        raise InputError(f"{name} cannot be {text!r}. Give a whole number of at least 1.")
    return int(text) if text else default
