import pytest

from compare.workshop_case import workshop_case
from recommendation.one_line import one_line
from runs.support import HOSTILE, saved, small_case

expect = pytest.importorskip("playwright.sync_api").expect


def test_two_runs_are_compared_and_then_an_own_plan_is_costed(page, server_home):
    best = saved(small_case(HOSTILE), name=HOSTILE[0])
    one_depot = saved(small_case(HOSTILE, sizes="1"))
    page.goto(f"/compare?a={best}&b={one_depot}")
    drawn = page.frame_locator("iframe").first

    # With only the large size, Middle is best: 6,000, where both lines end.
    expect(page.locator(".figure.lead")).to_contain_text("+2,700")
    expect(page.get_by_text("Depots: 1 added, 2 dropped.")).to_be_visible()
    expect(page.get_by_text("Input that differs: Sizes.")).to_be_visible()
    expect(drawn.get_by_text("Dropped: only in A (2)")).to_be_visible()
    expect(drawn.get_by_text(HOSTILE[1], exact=True)).to_be_attached()

    page.get_by_text("My own plan", exact=True).click()
    page.get_by_test_id("stMultiSelect").locator("input").click()
    page.get_by_role("option", name=HOSTILE[0]).click()
    page.keyboard.press("Escape")
    expect(page.get_by_text(f"Capacity at {HOSTILE[0]}")).to_be_visible()
    cost_it = page.get_by_role("button", name="Cost my own plan")
    expect(cost_it).to_be_disabled()  # the smaller size cannot take today's workload
    page.get_by_test_id("stSelectbox").last.locator("input").click()
    page.get_by_role("option", name="100 visits").click()
    cost_it.click()

    expect(page.get_by_text("B costs 9,700 a year (293.9%) more than A.")).to_be_visible()
    page.reload()
    expect(page.get_by_text("Depots: 1 dropped, 1 resized.")).to_be_visible()
    expect(page.get_by_text("no longer matches")).to_have_count(0)
    assert page.evaluate("window.hacked") is None


def test_a_link_to_a_deleted_run_says_so(page, server_home):
    page.goto(f"/compare?a={saved()}&b=gone")
    expect(page.get_by_text("There is no saved run 'gone'.")).to_be_visible()
    expect(page.get_by_text("to see what it costs beside plan A")).to_be_visible()


def test_an_own_plan_starts_from_todays_depots_and_names_its_fleets(page, server_home):
    page.goto(f"/compare?a={saved(workshop_case())}&b={saved(workshop_case(), plan={'M': 100})}")
    expect(page.get_by_text("A: close 1, build 2. It saves 1,500 a year")).to_be_visible()
    expect(page.get_by_role("combobox", name="Capacity at Middle")).to_have_value(
        "Keep: 100 visits · 5,000 a year"
    )

    page.get_by_test_id("stMultiSelect").locator("input").click()
    page.get_by_role("option", name="West").click()
    page.keyboard.press("Escape")
    expect(page.get_by_text("Capacity at West")).to_be_visible()
    page.get_by_text("Choose the fleets myself").click()
    page.get_by_test_id("stMultiSelect").filter(has_text="Fleets at West").locator("input").click()
    page.get_by_role("option", name="b · 100").click()
    page.keyboard.press("Escape")
    page.get_by_role("button", name="Cost my own plan").click()

    # Middle stays at 5,000, and West adds 1,500 and the equipment that was asked for.
    expect(page.get_by_text("B costs 3,100 a year")).to_be_visible()
    page.reload()
    expect(page.get_by_text("Depots: 1 added, 1 dropped, 1 with other fleets.")).to_be_visible()
    expect(page.get_by_text("Which depots maintain each fleet")).to_be_visible()
    expect(page.get_by_text("b · 100")).to_be_visible()
    expect(page.get_by_text("no longer matches")).to_have_count(0)

    page.get_by_role("combobox", name="Capacity at Middle").click()
    page.get_by_role("option", name="Close").click()
    expect(
        page.get_by_text("Room for 50 visits a year; today's workload is 100. Add a depot")
    ).to_be_visible()


def test_the_figures_that_a_plan_assumes_are_named(page, server_home):
    page.goto(f"/compare?a={saved(one_line().with_settings(caveat='A sketch.', discount_rate=''))}")
    page.get_by_text("assumed in A").click()
    expect(page.get_by_text("Discount rate: 4%")).to_be_visible()
    expect(page.get_by_text("A sketch.")).to_be_visible()
