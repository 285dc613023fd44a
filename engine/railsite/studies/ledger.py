"""What a study has done and has yet to do. Finished work goes into the run store, and is found there."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, Literal, NamedTuple

from railsite import runs
from railsite.case import Case, dump_case
from railsite.depots import DepotOptions, DepotResult
from railsite.depots.options import Plan
from railsite.errors import InputError, NoPlanError, RailsiteError
from railsite.results import RunInfo
from railsite.studies.design import design_study
from railsite.studies.kinds import FLEXIBILITY
from railsite.studies.options import StudyOptions, depot_fields
from railsite.studies.points import Bounds, Point
from railsite.studies.result import StudyResult
from railsite.studies.tasks import Failure, Outcome, Task


class Job(NamedTuple):
    """A point's own solve, or one that follows it: with recovery switched, or with the future known."""

    point: int
    part: Literal["plan", "recovery", "information"] = "plan"


class Ledger:
    def __init__(self, case: Case, options: StudyOptions, *, reuse: bool, save: bool) -> None:
        self._case, self._options, self._reuse, self._save = case, options, reuse, save
        self._design = design = design_study(case, options)
        self._notes = list(design.notes)
        self._results: dict[int, DepotResult] = {}
        self._failures: list[Failure] = []
        self._crashed: set[Job] = set()
        self.points = [Point(row, seed) for row in range(len(design.values)) for seed in design.seeds]
        self.total = len(self.points) * (1 + options.value_of_recovery + options.value_of_information)
        self.waiting: list[Job] = []
        for number in range(len(self.points)):
            self._find_or_queue(Job(number))

    def label(self, job: Job) -> str:
        point = self.points[job.point]
        words = self._options.definition.label(self._design.values[point.row])
        if len(self._design.seeds) > 1:
            words += f", seed {point.seed}"
        switched = "without" if self._options.recovery else "with"
        return words + {"recovery": f" {switched} later changes", "information": " with foresight"}.get(
            job.part, ""
        )

    def remaining(self, running: list[Job]) -> int:
        """Jobs not yet finished, counting those that wait for a point's plan."""
        following = self.total // len(self.points) - 1
        return sum(1 + following * (job.part == "plan") for job in (*self.waiting, *running))

    def _input(self, job: Job) -> tuple[Case, DepotOptions]:
        point = self.points[job.point]
        case, options = self._design.input_of(point.row, point.seed)
        return case, replace(options, recovery=options.recovery != (job.part == "recovery"))

    def take(self) -> tuple[Job, Task]:
        """The next job, in the order of the table."""
        self.waiting.remove(job := min(self.waiting))
        case, options = self._input(job)
        if job.part == "information":
            return job, Task(dump_case(case), options, self._results[job.point].to_record())
        if job.part == "plan":
            self._change(job, state="solving")
        return job, Task(dump_case(case), replace(options, start=self._start(job, case) or options.start))

    def _start(self, job: Job, case: Case) -> Plan | None:
        """The plan of the nearest value that has one. Sizes follow the workload, which a value may change."""
        own, workload = self.points[job.point], case.reference_workload
        nearest = min(
            (point for point in self.points if point.has_plan),
            key=lambda point: (abs(point.row - own.row), point.seed != own.seed),
            default=None,
        )
        if nearest is None:
            return None
        return tuple(
            (depot.station, depot.capacity if case.sizes else depot.share * workload)
            for depot in nearest.depots
        )

    def finish(self, job: Job, task: Task, outcome: Outcome, *, stopping: bool) -> None:
        if isinstance(outcome, Failure):
            self._fail(job, outcome, stopping)
        elif isinstance(outcome, dict):
            result = DepotResult.from_record(self._input(job)[0], task.options, outcome)
            self._accept(job, result, self._keep("depots", result) if _whole(result) else None)
        elif stopping:  # bounds that were cut short would pass for finished ones
            self.put_back(job)
        else:
            self._change(job, cost_with_information=outcome)
            self._note_run(job, self._keep("study", self._information_study(job)))

    def _fail(self, job: Job, failure: Failure, stopping: bool) -> None:
        retry = failure.cause == "crash" and job not in self._crashed
        if retry or (stopping and failure.cause != "infeasible"):
            self._crashed.add(job)
            self.put_back(job)
        elif job.part == "plan":
            self._failures.append(failure)
            self._change(
                job, state="infeasible" if failure.cause == "infeasible" else "failed", error=failure.reason
            )
        else:
            self._change(job, error=f"No value of {job.part}. {failure.reason}")

    def put_back(self, job: Job) -> None:
        self.waiting.append(job)
        if job.part == "plan":
            self._change(job, state="waiting")

    def _change(self, job: Job, **changes: Any) -> None:
        self.points[job.point] = replace(self.points[job.point], **changes)

    def _note_run(self, job: Job, run: str | None) -> None:
        if run:
            self._change(job, other_runs=(*self.points[job.point].other_runs, run))

    def _accept(self, job: Job, result: DepotResult, run: str | None, *, reused: bool = False) -> None:
        if self._options.value_of_recovery:
            name = "cost_with_recovery" if result.options.recovery else "cost_without_recovery"
            self._change(job, **{name: (result.lower_bound, result.cost)})
        if job.part == "recovery":
            self._note_run(job, run)
            if not _whole(result):
                self.put_back(job)
            return
        self._results[job.point] = result
        self.points[job.point] = self.points[job.point].solved(result, run, reused=reused)
        self._notes += [note for note in result.info.notes if note not in self._notes]
        if self._options.value_of_recovery:
            self._find_or_queue(Job(job.point, "recovery"))
        if self._options.value_of_information:
            self._find_or_queue(Job(job.point, "information"))

    def _information_options(self, job: Job) -> StudyOptions:
        return StudyOptions(**depot_fields(self._input(job)[1]), kind=FLEXIBILITY, value_of_information=True)

    def _information_study(self, job: Job) -> StudyResult:
        """Wait-and-see bounds are stored as the one-point study that asks for nothing else."""
        result, options = self._results[job.point], self._information_options(job)
        bounds: Bounds | None = self.points[job.point].cost_with_information
        point = Point(0, options.seed, cost_with_information=bounds).solved(result, None, reused=False)
        return StudyResult(result.case, options, replace(result.info, history=()), options.values, (point,))

    def _find_or_queue(self, job: Job) -> None:
        case, options = self._input(job)
        run = saved = None
        if self._reuse:
            with self._store():
                if job.part == "information":
                    run = runs.find("study", case, self._information_options(job), hidden=True)
                else:
                    run = runs.find("depots", case, options, hidden=True)
                saved = runs.load_result(run) if run else None
        if isinstance(saved, DepotResult):
            self._accept(job, saved, run, reused=True)
        elif saved and (bounds := saved.points[0].cost_with_information):
            self._change(job, cost_with_information=bounds)
            self._note_run(job, run)
        else:
            self.waiting.append(job)

    def _keep(self, model: str, result: DepotResult | StudyResult) -> str | None:
        if self._save:
            with self._store():
                return runs.save(model, result, hidden=True)
        return None

    @contextmanager
    def _store(self) -> Iterator[None]:
        """A study is worth finishing even if the store is not there for it."""
        try:
            yield
        except (runs.StoreError, runs.UnknownRunError):
            note = (
                "The saved runs could not be read or written, so some points may be solved again next time."
            )
            self._notes += [note] * (note not in self._notes)

    def result(self, seconds: float) -> StudyResult:
        states = {point.state for point in self.points}
        unfinished = self.waiting or states & {"waiting", "solving", "cancelled"}
        status: Any = next((state for state in ("time_limit", "within_gap") if state in states), "optimal")
        used = sorted({(result.info.solver, result.info.licence) for result in self._results.values()})
        notes = self._notes + ["Gurobi solved the points that fit its licence."] * (len(used) > 1)
        if reused := sum(point.reused for point in self.points):
            notes.append(f"{reused} of {len(self.points)} points came from saved runs.")
        solver, licence = used[-1] if used else ("highs", "open source")
        info = RunInfo("cancelled" if unfinished else status, solver, licence, seconds, (), tuple(notes))
        return StudyResult(self._case, self._options, info, self._design.values, tuple(self.points))

    def error_if_empty(self) -> RailsiteError | None:
        """A study with no plan at all is no answer."""
        if self._results:
            return None
        reasons = "\n".join(list(dict.fromkeys(failure.reason for failure in self._failures))[:5])
        if self._failures and all(failure.cause == "input" for failure in self._failures):
            return InputError(reasons)
        return NoPlanError(f"No point of the study has a plan.\n{reasons or 'It was stopped too early.'}")


def _whole(result: DepotResult) -> bool:
    return result.status != "cancelled"
