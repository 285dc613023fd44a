import json
import re

import pytest

from browser_fixtures import shown_run
from railsite import runs
from railsite.case import case_from_tables, case_to_tables, read_case
from railsite.relief import ReliefOptions, solve

expect = pytest.importorskip("playwright.sync_api").expect

pytestmark = pytest.mark.usefixtures("server_home")

AWKWARD = "<b>x</b> ${1+1} `\\ *y* :red[w]"


def expect_plan(page, result):
    covered = page.locator(".figure", has_text="Exposure covered").locator(".value")
    expect(covered).to_have_text(result.headlines()["Exposure covered"])
    drawn = page.frame_locator("iframe").first
    expect(drawn.locator(".layer-base")).to_have_count(len(result.plan.stations))
    expect(drawn.locator(".layer-uncovered")).to_have_count(sum(not t["covered"] for t in result.tracks))


def test_the_first_visit_solves_and_a_picked_plan_reaches_the_map_and_the_exports(page):
    page.goto("/relief")
    expect(page.get_by_text("best trade-offs")).to_be_visible()
    first_run = shown_run(page)
    result = runs.load_result(first_run)
    expect_plan(page, result)
    points = page.locator(".st-key-relief-front .scatterlayer .point")
    expect(points).to_have_count(len(result.front.plans))
    expect(page.locator(".st-key-relief-front")).to_be_in_viewport(ratio=1)

    page.get_by_role("slider", name="Prefer speed or cover").press("Home")
    expect_plan(page, result.choose(coverage_weight=0))
    expect(page.get_by_text("Save plan")).to_be_visible()
    points.first.hover(force=True)
    points.first.click(force=True)
    widest = result.choose(plan_number=1)
    expect_plan(page, widest)
    page.get_by_text("Base", exact=True).first.click()
    expect(page.frame_locator("iframe").first.get_by_text("nearest base's colour")).to_be_visible()
    expect(page.get_by_text("no longer matches")).to_have_count(0)

    page.get_by_role("button", name="Save plan 1 as the choice").click()
    expect(page).not_to_have_url(re.compile(first_run))
    expect(page.get_by_text("Save plan")).to_have_count(0)
    with page.expect_download() as download:
        page.get_by_role("button", name="GeoJSON").click()
    features = [each["properties"] for each in json.loads(download.value.path().read_bytes())["features"]]
    assert {f["station"] for f in features if f["layer"] == "base"} == set(widest.plan.stations)


def test_a_saved_run_opens_and_takes_a_sweep_and_other_judgements(page):
    tables = case_to_tables(read_case("northern-netherlands"))
    for station in tables["stations"]:
        station["name"] += AWKWARD
    options = ReliefOptions(budget=4, full_minutes=15, zero_minutes=45, existing=["GN"], time_limit=0)
    case = case_from_tables(tables, name="awkward")
    page.goto(f"/relief?run={runs.save('relief', solve(case, options))}")
    expect(page.get_by_text("Incomplete").first).to_be_visible()
    expect(page.get_by_text("has relief trains at")).to_contain_text("<b>x</b> ${1+1}")
    expect(page.get_by_text("no longer matches")).to_have_count(0)

    result = solve(case, ReliefOptions(budget=4, full_minutes=15, zero_minutes=45))
    page.goto(f"/relief?run={runs.save('relief', result)}")
    page.get_by_role("tab", name="Budgets").click()
    page.get_by_role("button", name="Compare budgets 1 to 5").click()
    expect(page.get_by_text("Cover by budget")).to_be_visible()
    assert len(runs.load_result(shown_run(page)).sweep) == 5

    page.get_by_text("Track importance").click()
    expect(page.get_by_text("Consistency ratio 0.077")).to_be_visible()
    page.get_by_role("button", name="Edit the pairwise matrix").click()
    page.get_by_role("combobox", name="Passengers against industry").fill("1/9")
    page.get_by_role("option", name="1/9").click()
    expect(page.get_by_text("contradict each other")).to_be_visible()
    expect(page.get_by_text("no longer matches")).to_be_visible()
