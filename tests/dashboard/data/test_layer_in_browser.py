"""A track layer on the Data page: old and new are shown, and nothing changes until it is taken."""

import pytest

from dashboard.data.test_in_browser import figure, upload
from importers.tracks.sample_layer import BRANCH, MAIN, case, geojson
from railsite.case.writing import case_files
from railsite.sources import read_case

expect = pytest.importorskip("playwright.sync_api").expect


def test_a_layer_is_filtered_previewed_and_saved(page, server_home):
    page.goto("/data")
    upload(page, {"net.geojson": geojson(MAIN, BRANCH, [(0, 0), (10, 12)], use=["open", "open", "closed"])})
    expect(page.get_by_text("joins no two of the case's stations")).to_be_visible()

    upload(page, case_files(case()))
    expect(figure(page, "With the layer")).to_contain_text("47.")
    expect(page.get_by_text("use (open: 32 km, closed: 16 km)")).to_be_visible()
    for label, choice in (("Filter by", "use"), ("Take only", "open")):
        page.get_by_text("Apply these choices").scroll_into_view_if_needed()  # scrolling closes a list
        page.get_by_role("combobox", name=label).fill(choice)
        page.get_by_role("option", name=choice, exact=True).click()
    page.keyboard.press("Escape")
    page.get_by_role("button", name="Apply these choices").click()
    expect(figure(page, "With the layer")).to_have_text("32 km")
    drawn = page.frame_locator("iframe").first
    expect(drawn.locator("path.layer-old")).to_have_count(2)
    expect(drawn.locator("path.layer-new")).to_have_count(3)

    page.get_by_role("button", name="Use these tracks").click()
    expect(figure(page, "Stations")).to_have_text("4")
    page.get_by_role("button", name="Save network").click()
    expect(page.get_by_role("button", name="Plan depots for this network")).to_be_visible()
    assert all(read_case("my-network").tracks.geometry)
