"""What a study has done and has yet to do."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any, Literal, NamedTuple

from railsite import roadmap
from railsite.case import Case, dump_case
from railsite.depots import DepotOptions, DepotResult
from railsite.errors import InputError, NoPlanError, RailsiteError
from railsite.progress import Progress
from railsite.studies.answer.points import Point, shared_upwards
from railsite.studies.answer.result import StudyResult
from railsite.studies.answer.tornado import CHANGES, SAME, plan_verdict, tie_margin
from railsite.studies.design import design_study
from railsite.studies.kinds.catalogue import DRIVERS, FLEXIBILITY
from railsite.studies.options import StudyOptions, depot_fields
from railsite.studies.workers.agenda import Agenda
from railsite.studies.workers.tasks import Failure, FirstSteps, Outcome, Task


class Job(NamedTuple):
    """A point's own solve, or one that follows it.

    Those are: with recovery switched, with the future known, with the anchor's plan kept, and its roadmap.
    """

    point: int
    part: Literal["plan", "recovery", "information", "kept", "roadmap"] = "plan"


class Ledger(Agenda[Job]):
    """Points start from their replication's anchor, so the answer does not depend on who finishes first."""

    def __init__(self, case: Case, options: StudyOptions, *, fresh: bool, save: bool) -> None:
        super().__init__(fresh=fresh, save=save)
        self._case, self._options, self._kind = case, options, options.definition_for(case)
        self._design = design = design_study(case, options)
        self.note(*design.notes)
        self._results: dict[int, DepotResult] = {}
        self._failures: list[Failure] = []
        self._compared: set[int] = set()
        self._kept: dict[int, DepotResult] = {}
        self._with_roadmaps = options.kind == DRIVERS and roadmap.applies(case)
        self._first_steps: dict[int, FirstSteps | None] = {}  # None from when its roadmap is queued
        self.points = [Point(row, seed) for row in range(len(design.values)) for seed in design.seeds]
        for number in range(len(self.points)):
            self._find_or_queue(Job(number))
        self._queue_roadmaps()

    def label(self, job: Job) -> str:
        point = self.points[job.point]
        words = self._kind.label(self._design.values[point.row])
        if len(self._design.seeds) > 1:
            words += f", seed {point.seed}"
        endings = {
            "recovery": f" {'without' if self._options.recovery else 'with'} later changes",
            "information": " with foresight",
            "kept": " with the plan kept",
            "roadmap": ", the roadmap",
        }
        return words + endings.get(job.part, "")

    def tally(self, running: Collection[Job]) -> tuple[int, int]:
        each = 1 + self._options.value_of_recovery + self._options.value_of_information + self._with_roadmaps
        left = sum(each if job.part == "plan" else 1 for job in (*self.waiting, *running))
        return max(len(self.points) * each - left, 0), len(self.points) * each

    def _anchor(self, number: int) -> int:
        replications = len(self._design.seeds)
        return self._design.anchor * replications + number % replications

    def _source(self, job: Job) -> int | None:
        """The point whose answer this job starts from."""
        if job.part != "plan":
            return job.point
        return None if self.points[job.point].row in self._design.unaided else self._anchor(job.point)

    def _is_ready(self, job: Job) -> bool:
        source = self._source(job)
        return source is None or self.points[source].state not in ("waiting", "solving")

    def _input(self, job: Job) -> tuple[Case, DepotOptions]:
        point = self.points[job.point]
        case, options = self._design.input_of(point.row, point.seed)
        if job.part == "kept":
            kept = self._results[self._anchor(job.point)]
            return case, replace(options, plan=kept.plan, plan_fleets=kept.plan_fleets)
        return case, replace(options, recovery=options.recovery != (job.part == "recovery"))

    def take(self) -> tuple[Job, Task] | None:
        """Those that others wait for first, then in the order of the table."""
        ready = filter(self._is_ready, self.waiting)
        job = min(ready, key=lambda job: (self._source(job) is not None, job), default=None)
        if job is None:
            return None
        self.waiting.remove(job)
        if job.part == "roadmap" and (plan := self._plan_to_follow(job.point)):
            prefer = self._first_steps[self._anchor(job.point)]
            return job, Task(
                dump_case(plan.case), plan.options, plan.to_record(), roadmap=True, prefer=prefer
            )
        case, options = self._input(job)
        if job.part == "information":
            return job, Task(dump_case(case), options, self._results[job.point].to_record())
        if job.part == "plan":
            self._change(job, state="solving")
        if job.part != "kept" and (source := self._source(job)) is not None and source in self._results:
            options = replace(options, **self._results[source].as_start())
        return job, Task.solving(case, options)

    def hear(self, job: Job, progress: Progress) -> None:
        if job.part == "plan":
            self._change(job, so_far=progress)

    def finish(self, job: Job, task: Task, outcome: Outcome) -> None:
        if isinstance(outcome, Failure):
            self._fail(job, outcome)
        elif isinstance(outcome, dict):
            result = DepotResult.from_record(self._input(job)[0], task.options, outcome)
            self._accept(job, result, self.keep("depots", result))
        elif isinstance(outcome, FirstSteps):
            self._first_steps[job.point] = outcome
            self._change(job, decide_now=outcome.words, capital_now=outcome.capital)
        else:
            self._change(job, cost_with_information=outcome)
            self._note_run(job, self.keep("study", self._information_study(job)))
        self._queue_roadmaps()

    def _fail(self, job: Job, failure: Failure) -> None:
        if job.part == "plan":
            self._failures.append(failure)
            state = "infeasible" if failure.cause == "infeasible" else "failed"
            self._change(job, state=state, error=failure.reason, so_far=None)
        elif job.part == "roadmap":
            self._change(job, error=f"No roadmap. {failure.reason}")
        elif job.part != "kept":
            self._change(job, error=f"No value of {job.part}. {failure.reason}")
        elif failure.cause in ("infeasible", "input"):
            self._change(job, kept_plan_fails=True)
        else:
            self._change(job, error=f"The plan for the case as given was not costed. {failure.reason}")

    def put_back(self, job: Job) -> None:
        self.waiting.append(job)
        if job.part == "plan":
            self._change(job, state="waiting", so_far=None)

    def _change(self, job: Job, **changes: Any) -> None:
        self.points[job.point] = replace(self.points[job.point], **changes)

    def _note_run(self, job: Job, run: str | None) -> None:
        if run:
            self._change(job, other_runs=(*self.points[job.point].other_runs, run))

    def _accept(self, job: Job, result: DepotResult, run: str | None, *, reused: bool = False) -> None:
        bounds = (result.lower_bound, result.cost)
        if job.part == "kept":
            self._kept[job.point] = result
            self._change(job, cost_if_kept=bounds)
        elif self._options.value_of_recovery:
            self._change(job, **{f"cost_{'with' if result.options.recovery else 'without'}_recovery": bounds})
        if job.part != "plan":
            self._note_run(job, run)
            if result.status == "cancelled":
                self.put_back(job)
            return
        self._results[job.point] = result
        self.points[job.point] = self.points[job.point].solved(result, run, reused=reused)
        self.note(*result.general_notes)
        if self._options.value_of_recovery:
            self._find_or_queue(Job(job.point, "recovery"))
        if self._options.value_of_information:
            self._find_or_queue(Job(job.point, "information"))
        if self._options.kind == DRIVERS:
            self._cost_the_anchors_plan()

    def _cost_the_anchors_plan(self) -> None:
        """Another plan says little by itself: within the gap, many are as good."""
        for number in sorted(self._results.keys() - self._compared):
            if (anchor := self._anchor(number)) in self._results:
                self._compared.add(number)
                if not self.points[number].has_plan_of(self.points[anchor]):
                    self._find_or_queue(Job(number, "kept"))

    def _plan_to_follow(self, number: int) -> DepotResult | None:
        """The anchor's plan unless another is proven better, so that a tie does not pass for a change."""
        if number not in self._results or (anchor := self._anchor(number)) not in self._results:
            return None
        margin = tie_margin(self._case, self._options.gap)
        verdict, _ = plan_verdict([self.points[number]], [self.points[anchor]], margin)
        return (self._results if verdict in (SAME, CHANGES) else self._kept)[number] if verdict else None

    def _queue_roadmaps(self) -> None:
        """Each row's follows the anchor's, to whose decisions it keeps if it can."""
        for number in sorted(self._results.keys() - self._first_steps.keys()) * self._with_roadmaps:
            anchor = self._anchor(number)
            if (number == anchor or self._first_steps.get(anchor)) and self._plan_to_follow(number):
                self._first_steps[number] = None
                self.waiting.append(Job(number, "roadmap"))

    def _information_options(self, job: Job) -> StudyOptions:
        return StudyOptions(**depot_fields(self._input(job)[1]), kind=FLEXIBILITY, value_of_information=True)

    def _information_study(self, job: Job) -> StudyResult:
        """Wait-and-see bounds are stored as the one-point study that asks for nothing else."""
        result, options = self._results[job.point], self._information_options(job)
        bounds = self.points[job.point].cost_with_information
        point = Point(0, options.seed, cost_with_information=bounds).solved(result, None, reused=False)
        return StudyResult(result.case, options, replace(result.info, history=()), options.values, (point,))

    def _find_or_queue(self, job: Job) -> None:
        case, options = self._input(job)
        if job.part != "information":
            if plan := self.find_plan(case, options):
                self._accept(job, plan[1], plan[0], reused=True)
                return
        elif (study := self.find("study", case, self._information_options(job))) and (
            bounds := study[1].points[0].cost_with_information
        ):
            self._change(job, cost_with_information=bounds)
            self._note_run(job, study[0])
            return
        self.waiting.append(job)

    def result(self, seconds: float) -> StudyResult:
        points, values = tuple(self.points), self._design.values
        reused = sum(point.reused for point in points)
        notes = [f"{reused} of {len(points)} points came from saved runs."] * bool(reused)
        info = self.info({point.state for point in points}, self._results.values(), seconds, *notes)
        if self._kind.nested:
            points = shared_upwards(points, values)
        return StudyResult(self._case, self._options, info, values, points)

    def error_if_empty(self) -> RailsiteError | None:
        """A study with no plan at all is no answer."""
        if self._results:
            return None
        reasons = "\n".join(list(dict.fromkeys(failure.reason for failure in self._failures))[:5])
        if self._failures and all(failure.cause == "input" for failure in self._failures):
            return InputError(reasons)
        return NoPlanError(f"No point of the study has a plan.\n{reasons or 'It was stopped too early.'}")
