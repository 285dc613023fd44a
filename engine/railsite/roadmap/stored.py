"""The roadmap of a saved run: making it in the background, and finding it again."""

from contextlib import suppress

from railsite import runs
from railsite.depots import DepotResult
from railsite.errors import InputError
from railsite.roadmap.answer.result import Roadmap
from railsite.roadmap.options import RoadmapOptions, applies
from railsite.roadmap.solving import make_roadmap

ROADMAP = "roadmap"


def load_plan(run: str) -> DepotResult:
    result = runs.load_result(run)
    if not isinstance(result, DepotResult):
        raise InputError(f"Run {run} is not a depot plan. See `railsite runs` for those that are.")
    return result


def submit(run: str, *, client: str = "") -> str:
    """Start on the roadmap of this run's plan, and return the job's id."""
    plan = load_plan(run)
    return runs.submit(ROADMAP, plan.case, RoadmapOptions.of(plan, run=run), client=client)


def _jobs(run: str) -> list[runs.Run]:
    return [each for each in runs.list_runs(ROADMAP, hidden=True) if each.options["run"] == run]


def job(run: str) -> runs.Run | None:
    """The newest job for this run."""
    return next(iter(_jobs(run)), None)


def saved(run: str) -> Roadmap | None:
    """The one asked with the smallest gap. One that was stopped early counts only if there is no other."""
    found = [each for each in _jobs(run) if each.has_result]
    whole = [each for each in found if each.figures["status"] in ("optimal", "within_gap")]
    for each in sorted(whole, key=lambda each: each.options["gap"]) or found:
        with suppress(runs.UnknownRunError):  # deleted meanwhile
            roadmap: Roadmap = runs.load_result(each.id)
            return roadmap
    return None


def for_run(plan: DepotResult, run: str | None) -> Roadmap | None:
    """The saved roadmap, or else a new one, which is saved with the run. None for a case that has none."""
    if not applies(plan.case):
        return None
    if run and (roadmap := saved(run)):
        return roadmap
    roadmap = make_roadmap(plan, run=run)
    if run:
        with suppress(runs.StoreError):
            runs.save(ROADMAP, roadmap, hidden=True)
    return roadmap
