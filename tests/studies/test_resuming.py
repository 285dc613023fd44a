"""Cancelling, crashing and resuming, in local processes and on a Dask cluster."""

import json
import socket
import subprocess
import sys
import time
from contextlib import ExitStack, suppress

import psutil
import pytest

from railsite import runs
from railsite.case import read_case
from railsite.cli.main import main
from railsite.errors import InputError, RailsiteError
from railsite.explain import explain_plan
from railsite.studies import StudyOptions, run_study
from railsite.studies.workers import cluster

CASE = read_case("northern-netherlands")
OPTIONS = StudyOptions(kind="unplanned", values=(0.5, 1, 2), scenarios=2, gap=0, solver="highs")
SMALL = ["northern-netherlands", "--scenarios", "2", "--values", "1", "2", "--json"]


def states(record):
    return [point["state"] for point in record["points"]]


def solver_processes(parent=None):
    found = []
    for child in psutil.Process(parent).children(recursive=True):
        with suppress(psutil.Error):
            found += [child] * ("railsite.studies.workers.child" in child.cmdline())
    return found


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.01)
    return found


def test_a_cancelled_study_resumes_from_its_finished_points_and_the_others_start_from_the_case_as_given():
    seen = []
    first = run_study(
        CASE,
        OPTIONS,
        workers=1,
        on_partial=seen.append,
        cancelled=lambda: any("optimal" in states(r) for r in seen),
    )
    assert states(seen[0]) == ["solving", "waiting", "waiting"]
    assert (first.status, first.points[0].state, first.points[2].state) == ("cancelled", "optimal", "waiting")
    assert not solver_processes()

    second = run_study(CASE, OPTIONS, workers=1)
    assert second.status == "optimal"
    assert [point.reused for point in second.points] == [point.state == "optimal" for point in first.points]
    assert second.points[0].run == first.points[0].run
    start = runs.load_input(second.points[2].run)[1].start
    assert [station for station, _ in start] == [depot.station for depot in second.points[1].depots]


@pytest.mark.sweep
def test_values_of_recovery_and_information_are_resumed_too_and_go_with_the_study(monkeypatch):
    options = StudyOptions(
        kind="unplanned", values=[1], scenarios=2, value_of_recovery=True, value_of_information=True
    )
    first = run_study(CASE, options)
    monkeypatch.setattr(subprocess, "Popen", None)
    second = run_study(CASE, options)
    for name in ("value_of_recovery", "value_of_information"):
        assert second.rows[0].bounds(name) == first.rows[0].bounds(name) is not None
    assert runs.list_runs() == []
    runs.delete(runs.save("study", second))
    assert runs.list_runs(hidden=True) == []


@pytest.mark.sweep
def test_a_point_whose_process_dies_twice_fails_alone_and_the_command_tries_it_again(capsys):
    killed = set()

    def cancelled():
        for process in solver_processes() if len(killed) < 2 else ():
            killed.add(process.pid)
            process.kill()
        return False

    result = run_study(CASE, kind="unplanned", values=(1, 2), scenarios=2, workers=1, cancelled=cancelled)
    assert [row.state == "failed" for row in result.rows] == [True, False]
    assert "ended unexpectedly" in result.rows[0].error
    runs.save("study", result)

    assert main(["study", "unplanned", *SMALL]) == 0
    answer = json.loads(capsys.readouterr().out)
    assert (answer["failed_points"], answer["reused_points"]) == (0, 1)
    assert main(["study", "unplanned", *SMALL, "--fresh"]) == 0
    assert json.loads(capsys.readouterr().out)["reused_points"] == 0


@pytest.mark.sweep
def test_no_save_leaves_the_store_alone(capsys):
    assert main(["study", "unplanned", *SMALL, "--no-save", "--workers", "2", "--replications", "2"]) == 0
    assert [row["replications"] for row in json.loads(capsys.readouterr().out)["rows"]] == [2, 2]
    assert runs.list_runs(hidden=True) == []


def test_a_killed_command_leaves_no_process_and_keeps_its_finished_points():
    line = [
        sys.executable,
        "-m",
        "railsite",
        "study",
        "unplanned",
        *SMALL,
        "--workers",
        "1",
        "--replications",
        "50",
    ]
    with subprocess.Popen(line, stderr=subprocess.DEVNULL) as command:
        try:
            wait_until(lambda: runs.list_runs(hidden=True))
            children = solver_processes(command.pid)
        finally:
            command.kill()

    def is_gone(process):
        try:
            return process.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    assert children
    wait_until(lambda: all(map(is_gone, children)))
    assert run_study(CASE, kind="unplanned", values=[1], scenarios=2).points[0].reused


@pytest.fixture
def dask(tmp_path):
    """A scheduler and two workers on loopback: the client, the scheduler, and the workers by name."""
    distributed = pytest.importorskip("distributed")
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    local += ["--scheduler-file", str(tmp_path / "scheduler.json")]
    with ExitStack() as stack:

        def start(program, *arguments):
            line = [sys.executable, "-m", f"distributed.cli.dask_{program}", *local, *arguments]
            process = stack.enter_context(subprocess.Popen(line, cwd=tmp_path, stderr=subprocess.DEVNULL))
            stack.callback(process.kill)
            return process

        scheduler = start("scheduler", "--port", "0")
        own = ["--no-nanny", "--nthreads", "1", "--local-directory", str(tmp_path)]
        workers = {name: start("worker", *own, "--name", name) for name in ("one", "two")}
        client = distributed.Client(
            scheduler_file=str(tmp_path / "scheduler.json"), set_as_default=False, timeout=30
        )
        client.wait_for_workers(2, timeout=60)
        yield client, scheduler, workers
        client.close(timeout=2)


@pytest.mark.sweep
def test_a_cluster_gives_the_same_rows_though_a_worker_is_killed_midway(dask):
    client, scheduler, workers = dask
    address, killed, done = client.scheduler.address, [], []
    names = {place: worker["name"] for place, worker in client.scheduler_info()["workers"].items()}

    def kill_a_busy_worker(record):
        if not killed and "optimal" in states(record):
            place = wait_until(lambda: [place for place, tasks in client.processing().items() if tasks])[0]
            workers[names[place]].kill()
            killed.append(states(record))

    spread = run_study(CASE, OPTIONS, replications=3, cluster=address, on_partial=kill_a_busy_worker)
    assert "waiting" in killed[0]
    assert len(client.nthreads()) == 1
    assert not solver_processes()
    local = run_study(CASE, OPTIONS, replications=3, save=False)
    assert (spread.status, len(spread.plans)) == ("optimal", 9)
    assert [row.cost for row in spread.rows] == pytest.approx([row.cost for row in local.rows], rel=1e-6)

    plan = runs.load_result(spread.points[0].run)
    explained = [explain_plan(plan, **how).sites for how in ({"cluster": address}, {"save": False})]
    assert [site.cost for site in explained[0]] == pytest.approx(
        [site.cost for site in explained[1]], rel=1e-6
    )

    heard = []
    slow = {"kind": "scenarios", "values": [1024], "objective": "expected", "gap": 0, "cluster": address}
    stopped = run_study(
        CASE, **slow, on_partial=heard.append, cancelled=lambda: any(r["points"][0]["so_far"] for r in heard)
    )
    assert (stopped.status, stopped.points[0].so_far) == ("cancelled", None)
    assert stopped.points[0].cost <= next(filter(None, (r["points"][0]["so_far"] for r in heard)))["cost"]

    def kill_the_scheduler(record):
        if not done:
            done.append(client.close())
            scheduler.kill()

    with pytest.raises(RailsiteError, match="no longer answers"):
        run_study(CASE, OPTIONS, seed=50, cluster=address, on_partial=kill_the_scheduler)


def test_a_scheduler_that_is_not_there_is_bad_input(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.3)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="Cannot reach a Dask scheduler"):
            run_study(CASE, OPTIONS, cluster=f"tcp://127.0.0.1:{silent.getsockname()[1]}")
