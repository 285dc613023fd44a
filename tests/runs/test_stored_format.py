import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from railsite import runs
from railsite.export import export_run
from runs.support import saved


def test_runs_of_format_1_still_open(railsite_home, tmp_path):
    with closing(sqlite3.connect(railsite_home / "runs.sqlite")) as db:
        db.executescript((Path(__file__).parent / "format-1.sql").read_text(encoding="utf-8"))
    ids = {run.name: run.id for run in runs.list_runs()}

    on_paper = runs.load_result(ids["On paper"])
    assert (on_paper.cost, dict(on_paper.plan)) == (pytest.approx(3300), {"W": 50, "E": 50})
    assert runs.compare(ids["On paper"], saved()).inputs == ()

    # Scenarios are sampled again from the seed, so they must come out as they did then.
    sampled = runs.load_result(ids["Sampled"])
    assert sampled.scenario(sampled.worst_scenario).cost == pytest.approx(sampled.cost)
    export_run(ids["Sampled"], tmp_path / "old.xlsx")


def test_a_run_with_todays_depots_and_fleets_in_format_2_still_opens(railsite_home):
    with closing(sqlite3.connect(railsite_home / "runs.sqlite")) as db:
        db.executescript((Path(__file__).parent / "format-2.sql").read_text(encoding="utf-8"))
    (run,) = runs.list_runs()
    old = runs.load_result(run.id)
    assert dict(old.plan) == {"NA": 1500, "12": 750.5, "LG": 415.625}
    assert [old.cost, old.scenario(old.worst_scenario).cost] == pytest.approx([8_546_361.2769] * 2)
    assert runs.get(saved()).format_version == 3 > runs.get(run.id).format_version
