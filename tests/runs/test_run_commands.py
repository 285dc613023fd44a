import json
import signal
import subprocess
import sys

import pytest

from compare.workshop_case import workshop_case
from railsite import runs
from railsite.case import write_case
from railsite.cli.main import main
from runs.support import saved, small_case


@pytest.fixture
def command(capsys):
    def call(*arguments, status=0):
        assert main([*map(str, arguments), "--json"]) == status
        return json.loads(capsys.readouterr().out)

    return call


@pytest.fixture
def solve_small(tmp_path):
    write_case(small_case(), tmp_path / "small")
    return "solve", tmp_path / "small", "--gap", 0, "--no-recovery"


def test_solve_saves_and_then_answers_from_the_store(command, solve_small):
    first = command(*solve_small)
    again, fresh, unsaved = (command(*solve_small, *flags) for flags in ([], ["--fresh"], ["--no-save"]))
    assert first["cost"] == pytest.approx(3300)
    assert again == first | {"from_store": True}
    assert unsaved["run"] is None
    assert [run["run"] for run in command("runs")["runs"]] == [fresh["run"], first["run"]]


def test_set_takes_several_values_and_may_be_repeated(command, solve_small):
    flags = "--set", "depot_cost_factor=3", "sizes=1/2 1", "--set", "depot_cost_factor=2"
    assert command(*solve_small, *flags)["cost"] == pytest.approx(6600)
    assert "NAME=VALUE" in command(*solve_small, "--set", "sizes", status=2)["error"]


def test_an_unusable_home_only_warns(capsys, monkeypatch, solve_small, tmp_path):
    (tmp_path / "file").touch()
    monkeypatch.setenv("RAILSITE_HOME", str(tmp_path / "file" / "home"))
    assert main(list(map(str, solve_small))) == 0
    output = capsys.readouterr()
    assert "3,300" in output.out
    assert "this run is not saved" in output.err


def test_a_hopeless_export_is_refused_before_solving(command, solve_small, tmp_path):
    assert ".geojson" in command(*solve_small, "--export", tmp_path / "plan.pdf", status=2)["error"]
    assert runs.list_runs() == []


def test_compare_prints_which_depots_maintain_each_fleet(capsys):
    assert main(["runs", "compare", saved(workshop_case()), saved(workshop_case(max_depots=1))]) == 0
    assert capsys.readouterr().out.splitlines()[-3:] == [
        "Fleet  In both  Only in A  Only in B",
        "a               West       Middle",
        "b               East       Middle",
    ]


def test_name_show_rerun_compare_export_and_delete(command, capsys, tmp_path):
    base, own = saved(), saved(plan={"M": 100})
    command("runs", "name", base[:6], "Base")
    assert command("runs", "show", "Base")["result"]["cost"] == pytest.approx(3300)
    assert command("runs", "compare", "Base", "last")["difference"] == pytest.approx(6000 - 3300)
    for arguments, expected in (
        (["compare", base, own], "B costs 2,700 a year"),
        ([], "Base"),
        (["show", own], "6,000"),
    ):
        assert main(["runs", *arguments]) == 0
        assert expected in capsys.readouterr().out
    command("export", "Base", tmp_path / "out" / "plan.geojson")
    assert json.loads((tmp_path / "out" / "plan.geojson").read_bytes())["type"] == "FeatureCollection"

    again = command("runs", "rerun", "Base")["run"]
    assert "fits 2 runs" in command("runs", "delete", "Base", status=2)["error"]
    command("runs", "delete", own, "unknown", status=2)
    assert command("runs", "delete", own, base)["deleted"] == [own, base]
    assert [run.id for run in runs.list_runs()] == [again]


@pytest.mark.skipif(sys.platform == "win32", reason="Ctrl-C cannot be sent to one process on Windows")
def test_the_first_ctrl_c_keeps_the_best_plan():
    arguments = [
        "solve",
        "netherlands",
        "--gap",
        "0",
        "--time-limit",
        "120",
        "--set",
        "scale_economy=3",
        "--json",
    ]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-m", "railsite", *arguments], **pipes) as process:
        assert any("best" in line for line in process.stderr)
        process.send_signal(signal.SIGINT)
        answer = json.loads(process.communicate(timeout=100)[0])
    assert (process.returncode, answer["status"]) == (0, "cancelled")
    assert runs.load_result(answer["run"]).cost == answer["cost"]


def test_listing_runs_loads_no_heavy_library():
    code = "import sys, railsite.cli.main as m; m.main(['runs']); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert not {"numpy", "pandas", "scipy", "highspy", "streamlit"} & set(loaded.split())
