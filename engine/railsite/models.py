"""Everything that runs as a job, by name: the one list that the queue, the store and the exports go by."""

from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from typing import Literal

from railsite.errors import InputError
from railsite.options import SolveOptions
from railsite.results import Result


@dataclass(frozen=True)
class JobKind:
    """What is known of a kind of run without importing it. Its `package` names the parts in `MODEL`.

    One that `has_points` is a series of solves: it saves each as a hidden run, whose id is in its record,
    and its time limit holds for each of them. One that `is_attached` belongs to the run in its option `run`:
    it is always hidden, and is deleted with that run.
    """

    package: str
    settings: Literal["depots", "outages"] | None = None  # which of a case's settings it reads
    has_points: bool = False
    is_attached: bool = False


JOB_KINDS = {
    "depots": JobKind("railsite.depots", "depots"),
    "relief": JobKind("railsite.relief"),
    "trucks": JobKind("railsite.trucks"),
    "disruption": JobKind("railsite.disruption", "outages"),
    "study": JobKind("railsite.studies", "depots", has_points=True),
    "explain": JobKind("railsite.explain", "depots", has_points=True),
    "roadmap": JobKind("railsite.roadmap", "depots", is_attached=True),
}
MODEL_NAMES = tuple(name for name, kind in JOB_KINDS.items() if not (kind.has_points or kind.is_attached))


@dataclass(frozen=True)
class ModelSpec:
    """`solve(case, options, *, on_progress=None, cancelled=None)` returns a `result`.

    With `shows_partial`, it also takes `on_partial`, so that a page can draw the result so far.
    `warm_up` starts, in a thread, whatever a first solve would have to load, and returns at once.
    """

    title: str
    options: type[SolveOptions]
    result: type[Result]
    solve: Callable[..., Result]
    shows_partial: bool = False
    warm_up: Callable[[], object] | None = None


def has_points(name: str) -> bool:
    return name in JOB_KINDS and JOB_KINDS[name].has_points


def is_attached(name: str) -> bool:
    return name in JOB_KINDS and JOB_KINDS[name].is_attached


def load_model(name: str) -> ModelSpec:
    """Import a kind of job on first use."""
    if name not in JOB_KINDS:
        raise InputError(f"There is no model {name!r}. Choose one of: {', '.join(JOB_KINDS)}.")
    spec: ModelSpec = import_module(JOB_KINDS[name].package).MODEL
    return spec
