import json
from dataclasses import replace

import openpyxl
import pytest

from disruption.outage_examples import ring_case
from railsite import runs
from railsite.case import read_case, write_case
from railsite.cli.main import main
from railsite.disruption import DisruptionOptions, Outage, cost_plan, solve
from railsite.disruption.problem.general_form import arrays_of
from railsite.disruption.problem.outages import outages_of
from railsite.disruption.problem.rail import rail_problem
from railsite.errors import InputError, NoPlanError

BRIDGE = ("bridge", "track_down", "M", "W")
FIRE = ("fire", "site_down", "W", "")
ISLAND = [("island", "track_down", "W", "M"), ("island", "track_down", "M", "E")]
NOW_TO_WEST, NOW_TO_EAST = 2 * 60 * 10, 2 * 60 * 20


def exact(case, **options):
    return solve(case, DisruptionOptions(gap=0, **options))


def test_a_link_that_survives_by_a_detour_costs_nothing_more():
    result = exact(ring_case([BRIDGE]))
    assert (result.cost, result.plan.allocation) == (1000 + NOW_TO_WEST, {"M": "W"})


def test_a_late_allocation_pays_for_the_detour():
    assert exact(ring_case([BRIDGE], east="forbidden"), recovery=False).cost == 1000 + 1.5 * 2 * 60 * 70


def test_a_lost_site_is_paid_for_again_and_a_reallocation_comes_on_top():
    case = ring_case([FIRE]).with_settings(reallocation_markup=0.25, lost_site_markup=0.2)
    problem = rail_problem(case, outages_of(case, DisruptionOptions()))
    sites = 1000 + 1.2 * 1000 + 2 * 3000
    assert cost_plan(problem, "W", {"M": "W"}).cost == pytest.approx(sites + NOW_TO_WEST + 1.25 * NOW_TO_EAST)
    assert cost_plan(problem, "W").cost == pytest.approx(sites + 1.5 * NOW_TO_EAST)


def test_a_required_site_opens_even_if_it_is_lost():
    assert exact(ring_case([FIRE], west="required")).cost == pytest.approx(1000 + 1100 + 3000 + NOW_TO_EAST)


def test_a_customer_without_demand_needs_nothing():
    assert exact(ring_case([*ISLAND, ("island", "no_demand", "M", "")])).cost == 0


def test_a_customer_that_is_cut_off_needs_a_penalty():
    with pytest.raises(NoPlanError, match=r"Customer Mid \(M\) cannot reach any site in scenario “island”"):
        exact(ring_case(ISLAND))
    result = exact(ring_case(ISLAND), unserved_penalty=700)
    assert (result.cost, result.summary()["recoveries"][0]["unserved"]) == (1400, ["M"])


def test_outages_in_the_options_replace_the_table():
    result = exact(ring_case([BRIDGE]), outages=[FIRE[:3]])
    assert (result.outages, result.depots) == ((Outage("fire", sites_down=("W",)),), ("E",))


@pytest.mark.parametrize(
    ("case", "options", "words"),
    [
        ({"demand": 0}, {}, "table stations, column demand"),
        ({"west": "forbidden", "east": "forbidden"}, {}, "Every site is forbidden"),
        ({}, {"outages": [("x", "site_down", "M")]}, "no site at 'M'"),
        ({}, {"outages": [("x", "track_down", "M", "Q")]}, "no track joins"),
        ({}, {"outages": [("x", "fire", "M")]}, "Choose one of"),
        ({}, {"outages": []}, "empty"),
        ({}, {"site_risk": 10}, "from 0 to 1"),
        ({}, {"unserved_penalty": float("nan")}, "penalty"),
    ],
)
def test_bad_input_is_explained(case, options, words):
    with pytest.raises(InputError, match=words):
        exact(ring_case(**case), **options)


def test_a_flood_takes_what_lies_within_its_radius():
    flood = Outage.flood(ring_case(), "wet", "W", 8)
    assert (flood.sites_down, flood.no_demand, len(flood.tracks_down)) == (("W",), ("M",), 3)


def test_samples_repeat_and_cut_nobody_off_unless_there_is_a_penalty():
    case, options = read_case("ireland"), DisruptionOptions(scenarios=6, track_risk=0.2, site_risk=0.3)
    outages = outages_of(case, options)
    first = outages[0]  # as version 0.2 drew it
    assert (first.name, first.sites_down, len(first.tracks_down)) == (
        "Flood 1 (Greystones)",
        ("BFSTC", "MYNTH"),
        10,
    )
    assert outages[:3] == outages_of(case, replace(options, scenarios=3))
    assert outages[:1] != outages_of(case, replace(options, scenarios=1, seed=2))
    assert all(outage.tracks_down for outage in outages)
    arrays_of(rail_problem(case, outages)).require_feasible()
    with pytest.raises(NoPlanError):
        arrays_of(
            rail_problem(case, outages_of(case, replace(options, unserved_penalty=1)))
        ).require_feasible()


def test_a_penalty_that_made_the_sample_harsher_is_noted():
    harsh = exact(ring_case(), unserved_penalty=700, scenarios=2, flood_km=0, track_risk=1, demand_risk=0)
    assert "In 2 of the 2 sampled outages a customer is cut off" in harsh.describe()
    mild = exact(ring_case(), unserved_penalty=700, scenarios=2, flood_km=0, track_risk=0, site_risk=0)
    assert "cut off" not in mild.describe() + exact(ring_case(ISLAND), unserved_penalty=700).describe()


@pytest.mark.parametrize("recovery", [True, False])
def test_the_decomposition_equals_the_compact_mip_on_a_network(recovery):
    case, options = (
        read_case("northern-netherlands"),
        {"scenarios": 5, "site_risk": 0.2, "recovery": recovery},
    )
    assert exact(case, solver="highs", **options).cost == pytest.approx(
        exact(case, method="mip", **options).cost
    )


def test_the_command_saves_reuses_and_exports(tmp_path, capsys):
    command = ["disruption", "northern-netherlands", "--scenarios", "4", "--json"]
    command += ["--gain-of-recovery", "--price-of-robustness"]
    files = [tmp_path / f"plan.{kind}" for kind in ("xlsx", "geojson", "html")]
    assert main(command) == 0
    first = json.loads(capsys.readouterr().out)
    assert main([*command, *(f"--export={path}" for path in files)]) == 0
    assert json.loads(capsys.readouterr().out) == first | {"from_store": True}
    assert first["gap"] == pytest.approx(1 - first["lower_bound"] / first["cost"]) and first["gap"] <= 0.01
    assert "Recovery saves" in runs.load_result(first["run"]).describe()
    assert {"Depots", "Scenarios", "Price of robustness"} <= set(openpyxl.load_workbook(files[0]).sheetnames)
    layers = [each["properties"] for each in json.loads(files[1].read_bytes())["features"]]
    assert [each["station"] for each in layers if each["layer"] == "depots"] == first["depots"]
    assert "The gain of recovery" in files[2].read_text(encoding="utf-8")


def test_the_commands_exit_statuses(tmp_path, capsys):
    write_case(ring_case(ISLAND), path := tmp_path / "case.zip")
    assert main(["disruption", str(path)]) == 1
    assert "“island”" in capsys.readouterr().err
    assert main(["disruption", str(path), "--unserved-penalty", "-1"]) == 2
    assert main(["disruption", str(path), "--unserved-penalty", "5", "--no-recovery"]) == 0
    assert "Unserved: Mid." in capsys.readouterr().out
