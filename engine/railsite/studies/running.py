"""Case and options in, a study out."""

from dataclasses import replace
from typing import Any

from railsite.case import Case
from railsite.progress import Cancelled, Monitor, OnPartial, OnProgress
from railsite.studies.answer.result import StudyResult
from railsite.studies.ledger import Ledger
from railsite.studies.options import StudyOptions
from railsite.studies.workers.dispatch import dispatch


def run_study(
    case: Case,
    options: StudyOptions | None = None,
    *,
    on_progress: OnProgress | None = None,
    cancelled: Cancelled | None = None,
    on_partial: OnPartial | None = None,
    workers: int | None = None,
    cluster: str | None = None,
    fresh: bool = False,
    save: bool = True,
    **changes: Any,
) -> StudyResult:
    """Solve every point. Options come as a `StudyOptions`, as keywords, or both.

    Points run in `workers` local processes, or on the Dask scheduler at `cluster`. Each is saved as it
    finishes and is not solved again unless `fresh`; without `save`, the saved runs are left alone.
    `on_partial` gets the study so far, as a record for `StudyResult.from_record`.
    """
    options = (replace(options, **changes) if options else StudyOptions(**changes)).for_case(case)
    monitor = Monitor(None, on_progress, cancelled)
    ledger = Ledger(case, options, fresh=fresh, save=save)
    dispatch(ledger, monitor, on_partial, workers, cluster)
    if error := ledger.error_if_empty():
        raise error
    return ledger.result(monitor.seconds)
