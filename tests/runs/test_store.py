import sqlite3
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import replace

import pytest

from railsite import runs
from railsite.depots import solve
from railsite.errors import InputError
from runs.support import EXACT, saved, small_case


def sql(home, statement, *values):
    with closing(sqlite3.connect(home / "runs.sqlite")) as db, db:
        return db.execute(statement, values).fetchall()


def test_a_saved_run_comes_back_whole_in_another_process():
    run_id = saved(name="  First\ntry ")
    code = f"from railsite import runs; r = runs.load_result({run_id!r}); print(round(r.cost), r.plan)"
    output = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert output.strip() == "3300 (('E', 50.0), ('W', 50.0))"
    run = runs.get(run_id)
    assert (run.name, run.state, run.figures["solver"], run.format_version) == (
        "First try",
        "done",
        "highs",
        3,
    )


def test_identity_ignores_the_start_hint_and_how_a_number_is_written():
    run_id = saved()
    assert runs.find("depots", small_case(), replace(EXACT, gap=0.0, start={"M": 100})) == run_id
    assert runs.find("depots", small_case(), replace(EXACT, seed=2)) is None
    assert runs.find("depots", small_case(interchange_cost=1), EXACT) is None
    assert runs.find("depots", small_case(("W", "M", "E")), EXACT) is None


def test_a_cancelled_result_is_kept_but_never_answers_a_request():
    result = solve(small_case(), EXACT)
    run_id = runs.save("depots", replace(result, info=replace(result.info, status="cancelled")))
    assert runs.get(run_id).state == "cancelled"
    assert runs.load_result(run_id).cost == pytest.approx(3300)
    assert runs.find("depots", small_case(), EXACT) is None


def test_asking_again_under_a_new_name_keeps_the_old_name():
    first = saved(name="Mine")
    second = runs.find("depots", small_case(), EXACT, name="Yours")
    assert [(run.id, run.name) for run in runs.list_runs()] == [(second, "Yours"), (first, "Mine")]
    assert runs.find("depots", small_case(), EXACT, name="Mine") == first
    assert runs.load_result(second).cost == pytest.approx(3300)


def test_a_case_is_stored_once_and_goes_with_its_last_run(railsite_home):
    first, second = saved(), saved(seed=2)
    assert sql(railsite_home, "SELECT COUNT(*) FROM cases") == [(1,)]
    runs.load_result(first)
    runs.delete(first)
    with pytest.raises(runs.UnknownRunError):
        runs.load_result(first)
    assert runs.load_result(second).cost == pytest.approx(3300)
    runs.delete(second)
    assert sql(railsite_home, "SELECT COUNT(*) FROM cases") == [(0,)]


def test_a_study_takes_along_only_the_points_that_nobody_else_uses(railsite_home):
    own, common, asked_for = (
        runs.save("depots", solve(small_case(), EXACT, seed=seed), hidden=True) for seed in (1, 2, 3)
    )
    assert runs.list_runs() == []
    assert runs.find("depots", small_case(), replace(EXACT, seed=3)) == asked_for
    study, other = saved(), saved()
    for run_id, points in ((study, f'["{own}","{common}","{asked_for}"]'), (other, f'["{common}"]')):
        sql(railsite_home, "UPDATE runs SET model = 'study', partial = ? WHERE id = ?", points, run_id)
    runs.delete(study)
    assert {run.id for run in runs.list_runs(hidden=True)} == {common, asked_for, other}


def test_a_newer_store_is_refused_and_left_alone(railsite_home):
    run_id = saved()
    sql(railsite_home, "PRAGMA user_version = 99")
    with pytest.raises(runs.StoreError, match=r"newer railsite \(format 99.*Upgrade"):
        runs.delete(run_id)
    assert sql(railsite_home, "SELECT id FROM runs") == [(run_id,)]


def test_a_damaged_store_says_what_to_do_and_is_left_alone(railsite_home):
    path = railsite_home / "runs.sqlite"
    path.write_bytes(b"not a database" * 100)
    with pytest.raises(runs.StoreError, match="Move the file aside"):
        runs.list_runs()
    assert path.read_bytes() == b"not a database" * 100


@pytest.mark.parametrize("column", ["result", "options"])
def test_one_damaged_run_spoils_no_other(railsite_home, column):
    good, bad = saved(), saved(seed=2)
    sql(railsite_home, f"""UPDATE runs SET {column} = '{{"unheard_of": 1}}' WHERE id = ?""", bad)
    with pytest.raises(runs.StoreError, match="cannot be read"):
        runs.load_result(bad)
    runs.delete(bad)
    assert [run.id for run in runs.list_runs()] == [good]


def test_many_writers_can_make_the_store_together():
    result = solve(small_case(), EXACT)
    with ThreadPoolExecutor(8) as pool:
        ids = set(pool.map(lambda _: runs.save("depots", result), range(16)))
    assert len(ids) == 16
    assert {run.id for run in runs.list_runs()} == ids


def test_bad_ids_and_names_are_refused():
    run_id = saved()
    for bad in ("", "' OR 1 --", "\ud800"):
        with pytest.raises(runs.UnknownRunError):
            runs.get(bad)
    with pytest.raises(InputError, match="at most 120"):
        runs.rename(run_id, "x" * 121)
