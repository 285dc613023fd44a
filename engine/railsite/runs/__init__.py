"""Saved runs and background jobs, shared by every model and by studies."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from railsite.runs.database import StoreError, UnknownRunError
from railsite.runs.jobs import QueueFullError, cancel, rerun, shutdown, submit, wait, warm_up
from railsite.runs.questions import ask, ask_in_background
from railsite.runs.record import Run
from railsite.runs.request import request_key
from railsite.runs.store import (
    delete,
    find,
    get,
    history,
    list_runs,
    load_best,
    load_input,
    load_result,
    partial,
    rename,
    save,
)

if TYPE_CHECKING:
    from railsite.compare import Comparison, compare

__all__ = [
    "Comparison",
    "QueueFullError",
    "Run",
    "StoreError",
    "UnknownRunError",
    "ask",
    "ask_in_background",
    "cancel",
    "compare",
    "delete",
    "find",
    "get",
    "history",
    "list_runs",
    "load_best",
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


def __getattr__(name: str) -> Any:
    """Public addresses only: comparing knows the depot model, and is built on this package."""
    if name not in ("Comparison", "compare"):
        raise AttributeError(f"module 'railsite.runs' has no attribute {name!r}")
    return getattr(import_module("railsite.compare"), name)
