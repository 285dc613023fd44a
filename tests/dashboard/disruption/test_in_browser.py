import pytest

from browser_fixtures import shown_run
from railsite import runs
from railsite.case import read_case
from railsite.disruption import DisruptionOptions, solve
from railsite_dashboard.kit.text import money

expect = pytest.importorskip("playwright.sync_api").expect

pytestmark = pytest.mark.usefixtures("server_home")

AWKWARD = "<b>x</b> ${1+1} `\\ *y* $z$ :red[w]"


def layer(page, name):
    return page.frame_locator("iframe").first.locator(f".layer-{name}")


def shown_result(page):
    return runs.load_result(shown_run(page))


def choose(page, label, option):
    box = page.get_by_role("combobox", name=label)
    box.click()
    box.fill(option)
    page.get_by_role("option", name=option).first.click()


def test_sampled_outages_are_drawn_then_compared(page):
    case = read_case("northern-netherlands")
    result = solve(case, DisruptionOptions(scenarios=4, site_risk=0.3))
    page.goto(f"/disruption?run={runs.save('disruption', result)}")
    outage, worst = result.scenario(result.plan.worst.scenario)
    expect(page.locator(".figure.lead .value")).to_have_text([money(result.cost, "€")])
    expect(layer(page, "track-down")).to_have_count(len(outage.tracks_down))
    expect(layer(page, "lost")).to_have_count(len(worst.lost))
    expect(layer(page, "opened")).to_have_count(len(worst.opened))
    expect(page.get_by_text("no longer matches")).to_have_count(0)

    page.get_by_text("Plan now", exact=True).click()
    expect(layer(page, "track-down")).to_have_count(0)
    expect(layer(page, "depot")).to_have_count(len(result.depots))
    expect(layer(page, "kept-customer")).to_have_count(len(result.plan.allocation))

    page.get_by_role("button", name="Work out both").click()
    expect(page.get_by_text("Recovery saves")).to_be_visible(timeout=60_000)
    expect(
        page.get_by_text(f"{shown_result(page).gain_of_recovery.share:.1%} of the worst-case")
    ).to_be_visible()
    expect(page.get_by_text("Guarding against all 4 scenarios")).to_be_visible()


def test_a_listed_outage_is_added_solved_and_restored(page):
    case = read_case("northern-netherlands")
    first, second = (case.stations.ids[station] for station in case.sites.station[:2])
    result = solve(case, DisruptionOptions(outages=[(AWKWARD, "site_down", first)], unserved_penalty=50_000))
    page.goto(f"/disruption?run={runs.save('disruption', result)}")
    sidebar = page.get_by_test_id("stSidebar")
    expect(sidebar.get_by_text("<b>x</b> ${1+1}")).to_be_visible()

    sidebar.get_by_text("Add an outage").click()
    choose(page, "Around", result.name_of(second))
    sidebar.get_by_role("button", name="Add to the list").click()
    flood = f"Flood at {result.name_of(second)}, 20 km"
    expect(sidebar.get_by_text(flood)).to_be_visible()
    page.locator(".st-key-solve-disruption button").click()
    expect(page.get_by_text("in the dearest of 2 outages")).to_be_visible(timeout=60_000)
    assert second in shown_result(page).scenario(flood)[0].sites_down

    page.reload()
    expect(sidebar.get_by_role("button", name="Remove")).to_have_count(2)
    expect(page.get_by_text("no longer matches")).to_have_count(0)
