"""The models by name, for the job runner, the run store and the exports."""

from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module

from railsite.options import SolveOptions
from railsite.results import Result

MODEL_NAMES = ("depots", "relief", "trucks", "disruption")


@dataclass(frozen=True)
class ModelSpec:
    """`solve(case, options, *, on_progress=None, cancelled=None)` returns a `result`.

    With `shows_partial`, it also takes `on_partial`, so that a page can draw the result so far.
    """

    title: str
    options: type[SolveOptions]
    result: type[Result]
    solve: Callable[..., Result]
    shows_partial: bool = False


def load_model(name: str) -> ModelSpec:
    """Import a model on first use; its package names the parts in `MODEL`."""
    if name not in MODEL_NAMES:
        raise KeyError(name)
    spec: ModelSpec = import_module(f"railsite.{name}").MODEL
    return spec
