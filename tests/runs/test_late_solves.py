"""A solve that does not heed its time limit or a cancel still ends, with the result that it has reported."""

import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

from railsite import runs
from railsite.runs import rows
from railsite.runs.database import transaction
from railsite.runs.owners import this_process
from railsite.runs.request import Request
from runs.support import EXACT, eventually, small_case

STUBBORN_WORKER = """
import dataclasses, sys, time
from railsite import depots
from railsite.progress import Progress
from railsite.runs import limits, worker

def stubborn(case, options, *, on_progress, cancelled, on_partial):
    result = depots.solve(case, options, time_limit=None)
    on_progress(Progress(0, "Proving", result.cost, 0))
    on_partial(result.to_record())
    time.sleep(600)

limits.LATE_SECONDS = 0.1
depots.MODEL = dataclasses.replace(depots.MODEL, solve=stubborn, shows_partial=True)
worker.work(*sys.argv[1:])
"""


@pytest.mark.parametrize(
    ("time_limit", "state", "status"), [(0.1, "done", "time_limit"), (None, "cancelled", "cancelled")]
)
def test_the_result_so_far_is_handed_in(railsite_home, time_limit, state, status):
    request = Request.of("depots", small_case(), replace(EXACT, time_limit=time_limit))
    with transaction(write=True) as db:
        run_id = rows.insert(db, request, state="running", owner=this_process())
    assert runs.load_best(run_id) is None
    command = [sys.executable, "-c", STUBBORN_WORKER, str(railsite_home), run_id]
    with subprocess.Popen(command, cwd=Path(__file__).parent) as worker:
        try:
            assert eventually(lambda: runs.load_best(run_id)).cost == pytest.approx(3300)
            if time_limit is None:
                runs.cancel(run_id)
            assert worker.wait(60) == 0
        finally:
            worker.kill()
    result = runs.load_result(run_id)
    assert (runs.get(run_id).state, result.status, result.cost) == (state, status, pytest.approx(3300))
