"""A timetable's choices on the Data page."""

import pytest

from dashboard.data.test_in_browser import upload
from importers.gtfs.sample_feed import railway, train
from railsite.case.writing import zip_bytes

expect = pytest.importorskip("playwright.sync_api").expect


def test_a_repair_is_named_and_routes_are_assigned_to_fleets(page):
    routes = [("e", "EMU", ""), ("d", "DMU", "")]
    runs = train("AB", route_id="e"), train("BCD", route_id="d")
    page.goto("/data")
    upload(page, {"feed.zip": zip_bytes(railway(*runs, routes=routes, towns={"Cedar": (55, 10.28)}))})
    expect(page.get_by_text("Cedar by 556 km")).to_be_visible()
    expect(page.get_by_text("No problems found.")).to_have_count(0)

    page.get_by_text("Timetable: choose").click()
    form = page.get_by_test_id("stForm").filter(has_text="Import again")
    form.get_by_role("tab", name="Fleets").click()
    grid = form.locator(".dvn-scroller")
    grid.dblclick(position={"x": grid.bounding_box()["width"] - 60, "y": 52})
    page.locator(".gdg-clip-region textarea, .gdg-clip-region input").fill("Diesel")
    page.wait_for_timeout(100)
    page.keyboard.press("Enter")
    expect(form.locator("td", has_text="Diesel")).to_be_attached()
    page.wait_for_timeout(500)  # the grid passes its edits on after a pause
    page.get_by_role("button", name="Import again").click()
    expect(page.get_by_text("Fleets, as you assigned them: Diesel.")).to_be_attached()
