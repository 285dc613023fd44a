"""Explaining a saved run in the background, and reading all that is known of it."""

import math
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace

from railsite import runs
from railsite.case import Case
from railsite.explain.options import ExplainOptions
from railsite.explain.result import Explanation, apart
from railsite.explain.running import Question, in_order, sites_asked
from railsite.explain.worth import SiteWorth
from railsite.roadmap.stored import load_plan

EXPLAIN = "explain"


def submit(
    run: str,
    *,
    sites: Iterable[str] = (),
    all_sites: bool = False,
    gap: float | None = None,
    client: str = "",
) -> str:
    """Start on the depots of this run's plan, or on `sites`, and return the job's id."""
    plan = load_plan(run)
    options = ExplainOptions.of(plan, run=run, sites=sites, all_sites=all_sites, gap=gap)
    sites_asked(plan, options)  # refuses an unknown site before it is queued
    return runs.submit(EXPLAIN, plan.case, options, client=client, fresh=has_failures(plan.case, options))


def has_failures(case: Case, options: ExplainOptions) -> bool:
    """Whether the saved answer to this has sites that are worth another try."""
    with suppress(runs.StoreError):
        earlier = runs.find(EXPLAIN, case, options, hidden=True)
        return bool(earlier and runs.get(earlier).figures["failed_sites"])
    return False


def jobs(run: str) -> list[runs.Run]:
    """The jobs that explain this run, newest first."""
    return [job for job in runs.list_runs(EXPLAIN, hidden=True) if job.options["run"] == run]


def saved(run: str) -> Explanation | None:
    """For each site the closest answer that any job has for it, finished or not."""
    parts = []
    for job in jobs(run):
        with suppress(runs.UnknownRunError):  # deleted meanwhile
            parts += _so_far(job)
    if not parts:
        return None
    closest: dict[Question, SiteWorth] = {}
    for site in sorted((site for part in parts for site in part.sites + part.improvements), key=_doubt):
        closest.setdefault(Question.of(site), site)
    return replace(parts[0], **apart(in_order(closest.values(), load_plan(run))))


def _so_far(job: runs.Run) -> list[Explanation]:
    if job.has_result:
        return [runs.load_result(job.id)]
    if not (record := runs.partial(job.id)):
        return []
    part = Explanation.from_record(*runs.load_input(job.id), record)
    if job.active:
        return [part]
    answers = part.sites + part.improvements
    stopped = (replace(each, state="waiting") if each.state == "solving" else each for each in answers)
    return [replace(part, **apart(stopped))]


def _doubt(site: SiteWorth) -> tuple[float, bool]:
    if site.state == "infeasible":
        return 0, False
    return site.extra[1] - site.extra[0] if site.extra else math.inf, site.state != "solving"
