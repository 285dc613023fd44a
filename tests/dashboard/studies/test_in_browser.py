import re

import pytest

from browser_fixtures import shown_run
from railsite import runs
from railsite.case import case_from_tables, case_to_tables, read_case
from railsite.depots import solve
from railsite.studies import StudyOptions, run_study
from small_cases import random_tables

expect = pytest.importorskip("playwright.sync_api").expect

pytestmark = pytest.mark.usefixtures("server_home")

CHOICES = ".layer-always, .layer-often, .layer-seldom"
AWKWARD = "<b>x</b> ${1+1} `\\ *y* :red[w]"


def the_map(page):
    return page.frame_locator("iframe").first


def cells(page):
    return page.get_by_test_id("stDataFrame").first.locator("td")


def test_a_study_is_run_from_the_page_and_a_row_shows_its_plan(page):
    tables = case_to_tables(read_case("northern-netherlands"))
    for station in tables["stations"]:
        station["name"] = f"{AWKWARD} {station['name']}"
    first = run_study(case_from_tables(tables), kind="unplanned", values=[1], scenarios=2)
    opened = runs.save("study", first)
    page.goto(f"/studies?run={opened}")
    expect(the_map(page).locator(".layer-depot")).to_have_count(len(first.points[0].depots))

    values = page.get_by_label("Unplanned visits (× today's)", exact=True)
    values.fill("0 1 many")
    values.press("Enter")
    expect(page.get_by_text("A value cannot be")).to_be_visible()
    expect(page.locator(".st-key-solve-study button")).to_be_disabled()
    values.fill("0 1 4")
    values.press("Enter")
    page.locator(".st-key-solve-study button").click()
    expect(page.get_by_text("1 of 3 points came from saved runs").first).to_be_visible()

    result = runs.load_result(shown_run(page))
    expect(cells(page).filter(has_text=f"{result.rows[2].cost / 1e6:.2f}M")).to_have_count(1)
    expect(the_map(page).locator(CHOICES)).to_have_count(len(result.sites))
    findings = page.locator(".st-key-findings")
    expect(findings).to_contain_text(f"rises by {result.rows[2].cost / result.rows[0].cost - 1:.1%}")
    assert result.sites[0].name in findings.inner_text().replace("\u2060", "")

    page.get_by_test_id("stDataFrame").first.click(position={"x": 16, "y": 35 + 2.5 * 30})
    expect(page.get_by_text("(× today's) at 4:")).to_be_visible()
    expect(the_map(page).locator(".layer-depot")).to_have_count(len(result.points[2].depots))


def test_rows_appear_as_they_finish_and_survive_a_refresh_a_cancel_and_a_resume(page):
    # The last point is far too large to finish while the test looks on.
    options = StudyOptions(kind="scenarios", values=(1, 2, 2048), objective="expected", gap=0, seed=41)
    run_id = runs.submit("study", read_case("northern-netherlands"), options)
    try:
        page.goto(f"/studies?run={run_id}")
        expect(page.get_by_text("2 of 3 solved")).to_be_visible()
        page.reload()
        expect(cells(page).filter(has_text="Best so far; proving")).to_have_count(1)
        expect(cells(page).filter(has_text="€")).to_have_count(3)
        page.get_by_role("button", name="Cancel").click()
        page.get_by_role("button", name="Resume").click()
        expect(page).not_to_have_url(re.compile(run_id))
        expect(page.get_by_text("2 of 3 solved")).to_be_visible()
        assert [point["reused"] for point in runs.partial(shown_run(page))["points"]] == [True, True, False]
    finally:
        for run in runs.list_runs("study"):
            runs.cancel(run.id)
        runs.shutdown()


def test_a_what_if_is_studied_with_its_settings_and_rules_and_its_drivers_are_drawn(page):
    case = read_case("northern-netherlands").with_settings(unplanned_cost_per_km=80, unplanned_frequency=2)
    what_if = runs.save("depots", solve(case, scenarios=2, seed=7, forbid=["GN"], time_limit=60))
    page.goto(f"/studies?run={what_if}")
    expect(page.get_by_role("button", name="No depot at Groningen")).to_be_visible()
    page.locator("[class*=st-key-study-kind]").get_by_role("combobox").click()
    page.get_by_role("option", name="What drives the answer").click()
    expect(page.get_by_text("Lower and higher by")).to_be_visible()
    page.locator(".st-key-solve-study button").click()
    expect(page.get_by_text("points came from saved runs").first).to_be_visible()

    result = runs.load_result(shown_run(page))
    assert result.case.settings == case.settings
    assert result.points[0].run == what_if
    assert "GN" not in {site.station for site in result.sites}
    bars = page.locator(".st-key-study-main .bartext")
    expect(bars).to_have_count(len(result.rows) - 1)
    expect(bars.filter(has_text="◆")).to_have_count(sum(bool(e.changes_plan) for e in result.effects[1:]))


def test_the_plan_at_each_count_of_depots_is_one_press_away(page):
    case = case_from_tables(random_tables(0, "growth", scenarios=2)).with_settings(depot_cost_factor=0.1)
    result = run_study(case, kind="depot-count", gap=0, recovery=False)
    page.goto(f"/studies?run={runs.save('study', result)}")
    expect(page.get_by_text("No feasible plan exists at 1.")).to_be_visible()
    expect(the_map(page).locator(".layer-depot")).to_have_count(2)
    page.locator("[class*=st-key-study-count]").get_by_text("3", exact=True).click()
    expect(the_map(page).locator(".layer-depot")).to_have_count(3)
