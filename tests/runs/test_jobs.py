import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

from railsite import runs
from railsite.errors import InputError, NoPlanError
from railsite.runs import limits
from runs.support import EXACT, eventually, has_plan, is_gone, saved, slow_request, small_case, workers_of


@pytest.fixture(autouse=True)
def one_worker(monkeypatch):
    monkeypatch.setenv("RAILSITE_WORKERS", "1")
    runs.shutdown()
    yield
    runs.shutdown()
    assert not workers_of()


def test_a_worker_solves_and_the_store_then_answers():
    run_id = runs.submit("depots", small_case(), EXACT, name="Base")
    assert runs.submit("depots", small_case(), EXACT) == run_id
    assert runs.wait(run_id, 60).state == "done"
    assert runs.load_result(run_id).cost == pytest.approx(3300)
    assert runs.history(run_id)[-1].cost == pytest.approx(3300)
    assert runs.submit("depots", small_case(), EXACT) == run_id

    worker = workers_of()
    again = runs.wait(runs.rerun(run_id), 60)
    assert workers_of() == worker  # used again, so that no solve waits for one to load
    assert (again.id != run_id, again.name, again.figures["cost"]) == (True, "Base", pytest.approx(3300))


def test_an_infeasible_plan_fails_with_the_models_reason():
    options = replace(EXACT, plan={"W": 50})
    run = runs.wait(runs.submit("depots", small_case(), options), 60)
    assert run.state == "failed"
    with pytest.raises(NoPlanError, match=r"capacity of 50 .* workload is 100"):
        runs.load_result(run.id)
    assert runs.submit("depots", small_case(), options) != run.id


def test_the_queue_is_ordered_and_bounded_and_cancel_keeps_the_best_plan(monkeypatch):
    monkeypatch.setenv("RAILSITE_QUEUE", "2")
    slow = runs.submit(*slow_request())
    best = eventually(lambda: has_plan(slow))
    first, second = (runs.submit("depots", small_case(), replace(EXACT, seed=seed)) for seed in (1, 2))
    assert [runs.get(run_id).queue_place for run_id in (slow, first, second)] == [None, 1, 2]
    with pytest.raises(runs.QueueFullError, match="2 waiting"):
        runs.submit("depots", small_case(), replace(EXACT, seed=3))
    assert len(workers_of()) == 1

    runs.cancel(first)
    assert (runs.get(first).state, runs.get(first).has_result) == ("cancelled", False)
    assert runs.get(second).queue_place == 1
    assert runs.cancel(slow, "anyone") == slow
    assert runs.wait(slow, 60).state == "cancelled"
    result = runs.load_result(slow)
    assert result.lower_bound < result.cost <= best.cost * (1 + 1e-9)
    assert runs.wait(second, 60).state == "done"
    assert runs.submit(*slow_request()) != slow


def test_one_browsers_cancel_leaves_the_other_its_solve():
    common = runs.submit(*slow_request(), client="ann")
    assert runs.submit(*slow_request(), client="bob") == common
    eventually(lambda: has_plan(common))
    assert runs.submit(*slow_request(), client="passer-by") == common
    assert runs.cancel(common, "passer-by", keep_plan=False) == common
    assert [(run.id, run.cancelling) for run in runs.list_runs()] == [(common, False)]

    anns = runs.cancel(common, "ann")
    assert anns != common
    assert runs.wait(anns, 60).state == "cancelled"
    kept = runs.load_result(anns).cost
    assert (runs.get(common).state, runs.get(common).cancelling) == ("running", False)

    assert runs.cancel(common, "bob") == common
    assert runs.wait(common, 60).state == "cancelled"
    assert runs.load_result(common).cost <= kept * (1 + 1e-9)


def test_a_killed_worker_is_a_failed_run_and_the_queue_moves_on():
    slow = runs.submit(*slow_request())
    waiting = runs.submit("depots", small_case(), EXACT)
    eventually(lambda: runs.get(slow).progress)
    (worker,) = workers_of()
    worker.kill()
    run = runs.wait(slow, 60)
    assert run.state == "failed"
    assert "The solver process" in run.error
    assert runs.wait(waiting, 60).figures["cost"] == pytest.approx(3300)


def test_a_hung_worker_is_ended_at_the_outer_deadline(monkeypatch):
    monkeypatch.setattr(limits, "deadline_seconds", lambda _: 0.5)
    monkeypatch.setattr(limits, "STOP_GRACE_SECONDS", 0.3)
    runs.warm_up()
    (worker,) = eventually(workers_of)
    worker.suspend()
    run = runs.wait(runs.submit(*slow_request()), 60)
    assert run.state == "failed"
    assert "did not stop" in run.error
    eventually(lambda: is_gone(worker))


def test_deleting_a_running_run_ends_its_worker():
    slow = runs.submit(*slow_request())
    (worker,) = eventually(workers_of)
    runs.delete(slow)
    eventually(lambda: is_gone(worker))
    assert runs.list_runs() == []


@pytest.mark.sweep
def test_servers_share_the_queue_and_a_killed_one_leaves_no_orphan():
    finished = saved()
    code = (
        "import time; from runs.support import *; "
        "print(runs.submit(*slow_request()), runs.submit(*slow_request(2)), flush=True); time.sleep(120)"
    )
    tests = Path(__file__).parents[1]
    with subprocess.Popen(
        [sys.executable, "-c", code], cwd=tests, stdout=subprocess.PIPE, text=True
    ) as server:
        try:
            running, queued = server.stdout.readline().split()
            mine = runs.submit("depots", small_case(), replace(EXACT, seed=2))
            eventually(lambda: has_plan(running))
            assert runs.get(mine).queue_place == 2
            workers = workers_of(server.pid)
        finally:
            server.kill()
    assert workers
    eventually(lambda: all(map(is_gone, workers)))
    assert runs.wait(mine, 60).state == "done"
    assert [runs.get(run_id).state for run_id in (running, queued)] == ["interrupted"] * 2
    assert "the server stopped" in runs.get(running).error
    assert runs.load_result(finished).cost == pytest.approx(3300)


def test_a_bad_limit_is_refused_before_anything_is_queued(monkeypatch):
    monkeypatch.setenv("RAILSITE_WORKERS", "none")
    with pytest.raises(InputError, match="RAILSITE_WORKERS"):
        runs.submit("depots", small_case(), EXACT)
    assert runs.list_runs() == []
