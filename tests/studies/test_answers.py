"""Studies against enumeration and against the reference optima."""

import json
from copy import deepcopy

import numpy as np
import pytest

from railsite import runs
from railsite.case import case_from_tables, read_case
from railsite.cli.main import main
from railsite.depots.problem.instance import build_problem
from railsite.errors import InputError, NoPlanError
from railsite.studies import StudyOptions, StudyResult, run_study
from railsite.studies.design import design_study
from railsite.studies.kinds.catalogue import KINDS
from railsite.studies.kinds.values import sweep_settings
from small_cases import Enumeration, random_tables

EXACT = {"gap": 0, "solver": "highs"}


@pytest.fixture(scope="module")
def tables():
    return random_tables(10, "growth", sites=2)


def edited(tables, table, change):
    tables = deepcopy(tables)
    for row in tables[table]:
        row.update(change(row))
    return tables


@pytest.mark.parametrize(
    ("kind", "value", "table", "change"),
    [
        ("sizes", "2/3,4/3", "settings", lambda row: {"value": "2/3 4/3"}),
        ("stock-types", "1-1", "lines", lambda row: {"stock": "A"}),
        ("interchange-budget", "0M", "scenarios", lambda row: {"interchange_budget": 0}),
    ],
)
def test_a_row_is_the_optimum_of_the_case_edited_by_hand(tables, kind, value, table, change):
    expected = Enumeration(edited(tables, table, change)).optimum()
    row = run_study(case_from_tables(tables), kind=kind, values=[value], **EXACT).rows[0]
    assert row.cost == pytest.approx(expected, rel=1e-6)
    assert expected != pytest.approx(Enumeration(tables).optimum(), rel=1e-6)


@pytest.mark.parametrize(
    ("asked", "given", "frequency", "weight"),
    [
        ({"kind": "unplanned", "values": [2]}, {}, 2, 0.25),
        ({"kind": "unplanned", "values": [0.5]}, {"unplanned_frequency": 3}, 0.5, 0.25),
        ({"kind": "sweep", "setting": "unplanned_workload", "values": [0.5]}, {}, 1, 0.5),
        ({"kind": "drivers", "values": ["unplanned_frequency=2"]}, {}, 2, 0.25),
    ],
)
def test_more_or_less_work_meets_the_same_sizes_at_the_same_prices(tables, asked, given, frequency, weight):
    held = edited(tables, "lines", lambda row: {"unplanned_visits": row["unplanned_visits"] * frequency})
    held["settings"].append({"setting": "unplanned_workload", "value": weight})
    with_moving_sizes = Enumeration(held).optimum()
    held["sizes"] = [
        {"station": site["station"], "capacity": capacity, "annual_cost": cost}
        for site, choices in zip(tables["sites"], Enumeration(tables).choices, strict=True)
        for capacity, cost in choices[1:]
    ]
    row = run_study(case_from_tables(tables).with_settings(**given), **asked, **EXACT).rows[-1]
    assert row.cost == pytest.approx(Enumeration(held).optimum(), rel=1e-6)
    assert row.cost != pytest.approx(with_moving_sizes, rel=1e-6)


def test_four_times_the_failures_open_about_as_many_dutch_depots_as_in_the_paper():
    row = run_study(read_case("netherlands"), kind="unplanned", values=[4], solver="highs").rows[0]
    assert 23 <= row.depots <= 26  # its table 9 has 24 to 26, and a facility share of 21.9%
    assert row.facility_share == pytest.approx(0.219, abs=0.02)


def test_no_study_moves_the_workload_that_sizes_are_shares_of():
    case = read_case("northern-netherlands")
    sweeps = [StudyOptions(kind="sweep", setting=setting) for setting in sweep_settings(case)]
    for options in (*(StudyOptions(kind=kind) for kind in KINDS), *sweeps):
        workloads = {varied.reference_workload for varied, _ in design_study(case, options).inputs}
        assert workloads == {case.reference_workload}, options


def test_listed_scenarios_are_taken_from_the_top_and_seeds_are_pointless(tables):
    result = run_study(
        case_from_tables(tables), kind="scenarios", replications=4, objective="expected", **EXACT
    )
    assert result.values == (1, 3)
    assert len(result.points) == 2
    assert "seeds make no difference" in " ".join(result.info.notes)
    first = tables | {"scenarios": [tables["scenarios"][0] | {"probability": 1}]}
    optima = [Enumeration(each).optimum("expected") for each in (first, tables)]
    assert [row.cost for row in result.rows] == pytest.approx(optima, rel=1e-6)


@pytest.mark.parametrize(
    ("objective", "gap"),
    [("worst", 0), pytest.param("expected", 0, marks=pytest.mark.sweep), ("expected", 0.1)],
)
def test_the_values_of_recovery_and_information_lie_within_their_bounds(tables, objective, gap):
    truth = Enumeration(tables)
    alone = np.min([truth.scenario_costs(plan) for plan in truth.plans()], axis=0)
    informed = (
        alone.max() if objective == "worst" else alone @ [s["probability"] for s in tables["scenarios"]]
    )
    best = truth.optimum(objective)
    row = run_study(case_from_tables(tables), kind="flexibility", objective=objective, gap=gap).rows[0]
    for name, value in (
        ("value_of_recovery", truth.optimum(objective, recovery=False) - best),
        ("value_of_information", best - informed),
    ):
        low, high = row.bounds(name)
        assert low - 1 <= value <= high + 1
        assert high - low <= 2.5 * gap * best + 1


def test_the_command_reaches_the_reference_optimum_and_prints_only_json(shared, capsys):
    optima = json.loads((shared / "cases/expected.json").read_text())["growth"]
    case = str(shared / "cases/growth")
    command = ["study", "scale-economy", case, "--values", "0.21", "3", "--gap", "0", "--value-of-recovery"]
    assert main([*command, "--json"]) == 0
    output = capsys.readouterr()
    first, second = json.loads(output.out)["rows"]
    assert (first["value"], second["value"]) == (0.21, 3)
    assert first["cost"] == pytest.approx(optima["worst"], rel=1e-6)
    saving = optima["worst-no-recovery"] - optima["worst"]
    assert list(first["value_of_recovery"].values()) == pytest.approx([saving] * 2, abs=5)
    built = first["points"][0]["depots"]
    assert first["depots"] == len(built)
    assert first["facility_share"] == pytest.approx(sum(d["annual_cost"] for d in built) / first["cost"])
    assert f"0.21: cost {first['cost']:,.0f}" in output.err

    assert main(command) == 0
    assert f"{second['cost']:,.0f}" in capsys.readouterr().out


def test_an_infeasible_point_is_a_row_that_says_why(tables):
    case = case_from_tables(tables)
    result = run_study(case, kind="sizes", values=["1/12", "1"], **EXACT)
    impossible, fine = result.summary()["rows"]
    assert (impossible["status"], impossible["cost"]) == ("infeasible", None)
    assert "Allow larger sizes" in impossible["error"]
    assert (fine["status"], fine["within_gaps"], result.failed_points) == ("optimal", None, 0)
    assert "No feasible plan exists at 1/12." in result.findings()
    stored = runs.load_result(runs.save("study", result))
    assert isinstance(stored, StudyResult)
    assert stored.points == result.points
    with pytest.raises(NoPlanError, match="Allow larger sizes"):
        run_study(case, kind="sizes", values=["1/12"])


@pytest.mark.parametrize("kind", sorted(KINDS.keys() - {"drivers"}))  # one driver is the range of the futures
def test_every_value_of_a_replication_sees_the_same_futures(kind):
    design = design_study(
        read_case("northern-netherlands"), StudyOptions(kind=kind, replications=2, scenarios=4)
    )

    def first_future(row, seed):
        case, options = design.input_of(row, seed)
        scenarios = build_problem(case, options.scenarios, options.seed).scenarios
        return scenarios.plan[0], *scenarios.factors[0], *scenarios.visits[0, 0]

    futures = [{first_future(row, seed) for row in range(len(design.values))} for seed in design.seeds]
    assert [len(seen) for seen in futures] == [1, 1]
    assert futures[0] != futures[1]


def test_a_sweep_defaults_to_values_around_the_cases_own_that_the_setting_can_take():
    case = read_case("northern-netherlands").with_settings(interchange_cost=40)

    def defaults(setting):
        return design_study(case, StudyOptions(kind="sweep", setting=setting)).values

    assert defaults("interchange_cost") == (20, 30, 40, 60, 80)
    assert defaults("close_factor_max") == (0.5, 0.75, 1)
    assert defaults("stock_types") == (1, 2)
    with pytest.raises(InputError, match="At 5: upgrade_factor_min"):
        design_study(case, StudyOptions(kind="sweep", setting="upgrade_factor_min", values=[1, 5]))


@pytest.mark.parametrize(
    ("kind", "given", "read"),
    [
        ("sizes", ["1/3,1/6", "1/6 1/3", "1/12M, M", [0.5, 2]], ("1/6 1/3", "1/12 1", "1/2 2")),
        ("stock-types", ["5–6", "3-3", "1"], ("5-6", "3-3", 1)),
        ("interchange-budget", ["0", "0.25M", "M", "1/2", "2 M"], (0, 0.25, 1, 0.5, 2)),
    ],
)
def test_values_are_read_as_the_paper_spells_them(kind, given, read):
    assert StudyOptions(kind=kind, values=given).values == read


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["scale-econmy"], "Did you mean scale-economy?"),
        (["unplanned", "--values", "0,5"], "with a point for decimals"),
        (["unplanned", "--values", "nan"], "cannot be 'nan'"),
        (["scenarios", "--values", "1.5"], "whole numbers"),
        (["sizes", "--values", "1/0"], "A set of sizes cannot be"),
        (["sweep"], "needs a --setting"),
        (["sweep", "--setting", "lost_site_markup"], "no numeric setting"),
        (["interchange-cost", "--values", "-1"], "cannot be '-1'"),
        (["flexibility", "--values", "1"], "takes no values"),
        (["depot-count", "--values", "2.5"], "whole numbers from 1"),
        (["drivers", "--values", "0.5"], "takes settings as its values"),
        (["drivers", "--values", "scale_econmy=1"], "Did you mean scale_economy?"),
        (["drivers", "--values", "scale_economy=,"], "cannot be ','"),
        (["drivers", "--values", "stock_types"], "as stock_types=LOW,HIGH"),
        (["sizes", "--replications", "0"], "number of replications"),
        (["sizes", "--workers", "0"], "number of workers"),
    ],
)
def test_bad_input_is_explained(arguments, words, capsys):
    assert main(["study", arguments[0], "northern-netherlands", *arguments[1:]]) == 2
    assert words in capsys.readouterr().err
