"""The five steps, as a planner takes them."""

import pytest

from dashboard.data.journey import Planner, describe_portugal
from dashboard.data.test_in_browser import upload
from editing.small_railway import small_case
from importers.gtfs.sample_feed import railway, timetable, train
from railsite.case import read_case, save_network
from railsite.case.writing import zip_bytes

expect = pytest.importorskip("playwright.sync_api").expect


def test_from_a_timetable_to_a_report_in_forty_clicks_and_entries(page, server_home, shared):
    planner = Planner(page)
    describe_portugal(planner, shared / "data/gtfs/pt-cp.zip")
    planner.click("Save and plan")
    expect(page.locator(".figure", has_text="Present value")).to_be_visible(timeout=180_000)
    with page.expect_download() as download:
        page.get_by_test_id("stDownloadButton").get_by_role("button", name="Report").click()
    assert planner.actions + 1 <= 40

    case = read_case("pt-cp")
    assert dict(zip(case.fleets.stock, case.fleets.power, strict=True)) == {"Electric": "25kV", "Diesel": ""}
    assert case.lines.stock[case.lines.ids.index("IC Beja – Casa Branca")] == "Diesel"
    assert 60 < case.tracks.km[[power == "none" for power in case.tracks.power]].sum() < 70
    assert sorted(case.figures.sites.roads)[-4:] == [0, 1, 3, 5]
    assert case.plans.year[1:] == (2040,)
    report = download.value.path().read_text("utf-8")
    assert [
        name for name in ("Entroncamento", "Oeiras", "Guifões", "Growth 2040") if name not in report
    ] == []


def test_the_map_adds_a_depot_and_nothing_is_lost(page, server_home):
    save_network(small_case(), "Small", overwrite=True)
    planner = Planner(page, "/data?network=small&step=depots")
    drawn, roads = page.frame_locator("iframe").first, page.locator(".roads")
    planner.wait_for(drawn.locator("[data-station=A]").click)
    expect(page.get_by_role("combobox", name="Station or site")).to_have_value("Alder")
    planner.click("Ruled out")
    expect(drawn.locator(".layer-forbidden")).to_have_count(1)

    cedar = drawn.locator("[data-station=C]").bounding_box()
    planner.wait_for(lambda: page.mouse.click(cedar["x"], cedar["y"] - 25))
    planner.enter("Roads today", "3")
    expect(drawn.get_by_text("Near Cedar (3)")).to_be_visible()
    expect(roads).to_contain_text("You have given 3.")

    upload(page, {"feed.zip": b"PK\x03\x04 cut short"})
    expect(page.get_by_text("nothing has changed")).to_be_visible()
    page.reload()
    expect(roads).to_contain_text("You have given 3.")
    page.get_by_role("button", name="Undo").click()
    expect(roads).to_contain_text("You have given none.")
    expect(drawn.locator(".layer-forbidden")).to_have_count(1)


def test_a_timetables_repairs_and_its_railway_typed_as_a_bus(page):
    page.set_viewport_size({"width": 1280, "height": 1200})  # scrolling would close a list
    planner, given = Planner(page), page.locator(".step-status")
    upload(page, {"moved.zip": zip_bytes(railway(train("AB"), train("BCD"), towns={"Cedar": (55, 10.28)}))})
    expect(page.get_by_text("Cedar by 556 km")).to_be_visible()
    expect(page.frame_locator("iframe").first.locator(".layer-doubt").first).to_be_visible()

    upload(page, {"feed.zip": zip_bytes(timetable(("ABCD", 4), ("XY", 4, "bus", "work")))})
    page.get_by_text("1 route of other types left out").click()
    expect(given).to_contain_text("4 stations")
    expect(page.get_by_role("button", name="Import again")).to_be_in_viewport(ratio=1)  # it has unfolded
    page.get_by_role("combobox", name="Route types").click()
    page.get_by_role("option", name="Bus (3)").click()
    page.keyboard.press("Escape")
    page.get_by_role("button", name="Import again").click()
    expect(given).to_contain_text("6 stations")
    planner.click("Undo")
    expect(given).to_contain_text("4 stations")
    expect(page.get_by_text("1 route of other types left out")).to_be_visible()
