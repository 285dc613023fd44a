"""What each site is worth, against enumeration."""

import json
from copy import deepcopy
from dataclasses import replace

import pytest

from railsite import explain, runs
from railsite.case import case_from_tables
from railsite.cli.main import main
from railsite.depots import solve
from railsite.errors import InputError, NoPlanError
from railsite.explain import ExplainOptions, SiteWorth, explain_plan
from railsite.explain.running import _RunnerUps
from small_cases import Enumeration, random_tables


def best_with(tables, station, is_open, objective, recovery=True):
    """The enumerated optimum with this site required or taken away; None if there is no plan."""
    tables = deepcopy(tables)
    site = next(site for site in tables["sites"] if site["station"] == station)
    if is_open:
        site["status"] = "required"
    else:
        tables["sites"].remove(site)
    truth = Enumeration(tables)
    best = truth.optimum(objective, recovery) if next(truth.plans(), None) else float("inf")
    return None if best == float("inf") else best


def saved_plan(tables, **options):
    return runs.save("depots", solve(case_from_tables(tables), solver="highs", **options))


@pytest.fixture(scope="module")
def tables():
    return random_tables(3, "decline", sites=3, scenarios=2)


@pytest.mark.parametrize(
    ("seed", "flavour", "objective"),
    [
        (3, "decline", "worst"),
        (1, "required sites", "expected"),
        *(
            pytest.param(seed, flavour, objective, marks=pytest.mark.sweep)
            for seed, flavour in enumerate(("growth", "profitable closing", "uneven sizes", "cheap later"))
            for objective in ("worst", "expected")
        ),
    ],
)
def test_all_sites_at_no_gap_equal_enumeration(seed, flavour, objective, capsys):
    tables = random_tables(seed, flavour, sites=3, scenarios=2)
    run = saved_plan(tables, objective=objective, gap=0.05)
    assert main(["explain", run, "--all-sites", "--gap", "0", "--json"]) == 0
    sites = json.loads(capsys.readouterr().out)["sites"]
    built = dict(runs.load_result(run).plan)
    assert {site["station"]: site["in_plan"] for site in sites} == {
        site["station"]: site["station"] in built for site in tables["sites"]
    }
    for site in sites:
        best = best_with(tables, site["station"], not site["in_plan"], objective)
        expected = None if best is None else pytest.approx(best, rel=1e-6)
        assert [site["cost"], site["lower_bound"]] == [expected, expected]
        if best is not None:
            runner_up = runs.load_result(site["run"])
            assert runner_up.cost == site["cost"]
            assert (site["station"] in dict(runner_up.plan)) != site["in_plan"]


def test_a_depot_that_nothing_can_replace_has_no_cost_and_is_needed():
    tables = random_tables(10, "growth", sites=2)
    found = explain_plan(solve(case_from_tables(tables), gap=0))
    assert [best_with(tables, site.station, False, "worst") for site in found.sites] == [None, None]
    assert {(site.cost, site.lower_bound, site.verdict) for site in found.sites} == {(None, None, "needed")}
    assert "capacity of at most" in found.sites[0].sentence()


def test_a_poor_plan_is_offered_its_cheaper_runner_up_but_not_against_a_rule(tables):
    case = case_from_tables(tables)
    best = solve(case, gap=0)
    unused = next(site["station"] for site in tables["sites"] if site["station"] not in dict(best.plan))
    forced = solve(case, gap=0, require=[unused])
    found = explain_plan(forced, sites=[unused])
    assert (found.sites[0].cost, found.cheaper) == (pytest.approx(best.cost), None)
    assert found.sites[0].lower_bound < forced.lower_bound

    found = explain_plan(solve(case, plan=forced.plan, gap=0), sites=[unused])
    assert runs.load_result(found.cheaper.run).cost == pytest.approx(best.cost)
    assert f"saves {forced.cost - best.cost:,.0f} a year" in found.findings()[-1]


@pytest.mark.parametrize(
    ("in_plan", "bound", "cost", "verdict", "words"),
    [
        (True, 10_100, 10_200, "needed", "costs 100 to 200 a year more"),
        (True, 9_950, 10_040, "replaceable", "costs at most 40 a year more"),
        (True, 9_990, 10_080, "undecided", "costs at most 80 a year more"),
        (True, 9_900, 9_970, "replaceable", "costs at least 30 a year less"),
        (False, 10_300, 10_300, "dearer", "with a depot at A costs 300 a year more"),
        (False, 10_000, 10_000, "as good", "costs the same"),
    ],
)
def test_a_verdict_claims_only_what_is_proven(in_plan, bound, cost, verdict, words):
    site = SiteWorth("A", "A", in_plan, 10_000, state="within_gap", cost=cost, lower_bound=bound)
    assert site.verdict == verdict
    assert words in site.sentence()


def test_a_first_look_is_kept_if_its_verdict_is_clear_and_is_solved_on_if_not(tables):
    plan = solve(case_from_tables(tables), gap=0.01)
    agenda = _RunnerUps(plan, ExplainOptions.of(plan, all_sites=True), fresh=True, save=False)

    def answer(bound, cost):
        job, task = agenda.take()
        info = replace(plan.info, status="within_gap")
        found = replace(plan, info=info, lower_bound=bound * plan.cost, cost=cost * plan.cost)
        agenda.finish(job, task, found.to_record())
        return task.options.gap, agenda.result(0).site(job.station).verdict

    assert answer(0.991, 1.004) == (0.015, "replaceable")
    assert answer(0.998, 1.012) == (0.015, None)
    answer(1.1, 1.11)
    assert answer(0.999, 1.008) == (0.01, "undecided")
    assert agenda.take() is None
    assert not ExplainOptions.of(plan, gap=0.01).quick

    plan = solve(case_from_tables(tables), gap=0.0025)
    agenda = _RunnerUps(plan, ExplainOptions.of(plan, all_sites=True), fresh=True, save=False)
    assert answer(1.3, 1.32) == (0.02, "needed")  # 30 to 32% more is close enough
    assert answer(1.01, 1.03) == (0.02, None)  # 1 to 3% more is not


def test_a_cancelled_explanation_keeps_its_rows_and_goes_on_from_them(tables):
    plan, seen = solve(case_from_tables(tables), gap=0), []

    def has_a_row():
        return any(site["run"] for record in seen for site in record["sites"])

    with pytest.raises(NoPlanError, match="stopped too early"):
        explain_plan(plan, cancelled=lambda: True)
    first = explain_plan(plan, all_sites=True, workers=1, on_partial=seen.append, cancelled=has_a_row)
    assert (first.status, first.sites[-1].verdict) == ("cancelled", None)
    second = explain_plan(plan, all_sites=True)
    assert (second.status, second.sites[0]) == ("optimal", first.sites[0])


def test_jobs_add_up_are_found_by_their_run_and_take_their_plans_with_them(tables, tmp_path, capsys):
    run = saved_plan(tables, gap=0)
    built = list(dict(runs.load_result(run).plan))
    unused = next(site["station"] for site in tables["sites"] if site["station"] not in built)
    assert explain.saved(run) is None
    with pytest.raises(InputError, match="nowhere is not a site"):
        explain.submit(run, sites=["nowhere"])
    try:
        assert runs.wait(explain.submit(run, sites=[unused]), 120).state == "done"
    finally:
        runs.shutdown()
    files = [f"--export={tmp_path / name}" for name in ("worth.xlsx", "worth.geojson")]
    assert main(["explain", "last", *files]) == 0
    assert "Without it" in capsys.readouterr().out
    assert [site.station for site in explain.saved(run).sites if site.verdict] == [*built, unused]
    for job in explain.jobs(run):
        runs.delete(job.id)
    assert [each.id for each in runs.list_runs(hidden=True)] == [run]
