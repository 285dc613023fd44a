import json
import subprocess
import sys

import pytest

from railsite.cli.main import main

SMALL = ["solve", "northern-netherlands", "--scenarios", "4"]


def test_json_is_all_that_reaches_standard_output():
    done = subprocess.run(
        [sys.executable, "-m", "railsite", *SMALL, "--json"], capture_output=True, text=True, check=True
    )
    answer = json.loads(done.stdout)
    assert {"status", "cost", "lower_bound", "gap", "facility_cost", "worst_scenario", "solver"} <= set(
        answer
    )
    assert answer["gap"] == pytest.approx(1 - answer["lower_bound"] / answer["cost"], abs=1e-9)
    assert sum(depot["annual_cost"] for depot in answer["depots"]) == pytest.approx(answer["facility_cost"])


def test_solving_loads_no_heavy_library():
    script = f"import sys; from railsite.cli.main import main; main({SMALL}); print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    ).stdout.split()
    assert "scipy" in loaded
    assert not {"pandas", "geopandas", "openpyxl", "streamlit"} & set(loaded)


def test_a_saved_plan_can_be_started_from_or_costed(capsys):
    main([*SMALL, "--gap", "0", "--json"])
    first = json.loads(capsys.readouterr().out)
    plan = [f"{depot['station']}={depot['capacity']:.0f}" for depot in first["depots"]]
    for extra in (["--fresh", "--start", first["run"]], ["--plan", *plan]):
        assert main([*SMALL, "--gap", "0", "--json", *extra]) == 0
        assert json.loads(capsys.readouterr().out)["cost"] == pytest.approx(first["cost"])


@pytest.mark.parametrize(
    ("extra", "status", "words"),
    [
        ([], 0, "Worst-case cost"),
        (["--time-limit", "0"], 0, "Stopped at the time limit"),
        (["--set", "sizes=1/100"], 1, "No feasible plan exists"),
        (["--set", "scale_economi=1"], 2, "Did you mean scale_economy?"),
        (["--set", "interchange_cost=-1"], 2, "Give a number from 0"),
        (["--gap", "lots"], 2, "--gap"),
        (["--plan", "GN"], 2, "STATION=SIZE"),
    ],
)
def test_exit_status_and_message(capsys, extra, status, words):
    assert main([*SMALL, *extra]) == status
    output = capsys.readouterr()
    assert words in (output.err if status else output.out)
