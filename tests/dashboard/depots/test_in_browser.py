import re

import pytest

from browser_fixtures import shown_run
from railsite import runs
from railsite.case import case_from_tables, case_to_tables, read_case
from railsite.depots import solve

expect = pytest.importorskip("playwright.sync_api").expect

pytestmark = pytest.mark.usefixtures("server_home")

DEPOTS = ".layer-depot, .layer-upgraded, .layer-closed"
AWKWARD = "<b>x</b> ${1+1} `\\ {{7*7}} *y* $z$ :red[w] :smile: www.a.example -> [l](m)"


def the_map(page):
    return page.frame_locator("iframe").first


def figure(page, label):
    return page.locator(".figure", has_text=label).locator(".value")


def press_solve(page):
    page.locator(".st-key-solve-depots button").click()


def choose_scenario(page, kind):
    page.get_by_test_id("stMain").get_by_text(kind, exact=True).first.click()


def test_the_first_visit_solves_draws_the_depots_and_switches_scenario(page):
    page.goto("/")
    expect(the_map(page).locator(".layer-track")).to_have_count(len(read_case("netherlands").tracks.km))
    expect(page.get_by_text("Total a year")).to_be_visible(timeout=120_000)
    result = runs.load_result(shown_run(page))

    expect(figure(page, "Worst-case cost")).to_have_text(f"€{result.cost / 1e6:.2f} million")
    expect(the_map(page).locator(DEPOTS)).to_have_count(len(result.depots))
    assert the_map(page).locator("path.home").count() == 1
    assert the_map(page).locator(".layer-planned").count() > 0
    for element in (page.locator("iframe"), page.locator(".figures"), page.locator(".split")):
        expect(element).to_be_in_viewport(ratio=1)

    def flows():
        return the_map(page).locator(".layer-unplanned").evaluate_all("all => all.map(e => e.outerHTML)")

    in_the_worst = flows()
    choose_scenario(page, "Today")
    expect(page.locator(".split .total")).to_contain_text(f"€{result.today().cost / 1e6:.2f}M")
    expect(the_map(page).locator(".legend")).to_contain_text(
        f"widest: {result.today().track_flows()[['planned', 'unplanned']].max().max():,.0f} visits"
    )
    expect(the_map(page).locator(".layer-depot")).to_have_count(len(result.depots))
    assert flows() not in ([], in_the_worst)

    choose_scenario(page, "Any")
    page.get_by_role("combobox", name=re.compile(r"Scenario$")).click()
    page.get_by_role("option", name="s3 ·").click()
    expect(page.get_by_text("Scenario s3, line plan")).to_be_visible()


def test_a_solve_survives_a_refresh_and_cancel_keeps_its_best_plan(page):
    quick = solve(read_case("netherlands"), scenarios=2, gap=0.5, time_limit=300)
    page.goto(f"/planning?run={runs.save('depots', quick)}")
    page.get_by_text("Advanced").click()
    gap = page.get_by_label("Accepted gap (%)", exact=True)
    gap.fill("0")
    gap.press("Enter")
    expect(page.get_by_text("no longer matches the controls")).to_be_visible()

    press_solve(page)
    expect(page.get_by_role("button", name="Cancel")).to_be_visible()
    page.reload()
    expect(figure(page, "Best plan so far")).to_contain_text("million")
    expect(the_map(page).locator(".layer-best-so-far").first).to_be_visible()
    expect(page.get_by_text("no longer matches the controls")).to_have_count(0)

    page.get_by_role("button", name="Cancel").click()
    expect(page.get_by_text("This is the best found until then")).to_be_visible()
    kept = runs.load_result(shown_run(page))
    assert (kept.status, kept.options.gap) == ("cancelled", 0)
    expect(the_map(page).locator(DEPOTS)).to_have_count(len(kept.depots))


def test_a_users_names_stay_text(page):
    tables = case_to_tables(read_case("northern-netherlands"))
    for station in tables["stations"]:
        station["name"] = AWKWARD
    tables["lines"] = [line | {"plan": AWKWARD} for line in tables["lines"] if line["plan"] == "today"]
    factors = {"upgrade_factor": 2, "open_factor": 2, "close_factor": 0, "interchange_budget": 10}
    tables["scenarios"] = [{"scenario": AWKWARD, "plan": AWKWARD, **factors}]
    page.goto(f"/planning?run={runs.save('depots', solve(case_from_tables(tables, AWKWARD)))}")

    expect(page.get_by_text("lists its own 1 scenario")).to_be_visible()
    caption = page.get_by_test_id("stCaptionContainer").filter(has_text="line plan “")
    assert f"Scenario {AWKWARD}, line plan" in caption.inner_text().replace("\u2060", "")
    assert caption.locator("p *").count() == 0
    expect(figure(page, "Worst-case cost")).not_to_contain_text("€")
    the_map(page).locator(".layer-depot").first.hover()
    expect(the_map(page).locator(".leaflet-tooltip strong").last).to_have_text(AWKWARD)
    page.get_by_test_id("stDataFrame").first.hover()
    expect(page.get_by_role("button", name="Search")).to_be_visible()
    expect(page.get_by_role("button", name="Download as CSV")).to_have_count(0)
    page.get_by_role("tab", name="Cost over scenarios").click()
    expect(page.locator(".legendtext").last).to_have_text(AWKWARD)


def test_the_two_objectives_side_by_side(page):
    robust = solve(read_case("northern-netherlands"), scenarios=4, gap=0.02)
    page.goto(f"/planning?run={runs.save('depots', robust)}")
    page.get_by_role("tab", name="Worst case or expected?").click()
    page.get_by_role("button", name="Solve the expected-cost plan").click()
    expect(page.get_by_text("The price of robustness.")).to_be_visible()

    other = runs.list_runs("depots")[0]
    expected = runs.load_result(other.id)
    assert expected.options.objective == "expected"
    for objective, plan in (("worst", robust), ("expected", expected)):
        drawn = page.frame_locator(f".st-key-map-fixed-{objective} iframe")
        expect(drawn.locator(".layer-depot")).to_have_count(len(plan.depots))
    page.get_by_role("button", name="fresh scenarios").click()
    expect(page.get_by_text("95% confidence interval")).to_have_count(2)

    page.get_by_test_id("stSidebar").get_by_text("Expected cost").click()
    expect(page.get_by_text("no longer matches the controls")).to_be_visible()
    press_solve(page)
    expect(page.get_by_text("Average a year")).to_be_visible()
    assert shown_run(page) == other.id
