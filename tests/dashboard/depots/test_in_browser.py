import re

import pytest

from browser_fixtures import open_group, shown_run
from railsite import explain, runs
from railsite.case import case_from_tables, case_to_tables
from railsite.depots import solve
from railsite.sources import read_case

expect = pytest.importorskip("playwright.sync_api").expect

pytestmark = pytest.mark.usefixtures("server_home")

DEPOTS = ".layer-depot, .layer-keep, .layer-equip, .layer-enlarge, .layer-upgraded, .layer-closed"
AWKWARD = "<b>x</b> ${1+1} `\\ {{7*7}} *y* $z$ :red[w] :smile: www.a.example -> [l](m)"


def the_map(page):
    return page.frame_locator("iframe").first


def figure(page, label):
    return page.locator(".figure", has_text=label).locator(".value")


def press_solve(page):
    page.locator(".st-key-solve-depots button").click()


def choose_scenario(page, kind):
    page.get_by_test_id("stMain").get_by_text(kind, exact=True).first.click()


def site(page, station):
    return the_map(page).locator(f".symbol:not(.layer-interchange):has([data-station='{station}'])")


def set_number(page, group, label, value):
    open_group(page, group)
    box = page.get_by_label(label, exact=True)
    box.fill(value)
    box.press("Enter")
    expect(page.get_by_text("no longer matches the controls")).to_be_visible()


def cell(page, words):
    return page.get_by_role("gridcell", name=words, exact=True, include_hidden=True).first


@pytest.mark.everyday
def test_the_first_visit_solves_by_itself_and_shows_a_whole_plan(page):
    page.goto("/")
    expect(page.get_by_text("Capital now")).to_be_visible(timeout=120_000)
    case, _ = runs.load_input(shown_run(page))
    assert case.name == "netherlands-2040"
    expect(the_map(page).locator(".layer-track")).to_have_count(len(case.tracks.km))
    expect(the_map(page).locator(DEPOTS).first).to_be_visible()
    for element in (page.locator("iframe"), page.locator(".st-key-story")):
        expect(element).to_be_in_viewport(ratio=1)


def test_a_plan_is_drawn_in_the_scenario_chosen(page):
    result = solve(read_case("northern-netherlands").with_settings(max_depots=1, sizes="4/3 2"), scenarios=4)
    page.goto(f"/planning?run={runs.save('depots', result)}")
    expect(figure(page, "Worst-case cost")).to_have_text(f"€{result.cost / 1e6:.2f} million")
    expect(the_map(page).locator(DEPOTS)).to_have_count(len(result.depots))
    assert the_map(page).locator("path.home").count() == 1
    assert the_map(page).locator(".layer-planned").count() > 0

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
    quick = solve(read_case("netherlands"), scenarios=32, gap=0.5, time_limit=300)
    page.goto(f"/planning?run={runs.save('depots', quick)}")
    set_number(page, "Advanced", "Accepted gap (%)", "0")

    press_solve(page)
    expect(page.get_by_role("button", name="Cancel")).to_be_visible()
    page.reload()
    expect(figure(page, "Best plan so far")).to_contain_text("million")
    for layer in (DEPOTS, ".layer-unplanned"):
        expect(the_map(page).locator(layer).first).to_be_attached()
    expect(page.locator(".split .total")).to_be_visible()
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

    open_group(page, "Futures")
    expect(page.get_by_text("lists its own 1 scenario")).to_be_visible()
    caption = page.get_by_test_id("stCaptionContainer").filter(has_text="line plan “")
    assert f"Scenario {AWKWARD}, line plan" in caption.inner_text().replace("\u2060", "")
    assert caption.locator("p *").count() == 0
    expect(figure(page, "Worst-case cost")).not_to_contain_text("€")
    the_map(page).locator(".layer-depot").first.hover()
    expect(the_map(page).locator(".leaflet-tooltip strong").last).to_have_text(AWKWARD)
    the_map(page).locator(".layer-depot").first.click()
    card = page.locator(".st-key-site-card")
    card.get_by_role("button", name="Forbid").click()
    for words in (card.locator("strong"), page.locator(".st-key-site-rules button p")):
        assert words.inner_text().replace("\u2060", "").endswith(AWKWARD)
        assert words.locator("*").count() == 0
    assert AWKWARD in page.locator("table.actions td").first.inner_text()
    page.get_by_role("tab", name="Depots").click()
    page.get_by_test_id("stDataFrame").first.hover()
    expect(page.get_by_role("button", name="Search")).to_be_visible()
    expect(page.get_by_role("button", name="Download as CSV")).to_have_count(0)
    page.get_by_role("tab", name="Scenarios").click()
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


def test_todays_depots_become_actions_beside_their_baseline(page, railway_plan):
    page.goto(f"/planning?run={runs.save('depots', railway_plan)}")
    expect(the_map(page).locator(".layer-close [data-station='ZL']")).to_be_visible()
    expect(figure(page, "Saving on today's depots")).to_have_text(f"${railway_plan.saving[0] / 1e6:.2f}M")
    expect(page.get_by_text("The plan relies on")).to_be_in_viewport()
    expect(page.locator(".split")).to_be_in_viewport(ratio=1)
    choose_scenario(page, "Today")
    expect(the_map(page).locator(".layer-keep [data-station='GN']")).to_be_visible()
    expect(the_map(page).locator(".layer-enlarge [data-station='LW']")).to_be_visible()
    page.get_by_role("tab", name="Depots").click()
    expect(page.get_by_text("today's depots run out of room in")).to_be_visible()
    expect(cell(page, "Enlarge")).to_be_attached()

    set_number(page, "Sites and rules", "Most depots", "2")
    press_solve(page)
    expect(figure(page, "Saving on today's depots")).to_have_text("not known")
    assert runs.load_input(shown_run(page))[0].settings.max_depots == 2


def test_a_fleet_is_picked_on_the_map(page, railway_plan):
    page.goto(f"/planning?run={runs.save('depots', railway_plan)}")
    expect(page.locator(".split")).to_contain_text("Equipment for fleets")
    page.get_by_role("combobox", name="Fleet on the map").click()
    page.get_by_role("option", name="FLIRT").click()
    expect(the_map(page).locator(".legend")).to_contain_text("Closed to FLIRT")
    expect(the_map(page).locator(".layer-closed-track")).to_have_count(1)
    equipped = {each.station for each in railway_plan.worst.fleets if each.stock == "FLIRT"}
    expect(the_map(page).locator(f"{DEPOTS}, .layer-opened")).to_have_count(len(equipped))
    page.get_by_role("tab", name="Fleets").click()
    for words in ("Installed", "Bought", "40000"):
        expect(cell(page, words)).to_be_attached()


def test_a_depot_is_clicked_forbidden_and_solved_away(page):
    first = solve(read_case("northern-netherlands"), scenarios=4, gap=0)
    page.goto(f"/planning?run={runs.save('depots', first)}")
    site(page, "GN").click()
    card = page.locator(".st-key-site-card")
    expect(card).to_contain_text(f"Build for {dict(first.plan)['GN']:.0f} visits a year")
    expect(the_map(page).locator(".layer-served").first).to_be_attached()
    card.get_by_role("button", name="Forbid").click()
    expect(page.get_by_text("no longer matches the controls")).to_be_visible()

    press_solve(page)
    news = page.locator(".st-key-what-changed")
    expect(news).to_contain_text(re.compile("[Dd]ropped Groningen"))
    second = runs.load_result(shown_run(page))
    assert second.options.forbid == ("GN",)
    expect(news).to_contain_text(f"€{second.cost - first.cost:,.0f} a year")

    page.reload()
    expect(the_map(page).locator(".layer-forbidden [data-station='GN']")).to_be_visible()
    expect(page.get_by_text("no longer matches the controls")).to_have_count(0)
    page.get_by_text("Sites and rules").click()
    page.get_by_role("button", name="No depot at Groningen").click()
    expect(the_map(page).locator(".layer-forbidden")).to_have_count(0)
    expect(page.get_by_label("Most depots", exact=True)).to_be_visible()  # its group stays open
    press_solve(page)
    expect(news).to_contain_text("Added Groningen")


def test_what_each_depot_is_worth_reaches_the_map_and_opens_a_runner_up(page):
    plan = solve(read_case("northern-netherlands"), scenarios=2, gap=0, recovery=False)
    run_id = runs.save("depots", plan)
    page.goto(f"/planning?run={run_id}")
    page.get_by_role("button", name="Work out what each depot is worth").click()
    expect(the_map(page).locator(".layer-needed, .layer-replaceable")).to_have_count(len(plan.depots))

    unused = next(station for station in ("HLGH", "NSCH", "DZ", "ZL") if station not in dict(plan.plan))
    site(page, unused).click()
    card = page.locator(".st-key-site-card")
    expect(card).to_contain_text("The best plan with a depot at")
    card.get_by_role("button", name="Open that plan").click()
    expect(page.get_by_role("button", name="A depot at")).to_be_visible()
    assert shown_run(page) == explain.saved(run_id).site(unused).run
