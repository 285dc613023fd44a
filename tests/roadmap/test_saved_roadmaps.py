import json

import pytest

import railsite
from railsite import roadmap, runs
from railsite.case import case_from_tables, case_to_tables
from railsite.cli.main import main
from roadmap.dated_cases import one_line


def saved_plan(case):
    return runs.save("depots", railsite.solve(case, scenarios=2, solver="highs", gap=0.05))


@pytest.fixture
def run():
    return saved_plan(one_line(("growth", 2036, 0.8)))


def command(capsys, *arguments):
    status = main(["roadmap", *arguments, "--json"])
    return status, json.loads(capsys.readouterr().out)


def test_it_is_saved_with_its_run_and_goes_with_it(run, capsys):
    (_, first), (_, again) = command(capsys, "last"), command(capsys, "last")
    assert (first["from_store"], again["from_store"], again["plan_run"]) == (False, True, run)
    assert [each.id for each in runs.list_runs()] == [run]
    assert roadmap.for_run(runs.load_result(run), run) is runs.load_result(first["run"])
    _, exact = command(capsys, run, "--gap", "0")
    assert roadmap.saved(run) is runs.load_result(exact["run"])
    runs.delete(run)
    assert runs.list_runs(hidden=True) == []


@pytest.mark.sweep
def test_a_worker_makes_the_same_roadmap(run):
    try:
        job = runs.wait(roadmap.submit(run), timeout=60)
    finally:
        runs.shutdown()
    assert (job.state, roadmap.job(run).id) == ("done", job.id)
    assert roadmap.saved(run).futures == roadmap.make_roadmap(runs.load_result(run)).futures


def test_a_run_without_years_or_in_the_papers_terms_is_refused(capsys):
    tables = case_to_tables(one_line())
    del tables["plans"]
    for case, remedy in (
        (case_from_tables(tables), "Give every plan a year"),
        (railsite.read_case("northern-netherlands"), "roads column"),
    ):
        run = saved_plan(case)
        status, answer = command(capsys, run)
        assert (status, roadmap.for_run(runs.load_result(run), run)) == (2, None)
        assert remedy in answer["error"]
