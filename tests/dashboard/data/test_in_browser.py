"""The Data page of a case in the paper's terms."""

import re

import pytest

from case.sample_case import edited, files
from railsite.case import case_to_tables, read_case

expect = pytest.importorskip("playwright.sync_api").expect


def upload(page, named_bytes):
    expect(page.locator("input[type=file]")).to_have_count(1)  # the last upload's box lingers for a moment
    page.locator("input[type=file]").set_input_files(
        [
            {"name": name, "mimeType": "application/octet-stream", "buffer": data}
            for name, data in named_bytes.items()
        ]
    )


def figure(page, label):
    return page.locator(".figure", has=page.get_by_text(label, exact=True)).locator(".value")


def type_in_first_row(page, steps_right, text):
    grid = page.locator(".dvn-scroller")
    grid.click(position={"x": 60, "y": 52})
    cell = page.locator('[role="gridcell"][aria-selected="true"]')
    for _ in range(steps_right):
        before = cell.get_attribute("id")
        page.keyboard.press("ArrowRight")
        expect(cell).not_to_have_attribute("id", before)
    page.keyboard.press("Enter")
    page.locator(".gdg-clip-region input").fill(text)
    page.wait_for_timeout(100)
    page.keyboard.press("Enter")


def test_upload_edit_copy_save_and_download(page, server_home, tmp_path):
    page.goto("/data?network=netherlands")
    expect(page.get_by_text("No problems found.")).to_be_visible()
    upload(page, files(**edited("stations", "Namur", "<b>${x}`</b>")))
    expect(figure(page, "Stations")).to_have_text("5")
    expect(page.frame_locator("iframe").first.get_by_text("<b>${x}`</b>")).to_be_attached()

    upload(page, files(**edited("tracks", "NA,LG,60.25", "NA,LGG,-1")))
    expect(page.get_by_text("nothing has changed")).to_be_visible()
    expect(page.get_by_text("row 2, column km")).to_be_visible()
    expect(page.get_by_text("Did you mean 'LG'")).to_be_visible()
    expect(figure(page, "Stations")).to_have_text("5")

    type_in_first_row(page, 7, "900")
    expect(page.get_by_text("980 planned visits a year")).to_be_visible()
    page.get_by_role("button", name="Copy this plan").click()
    page.get_by_label("Name of the new plan").fill("growth")
    page.get_by_label("Change in visits (%)").fill("50")
    page.get_by_role("button", name="Make the copy").click()
    expect(figure(page, "Line plans")).to_have_text("3")
    page.keyboard.press("Escape")
    expect(page.get_by_text("No scenario uses this plan yet")).to_be_visible()

    page.get_by_role("textbox", name="Save as").fill("Meuse valley")
    page.get_by_role("button", name="Save network").click()
    expect(page.get_by_role("button", name="Plan depots for this network")).to_be_visible()
    saved = read_case("meuse-valley")
    assert saved.lines.planned_visits.tolist() == [900, 80, 1400.5, 45, 1350, 120]
    with page.expect_download() as download:
        page.get_by_role("button", name="Download workbook").click()
    download.value.save_as(tmp_path / "copy.xlsx")
    assert case_to_tables(read_case(tmp_path / "copy.xlsx")) == case_to_tables(saved)

    page.get_by_role("button", name="Plan depots for this network").click()
    expect(page.get_by_role("heading", name="Depot planning")).to_be_visible()
    expect(page.get_by_role("combobox", name="Network")).to_have_value("Meuse valley")


def test_unsaved_work_survives_a_reload_in_this_browser_only(page, chromium, server):
    page.goto("/data?network=netherlands")
    expect(page.get_by_text("No problems found.")).to_be_visible()
    stations = "station,name,lat,lon\nA,Čadca,49.44,18.79\nB,Zilina,49.23,18.75\n"
    tables = {"tracks.csv": b"from,to,km\nA,B,30\n", "sites.csv": b"station,annual_cost\nA,5\n"}
    lines = b"line,from,to,stock,planned_visits\nR,A,B,DMU,10\n"
    upload(page, tables | {"stations.csv": stations.encode("cp852"), "lines.csv": lines})
    expect(page.get_by_text("a guess that gives").first).to_be_visible()
    page.get_by_role("combobox", name="Encoding of the files").fill("cp852")
    page.get_by_role("option", name="DOS, Central European").click()
    expect(page.frame_locator("iframe").first.get_by_text("Čadca")).to_be_attached()
    page.get_by_test_id("stDataFrame").scroll_into_view_if_needed()
    type_in_first_row(page, 7, "900")
    expect(page.get_by_text("900 planned visits a year")).to_be_visible()

    page.reload()
    expect(page.get_by_text("900 planned visits a year")).to_be_visible()
    page.get_by_role("button", name="Undo").click()
    expect(page.get_by_text("10 planned visits a year")).to_be_visible()
    with chromium.new_context(base_url=server.url) as other:
        (stranger := other.new_page()).goto(page.url)
        expect(stranger.get_by_role("combobox", name="Network")).to_have_value(re.compile("Netherlands"))
