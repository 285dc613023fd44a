"""What every page gets from the kit, tried on the Compare page."""

import csv

import pytest
from PIL import Image, ImageColor

from railsite.case import case_from_tables, case_to_tables
from railsite_dashboard.kit import palette
from runs.support import HOSTILE, saved, small_case

expect = pytest.importorskip("playwright.sync_api").expect


def curved_case(**settings):
    """The track from Middle to East makes a detour to the north, as high as it is wide."""
    tables = case_to_tables(small_case(HOSTILE, **settings))
    tables["tracks"][1]["geometry"] = "LINESTRING (5.14 52.1, 5.35 52.358, 5.56 52.1)"
    return case_from_tables(tables, "curved")


def middle(element):
    box = element.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def downloaded(page, button):
    with page.expect_download() as download:
        button.click()
    return download.value


def test_a_map_follows_the_tracks_saves_as_a_picture_and_keeps_its_view(page, server_home):
    page.goto(f"/compare?a={saved(curved_case())}&b={saved(curved_case(sizes='1'))}")
    drawn = page.frame_locator("iframe").first
    expect(drawn.locator(".layer-added")).to_be_visible()
    detour, frame = drawn.locator(".layer-track").last.bounding_box(), page.locator("iframe").bounding_box()
    assert detour["height"] == pytest.approx(detour["width"], rel=0.05)
    assert detour["y"] > frame["y"]

    download = downloaded(page, drawn.get_by_title("Save as a picture"))
    assert download.suggested_filename == "curved-map.png"
    picture = Image.open(download.path()).convert("RGB")
    assert picture.width == 3200

    def colours_at(element):
        box, zoom = element.bounding_box(), picture.width / frame["width"]
        left, top = zoom * (box["x"] - frame["x"]), zoom * (box["y"] - frame["y"])
        part = picture.crop((left, top, left + zoom * box["width"], top + zoom * box["height"]))
        return {colour for _, colour in part.getcolors(10**6)}

    assert ImageColor.getrgb(palette.OPENED) in colours_at(drawn.locator(".layer-added"))
    assert ImageColor.getrgb(palette.OPENED) in colours_at(drawn.locator(".legend"))
    assert ImageColor.getrgb(palette.INK) in colours_at(drawn.get_by_text("Added: only in B"))

    west = drawn.locator(".symbol [data-station=W]").first
    fitted = middle(west)
    drawn.locator(".leaflet-container").press("ArrowLeft")
    expect(drawn.locator(".leaflet-map-pane")).to_have_css("transform", "matrix(1, 0, 0, 1, 80, 0)")
    drawn.locator("body").evaluate("body => body.dataset.loaded = 'once'")
    page.get_by_text("My own plan", exact=True).click()
    expect(drawn.locator(".layer-added")).to_have_count(0)
    expect(drawn.locator("body")).to_have_attribute("data-loaded", "once")
    assert middle(west) == pytest.approx((fitted[0] + 80, fitted[1]), abs=1.5)

    drawn.get_by_title("Show the whole network").click()
    page.set_viewport_size({"width": 1000, "height": 720})
    expect(drawn.locator(".leaflet-container")).not_to_have_js_property(
        "clientWidth", round(frame["width"]) - 2
    )
    for end in "WE":
        expect(drawn.locator(f".symbol [data-station={end}]").first).to_be_in_viewport()


def test_a_table_is_copied_and_saved_with_its_names_as_text(page, server_home):
    case = small_case(HOSTILE, currency="$")
    page.goto(f"/compare?a={saved(case)}&b={saved(case.with_settings(sizes='1'))}")
    expect(page.get_by_text("B costs $2,700 a year (81.8%) more than A.")).to_be_visible()
    expect(page.get_by_role("button", name="CSV")).to_have_count(3)
    expect(page.locator(".copy-table")).to_have_count(3)
    page.context.grant_permissions(["clipboard-read"])

    content = downloaded(page, page.get_by_role("button", name="CSV").nth(1)).path().read_bytes()
    assert content.startswith(b"\xef\xbb\xbf")
    rows = list(csv.reader(content.decode("utf-8-sig").splitlines()))
    assert {row[0] for row in rows} == {"Depot", HOSTILE[0], f"'{HOSTILE[1]}", HOSTILE[2]}

    page.locator(".copy-table").nth(1).click()
    expect(page.get_by_role("button", name="Copied")).to_be_attached()
    copied = page.evaluate("navigator.clipboard.readText()")
    assert list(csv.reader(copied.splitlines(), delimiter="\t")) == rows
