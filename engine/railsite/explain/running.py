"""Solves a plan's runner-ups, on the studies' workers."""

import math
from collections.abc import Collection, Iterable
from dataclasses import replace
from typing import Any, NamedTuple, Self

from railsite import roadmap
from railsite.case import Case
from railsite.depots import DepotOptions, DepotResult
from railsite.errors import InputError, InputProblem, NoPlanError
from railsite.explain.options import ExplainOptions
from railsite.explain.result import Explanation, apart
from railsite.explain.unchanged import improved_depots, with_depot_unchanged
from railsite.explain.worth import MARGIN, SiteWorth
from railsite.progress import Cancelled, Monitor, OnPartial, OnProgress, Progress
from railsite.roadmap.stored import load_plan
from railsite.studies.options import depot_fields
from railsite.studies.workers.agenda import Agenda
from railsite.studies.workers.dispatch import dispatch
from railsite.studies.workers.tasks import Failure, Outcome, Task

_ROUGH_GAP = 0.02
_ROUGH_RANGE = 0.25  # of an extra cost: a range this narrow needs no second look


def explain_plan(
    plan: DepotResult,
    options: ExplainOptions | None = None,
    *,
    on_progress: OnProgress | None = None,
    cancelled: Cancelled | None = None,
    on_partial: OnPartial | None = None,
    workers: int | None = None,
    cluster: str | None = None,
    fresh: bool = False,
    save: bool = True,
    **changes: Any,
) -> Explanation:
    """Solve again for each depot and closure, the `sites` named, or `all_sites`. Keywords are a study's."""
    options = replace(options, **changes) if options else ExplainOptions.of(plan, **changes)
    monitor = Monitor(None, on_progress, cancelled)
    agenda = _RunnerUps(plan, options, fresh=fresh, save=save)
    dispatch(agenda, monitor, on_partial, workers, cluster)
    result = agenda.result(monitor.seconds)
    if result.sites and not any(site.verdict for site in result.sites):
        reason = next((site.error for site in result.sites if site.error), "It was stopped too early.")
        raise (InputError if agenda.was_refused else NoPlanError)(f"No site could be priced. {reason}")
    return result


def explain_saved_run(_: Case, options: ExplainOptions, **how: Any) -> Explanation:
    return explain_plan(load_plan(options.run), options, **how)


def sites_asked(plan: DepotResult, options: ExplainOptions) -> list[SiteWorth]:
    """The plan's depots, largest first, then those that it closes, and then the unused sites by name."""
    sites, stations, rules = plan.case.sites, plan.case.stations, plan.options
    rank = {depot.station: place for place, depot in enumerate(plan.depots)}
    found, improved = [], () if roadmap.applies(plan.case) else improved_depots(plan)
    rows = zip(sites.station, sites.status, sites.min_capacity, sites.existing_capacity.tolist(), strict=True)
    for at, status, least, today in rows:
        station = stations.ids[at]
        if station in rank:
            is_fixed = station in rules.require or status == "required" or least > 0
        else:
            is_fixed = station in rules.forbid or status == "forbidden"
        site = SiteWorth(station, stations.names[at], station in rank, plan.cost, stands_today=today > 0)
        found.append(replace(site, breaks_rule=bool(is_fixed)))
        if station in improved:
            found.append(replace(site, breaks_rule=bool(least > today), is_improvement=True))
    if unknown := sorted(set(options.sites) - {site.station for site in found}):
        remedy = "Name a station of the sites table, by its code."
        raise InputError([InputProblem(f"{station} is not a site.", remedy) for station in unknown])
    named = options.sites or [site.station for site in found if site.in_plan or site.is_closure]
    asked = (site for site in found if options.all_sites or site.station in named)
    return in_order(asked, plan)


def in_order(sites: Iterable[SiteWorth], plan: DepotResult) -> list[SiteWorth]:
    rank = {depot.station: place for place, depot in enumerate(plan.depots)}
    return sorted(sites, key=lambda site: (rank.get(site.station, len(rank)), not site.is_closure, site.name))


class Question(NamedTuple):
    station: str
    is_improvement: bool

    @classmethod
    def of(cls, site: SiteWorth) -> Self:
        return cls(site.station, site.is_improvement)


class _RunnerUps(Agenda[Question]):
    """Every solve starts from the plan explained, so the answer does not depend on who finishes first."""

    def __init__(self, plan: DepotResult, options: ExplainOptions, *, fresh: bool, save: bool) -> None:
        super().__init__(fresh=fresh, save=save)
        self._plan, self._options = plan, options
        self._sites = {Question.of(site): site for site in sites_asked(plan, options)}
        self._cases: dict[Question, Case] = {}
        self._results: list[DepotResult] = []
        self.was_refused = False
        self._second_looks: dict[Question, DepotResult] = {}  # first answers that left the verdict open
        self.note(*plan.warnings)
        # What the plan does is priced before what it merely keeps.
        for job in sorted(self._sites, key=lambda job: self._sites[job].is_kept):
            try:
                case = with_depot_unchanged(plan, job.station) if job.is_improvement else plan.case
            except NoPlanError as error:
                self._change(job, state="infeasible", error=str(error))
            else:
                self._cases[job] = case
                self._find_or_queue(job)

    def _find_or_queue(self, job: Question) -> None:
        asked = self._opposite(job)
        for each in dict.fromkeys((asked, self._first_look(asked))):
            if (found := self.find_plan(self._cases[job], each)) and self._is_enough(job, found[1]):
                self._accept(job, found[1], found[0])
                return
        self.waiting.append(job)

    @property
    def _near_gap(self) -> float:
        """With this wider gap, the plan's own bound ends a solve as soon as the site proves replaceable."""
        return min(self._options.gap + min(MARGIN, self._options.gap / 2), 1)

    def _first_look(self, options: DepotOptions) -> DepotOptions:
        if not (self._options.quick and options.gap):
            return options
        return replace(options, gap=_ROUGH_GAP if options.gap < _ROUGH_GAP / 2 else self._near_gap)

    def _is_enough(self, job: Question, result: DepotResult) -> bool:
        if result.status != "within_gap" or min(result.gap, result.options.gap) <= self._options.gap:
            return True
        site = self._solved(job, result, None)
        if min(result.gap, result.options.gap) <= self._near_gap:
            return site.verdict != "undecided"
        # Doing without a large depot is a hard solve, whose last digits say nothing more.
        low, high = site.extra or (0, 0)
        return high - low <= _ROUGH_RANGE * low

    def _solved(self, job: Question, result: DepotResult, run: str | None) -> SiteWorth:
        return self._sites[job].solved(self._plan, result, run, self._known_bound(job))

    def _opposite(self, job: Question) -> DepotOptions:
        options = DepotOptions(**depot_fields(self._options))
        require, forbid = ({*named} - {job.station} for named in (options.require, options.forbid))
        (forbid if self._sites[job].in_plan and not job.is_improvement else require).add(job.station)
        return replace(options, require=tuple(require), forbid=tuple(forbid))

    def _known_bound(self, job: Question) -> float:
        """The plan's own bound holds if further rules are all that sets the two problems apart."""
        asked, own = depot_fields(self._options), depot_fields(self._plan.options)
        problem = ("scenarios", "seed", "objective", "recovery", "require", "forbid", "plan")
        holds = all(asked[name] == own[name] for name in problem) and not self._sites[job].breaks_rule
        return self._plan.lower_bound if holds else -math.inf

    def _change(self, job: Question, **changes: Any) -> None:
        self._sites[job] = replace(self._sites[job], **changes)

    def take(self) -> tuple[Question, Task] | None:
        if not self.waiting:
            return None
        self._change(job := self.waiting.pop(0), state="solving")
        options, bound = self._opposite(job), self._known_bound(job)
        if first := self._second_looks.get(job):
            options, bound = replace(options, **first.as_start()), max(bound, first.lower_bound)
        else:
            options = self._first_look(options)
        return job, Task.solving(self._cases[job], options, bound if bound > 0 else None)

    def hear(self, job: Question, progress: Progress) -> None:
        """A verdict that might still turn is not shown."""

    def finish(self, job: Question, task: Task, outcome: Outcome) -> None:
        if isinstance(outcome, Failure):
            state = "infeasible" if outcome.cause == "infeasible" else "failed"
            self._change(job, state=state, error=outcome.reason)
            self.was_refused |= outcome.cause == "input"
        elif isinstance(outcome, dict):
            result = DepotResult.from_record(self._cases[job], task.options, outcome)
            if self._is_enough(job, result):
                self._accept(job, result, self.keep("depots", result))
            else:
                self._second_looks[job] = result
                self.put_back(job)

    def _accept(self, job: Question, result: DepotResult, run: str | None) -> None:
        self._results.append(result)
        self.note(*(note for note in result.general_notes if note not in result.warnings))
        self._sites[job] = self._solved(job, result, run)

    def put_back(self, job: Question) -> None:
        self.waiting.append(job)
        self._change(job, state="waiting")

    def label(self, job: Question) -> str:
        return self._sites[job].condition

    def tally(self, running: Collection[Question]) -> tuple[int, int]:
        return len(self._sites) - len(self.waiting) - len(running), len(self._sites)

    def result(self, seconds: float) -> Explanation:
        answers = self._sites.values()
        info = self.info({site.state for site in answers}, self._results or [self._plan], seconds)
        return Explanation(self._plan.case, self._options, info, self._plan.cost, **apart(answers))
