"""Saved runs and background jobs, shared by every model and by studies."""

from railsite.runs.comparison import Comparison, compare
from railsite.runs.database import StoreError, UnknownRunError
from railsite.runs.jobs import QueueFullError, cancel, rerun, shutdown, submit, wait, warm_up
from railsite.runs.record import Run
from railsite.runs.request import request_key
from railsite.runs.store import (
    delete,
    find,
    get,
    history,
    list_runs,
    load_input,
    load_result,
    partial,
    rename,
    save,
)

__all__ = [
    "Comparison",
    "QueueFullError",
    "Run",
    "StoreError",
    "UnknownRunError",
    "cancel",
    "compare",
    "delete",
    "find",
    "get",
    "history",
    "list_runs",
    "load_input",
    "load_result",
    "partial",
    "rename",
    "request_key",
    "rerun",
    "save",
    "shutdown",
    "submit",
    "wait",
    "warm_up",
]
