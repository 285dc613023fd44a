"""A list of depot solves to be done. Finished ones go into the run store, and are found there."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Hashable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, Generic, TypeVar

from railsite import runs
from railsite.case import Case
from railsite.depots import DepotOptions, DepotResult
from railsite.options import SolveOptions
from railsite.progress import Progress
from railsite.results import Result, RunInfo
from railsite.studies.workers.tasks import Outcome, Task

Job = TypeVar("Job", bound=Hashable)


class Agenda(ABC, Generic[Job]):
    """What `dispatch` works through. Subclasses say what the jobs are, and keep their answers."""

    def __init__(self, *, fresh: bool, save: bool) -> None:
        self._reuse, self._save = save and not fresh, save
        self.waiting: list[Job] = []
        self.notes: list[str] = []

    @abstractmethod
    def take(self) -> tuple[Job, Task] | None:
        """The next job, or None if all that wait need the answer of one that is under way."""

    @abstractmethod
    def hear(self, job: Job, progress: Progress) -> None:
        """A job under way has a better plan or bound."""

    @abstractmethod
    def finish(self, job: Job, task: Task, outcome: Outcome) -> None: ...

    @abstractmethod
    def put_back(self, job: Job) -> None: ...

    @abstractmethod
    def label(self, job: Job) -> str: ...

    @abstractmethod
    def tally(self, running: Collection[Job]) -> tuple[int, int]:
        """How many jobs are done, and how many there are in all."""

    @abstractmethod
    def result(self, seconds: float) -> Result:
        """The answer as far as it has come."""

    def note(self, *notes: str) -> None:
        self.notes += [note for note in notes if note not in self.notes]

    def find(self, model: str, case: Case, options: SolveOptions) -> tuple[str, Any] | None:
        """The id and the result of the saved run that answers this."""
        if self._reuse:
            with self._store():
                if run := runs.find(model, case, options, hidden=True):
                    return run, runs.load_result(run)
        return None

    def find_plan(self, case: Case, options: DepotOptions) -> tuple[str, DepotResult] | None:
        """A plan that was saved with its baseline does just as well."""
        variants = (replace(options, baseline=baseline) for baseline in (True, False))
        return next(filter(None, (self.find("depots", case, each) for each in variants)), None)

    def keep(self, model: str, result: Result) -> str | None:
        """Save a finished solve, out of sight of the list of runs."""
        if self._save and result.status != "cancelled":
            with self._store():
                return runs.save(model, result, hidden=True)
        return None

    @contextmanager
    def _store(self) -> Iterator[None]:
        """The work is worth finishing even if the store is not there for it."""
        try:
            yield
        except (runs.StoreError, runs.UnknownRunError):
            self.note(
                "The saved runs could not be read or written, so some solves may be repeated next time."
            )

    def info(self, states: set[str], solves: Iterable[Result], seconds: float, *notes: str) -> RunInfo:
        """How the whole went, from the states and the results of its parts."""
        unfinished = self.waiting or states & {"waiting", "solving", "cancelled"}
        status: Any = next((state for state in ("time_limit", "within_gap") if state in states), "optimal")
        used = sorted({(solve.info.solver, solve.info.licence) for solve in solves})
        mixed = ["Gurobi did the solves that fit its licence."] * (len(used) > 1)
        solver, licence = used[-1] if used else ("highs", "open source")
        said = (*self.notes, *mixed, *notes)
        return RunInfo("cancelled" if unfinished else status, solver, licence, seconds, (), said)
