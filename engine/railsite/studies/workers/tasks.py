"""The unit of work that goes to another process or machine, and what a pool of those must offer."""

import traceback
from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import Any, Literal, Protocol, Self

import railsite
from railsite import depots
from railsite.case import Case, dump_case, load_case
from railsite.errors import InputError, NoPlanError
from railsite.progress import Cancelled, OnProgress, Progress


@dataclass(frozen=True)
class FirstSteps:
    """What a roadmap decides now: to compare, to read, and its capital."""

    decisions: frozenset[Any] = frozenset()
    words: tuple[str, ...] = ()
    capital: float = 0.0


@dataclass(frozen=True)
class Task:
    """A depot solve or, given the record of one that is `finished`, its wait-and-see bounds or roadmap."""

    case: bytes
    options: depots.DepotOptions
    finished: dict[str, Any] | None = None
    known_bound: float | None = None  # proven for a problem that allows every plan of this one
    roadmap: bool = False
    prefer: FirstSteps | None = None  # the roadmap keeps to these, if they are as good as any
    version: str = railsite.__version__

    @classmethod
    def solving(cls, case: Case, options: depots.DepotOptions, known_bound: float | None = None) -> Self:
        """Without the baseline, which no row shows and which can take longer than the plan."""
        if case.sites.existing_capacity.any():
            options = replace(options, baseline=False)
        return cls(dump_case(case), options, known_bound=known_bound)


@dataclass(frozen=True)
class Failure:
    reason: str
    cause: Literal["infeasible", "input", "crash", "other"] = "other"


# A result's record, wait-and-see bounds, a roadmap's first steps, or why there is no answer.
Outcome = dict[str, Any] | tuple[float, float] | FirstSteps | Failure


class Pool(Protocol):
    def room(self) -> int:
        """How many more tasks can start now."""

    def start(self, key: Hashable, task: Task) -> None: ...

    def collect(self, seconds: float) -> list[tuple[Hashable, Outcome | Progress]]:
        """News of the tasks, waiting at most `seconds` for some."""

    def stop(self) -> None:
        """Ask the running tasks to hand in what they have."""

    def close(self) -> None: ...


def _first_steps(result: depots.DepotResult, prefer: FirstSteps | None, cancelled: Cancelled) -> FirstSteps:
    from railsite.roadmap import make_roadmap

    roadmap = make_roadmap(
        result,
        time_limit=result.options.time_limit,
        prefer=prefer.decisions if prefer else None,
        baseline=False,
        price_decisions=False,
        cancelled=cancelled,
    )
    words = tuple(sorted({decision.what for decision in roadmap.decide_now}))
    return FirstSteps(roadmap.first_decisions, words, roadmap.capital_now)


def perform(task: Task, cancelled: Cancelled, on_progress: OnProgress | None = None) -> Outcome:
    """Never raises: one point's trouble must not end the study."""
    if task.version != railsite.__version__:
        return Failure(f"A worker has railsite {railsite.__version__}. Install {task.version} there.")
    try:
        case = load_case(task.case)
        if task.finished is None:
            return depots.solve(
                case, task.options, on_progress=on_progress, cancelled=cancelled, known_bound=task.known_bound
            ).to_record()
        result = depots.DepotResult.from_record(case, task.options, task.finished)
        if task.roadmap:
            return _first_steps(result, task.prefer, cancelled)
        from railsite.depots.information import wait_and_see

        lower, upper = wait_and_see(result, time_limit=task.options.time_limit, cancelled=cancelled)
        return float(lower), float(upper)
    except NoPlanError as error:
        proven = str(error).startswith(("No feasible plan exists", "This plan is not possible"))
        return Failure(str(error), "infeasible" if proven else "other")
    except InputError as error:
        return Failure(str(error), "input")
    except MemoryError:
        return Failure("Out of memory. Use fewer scenarios, sites or workers.")
    except Exception as error:
        traceback.print_exc()
        return Failure(f"A fault in railsite stopped this solve ({type(error).__name__}: {error}).")
