import json
import math
from dataclasses import replace
from itertools import pairwise

import openpyxl
import pytest
import vrplib

from railsite import InputError, NoPlanError, read_case, runs
from railsite.cli.main import main
from railsite.trucks import TruckOptions, read_vrp, solve
from trucks.tiny import POINTS, VRP, make_case, random_case

FLAGS = ["--depot-cost", "3", "--vehicles", "3", "--failure", "0.1", "--levels", "2"]


@pytest.fixture
def vrp_file(tmp_path):
    (tmp_path / "six.vrp").write_text(VRP, encoding="utf-8")
    return str(tmp_path / "six.vrp")


def cost_on_a_plane(answer, points, depot_cost, q, levels):
    cost = depot_cost * len(answer["depots"])
    for tour in answer["tours"]:
        rounds = [[points[int(node)] for node in (depot, *tour, depot)] for depot in answer["depots"]]
        lengths = sorted(sum(math.dist(*leg) for leg in pairwise(stops)) for stops in rounds)
        cost += sum((1 - q) * q**rank * lengths[rank] for rank in range(levels))
    return cost


def line_case(*demand, **site_columns):
    names = "ABCDEFGH"[: len(demand)]
    tracks = [(a, b, 5) for a, b in pairwise(names)]
    return make_case(dict(zip(names, demand, strict=True)), tracks, dict.fromkeys(names, 9), **site_columns)


def test_the_command_reads_a_file_by_its_node_numbers_saves_and_exports(vrp_file, tmp_path, capsys):
    files = [tmp_path / f"plan.{kind}" for kind in ("xlsx", "geojson", "html")]
    assert main(["trucks", vrp_file, *FLAGS, "--json", *(f"--export={file}" for file in files)]) == 0
    answer = json.loads(capsys.readouterr().out)
    assert sorted(int(yard) for tour in answer["tours"] for yard in tour) == [3, 4, 5, 12, 20]
    cost = cost_on_a_plane(answer, POINTS, 3, 0.1, 2)
    assert answer["cost"] == pytest.approx(cost)
    assert 0.95 * cost <= answer["lower_bound"] <= answer["cost"]
    assert (answer["capacity"], answer["lost_demand"]) == (10, pytest.approx(0.2))

    assert runs.load_result(answer["run"]).summary().items() <= answer.items()
    assert {"Tours", "Depots", "Comparisons"} <= set(openpyxl.load_workbook(files[0]).sheetnames)
    layers = [f["properties"]["layer"] for f in json.loads(files[1].read_bytes())["features"]]
    assert (layers.count("yard"), layers.count("depot")) == (5, len(answer["depots"]))
    assert "Direct visits" in files[2].read_text(encoding="utf-8")
    assert main(["trucks", vrp_file, *FLAGS]) == 0
    assert f"Expected cost {cost:.2f}" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("flags", "status", "words"),
    [
        (["--vehicles", "1"], 1, "Too few trucks: a demand of 20 needs at least 2 trucks"),
        (["--capacity", "5.5", "--vehicles", "9"], 1, "Yard 20 has a demand of 6, above a truck's capacity"),
        (["--levels", "6"], 2, "6 ranked depots, but the number of sites that may open is 5"),
        (["--failure", "5"], 2, "0.05 is 5%"),
        (["--depot-cost", "nan"], 2, "The depot cost cannot be nan"),
        (["--depot-cost", "sites"], 2, "no costs for its sites"),
    ],
)
def test_an_impossible_request_gets_a_message(vrp_file, capsys, flags, status, words):
    assert main(["trucks", vrp_file, *FLAGS, *flags]) == status
    assert words in capsys.readouterr().err


def test_a_tight_fleet_is_packed_or_proven_too_small():
    options = TruckOptions(vehicles=2, capacity=10, levels=1, compare=False)
    assert [tour.demand for tour in solve(line_case(4, 4, 3, 3, 3, 3), options).tours] == [10, 10]
    with pytest.raises(NoPlanError, match=r"whole yards cannot be divided.*3 are enough"):
        solve(line_case(6, 6, 6), options)
    assert solve(line_case(6, 6, 6), replace(options, capacity=None)).capacity == 12
    assert len(solve(line_case(0.1, 0.2), replace(options, capacity=0.3, vehicles=1)).tours) == 1
    with pytest.raises(InputError, match="No station has demand"):
        solve(line_case(0, 0), options)


def test_required_and_forbidden_sites_hold():
    case = line_case(0, 0, 5, 0, 0, status={"A": "required", "C": "forbidden"})
    result = solve(case, TruckOptions(levels=1, gap=0))
    assert result.depots in (("A", "B"), ("A", "D"), ("A",))
    assert (result.cost, result.status) == (pytest.approx(27), "optimal")


@pytest.mark.parametrize("free", [{"depot_cost": 0}, {"cost_per_km": 0}, {"depot_cost": 0, "trips": 0}])
def test_costs_of_zero_are_fine(free):
    assert solve(random_case(2), TruckOptions(gap=0, **free)).status == "optimal"


def test_a_solve_that_is_stopped_at_once_still_has_a_plan_and_a_bound():
    case = read_case("netherlands")
    for result, status in (
        (solve(case, TruckOptions(depot_cost=100, time_limit=0)), "time_limit"),
        (solve(case, TruckOptions(depot_cost=100), cancelled=lambda: True), "cancelled"),
    ):
        assert (result.status, result.comparisons) == (status, None)
        assert 300 < result.lower_bound < result.cost
        assert sum(len(tour.yards) for tour in result.tours) == (case.stations.demand > 0).sum()


def test_the_papers_first_row_is_matched(shared):
    file = shared / "data" / "cvrp" / "B-n31-k5.vrp"
    instance = read_vrp(file)
    options = TruckOptions(
        depot_cost=20, vehicles=6, failure=0.05, capacity=instance.capacity, time_limit=None
    )
    costs = [math.inf]
    result = solve(
        instance.case,
        options,
        on_progress=lambda progress: costs.append(progress.cost or math.inf),
        cancelled=lambda: costs[-1] < 194.295,
    )
    points = dict(enumerate(vrplib.read_instance(file)["node_coord"].tolist(), 1))
    summary = result.summary()
    assert sorted(int(yard) for tour in summary["tours"] for yard in tour) == list(range(2, 32))
    assert result.cost == pytest.approx(cost_on_a_plane(summary, points, 20, 0.05, 3))
    # The paper proves its 194.29 to within 1.01%.
    assert 194.29 * (1 - 0.0101) < result.cost < 194.295
