"""The page, the report and the workbook of one run say the same, and the report prints on A4."""

import re
import shutil
import subprocess

import openpyxl
import pytest

from browser_fixtures import unavailable
from railsite import runs
from railsite.case.template import template_case
from railsite.depots import solve
from railsite.sources import read_case
from recommendation.one_line import one_line

expect = pytest.importorskip("playwright.sync_api").expect

pytestmark = pytest.mark.usefixtures("server_home")

FIGURES = """all => all.map(each => ["label", "value", "note"].map(
    part => each.querySelector(`.${part}`).textContent))"""


def downloaded(page, label, path):
    with page.expect_download() as download:
        page.get_by_test_id("stDownloadButton").get_by_role("button", name=label).first.click()
    download.value.save_as(path)
    return path


def opened_report(page, tmp_path):
    path, report = downloaded(page, "Report", tmp_path / "report.html"), page.context.new_page()
    report.goto(path.as_uri())
    return report


def workbook_rows(page, tmp_path):
    book = openpyxl.load_workbook(downloaded(page, "Excel", tmp_path / "plan.xlsx"))
    return [
        [cell or "" for cell in row] for row in book["Recommendation"].iter_rows(max_col=3, values_only=True)
    ]


@pytest.mark.parametrize(
    ("case", "last_to_come"),
    [
        pytest.param(template_case, "Present value", id="template"),
        pytest.param(lambda: read_case("netherlands-2040"), "Present value", id="netherlands-2040"),
        pytest.param(lambda: one_line(2029), "Present value", id="urgent"),
        pytest.param(one_line, "The plan relies on", id="no years"),
    ],
)
def test_page_report_and_workbook_agree_on_the_first_screen(page, tmp_path, case, last_to_come):
    page.goto(f"/planning?run={runs.save('depots', solve(case(), scenarios=8, gap=0.02))}")
    expect(page.get_by_text(re.compile(f"^{last_to_come}")).first).to_be_visible()
    story = page.locator(".st-key-story")
    figures = story.locator(".sum, .figures .figure").evaluate_all(FIGURES)
    sentences = story.locator(".urgent, li, .doubt").all_text_contents()
    assert len(figures) >= 4 and sentences
    expect(story).to_be_in_viewport(ratio=1)

    first_page = opened_report(page, tmp_path).locator(".first-page")
    assert first_page.locator(".figure").evaluate_all(FIGURES) == figures
    assert first_page.locator(".urgent, .decision, .doubt").all_text_contents() == sentences
    on_maps = [each.frame_locator("iframe").first.locator(".label.strong") for each in (page, first_page)]
    expect(on_maps[1]).to_have_text(on_maps[0].all_text_contents())

    rows = workbook_rows(page, tmp_path)
    assert [row for row in rows if row in figures] == figures
    assert [row[1] for row in rows if row[1] in sentences] == sentences


def test_the_later_changes_of_the_netherlands_today_are_the_same_everywhere(page, tmp_path):
    page.goto(f"/planning?run={runs.save('depots', solve(read_case('netherlands-today')))}")
    on_page = page.locator(".st-key-later-changes").inner_text().replace("\u2060", "")
    figures = page.locator(".st-key-headline .figure").evaluate_all(FIGURES)
    assert on_page.startswith("The plan relies on")

    first_page = opened_report(page, tmp_path).locator(".first-page")
    expect(first_page).to_contain_text(on_page)
    assert first_page.locator(".figure").evaluate_all(FIGURES) == figures
    rows = workbook_rows(page, tmp_path)
    assert all(row in rows for row in (*figures, ["Later changes", on_page, ""]))


def test_the_report_prints_on_a4_with_the_options_that_were_picked(page, tmp_path):
    if not shutil.which("pdftotext"):
        unavailable("pdftotext is not installed")
    result = solve(read_case("netherlands-2040"), scenarios=8, gap=0.02)
    own = runs.save("depots", solve(result.case, scenarios=8, gap=0.02, plan=result.plan))
    page.goto(f"/planning?run={runs.save('depots', result)}")
    expect(page.get_by_text("Present value", exact=True).first).to_be_visible()
    page.get_by_role("button", name="Options in the report").click()
    page.get_by_role("combobox", name="Saved runs to set beside").fill(own)
    page.get_by_role("option", name=own).click()
    name = page.get_by_role("textbox", name="Name of")
    name.fill("Our <b>own</b> plan")
    name.press("Enter")
    expect(page.get_by_text("Our <b>own</b> plan")).to_be_attached()
    page.get_by_role("heading", name="Depot planning").click()

    report = opened_report(page, tmp_path)
    headings = ["", "Recommendation", "Waiting", "Our <b>own</b> plan"]
    assert report.locator("#options th").all_text_contents() == headings
    report.pdf(path=tmp_path / "report.pdf", prefer_css_page_size=True)
    text = subprocess.run(["pdftotext", tmp_path / "report.pdf", "-"], capture_output=True, check=True).stdout
    sheets = text.decode().split("\f")
    assert all(words in sheets[0] for words in ("Decide now", "Assumed figures", "The map shows"))
    assert next(number for number, sheet in enumerate(sheets) if sheet.startswith("Appendix")) <= 4
    report.evaluate("dispatchEvent(new Event('beforeprint'))")
    heading = report.locator("h1").bounding_box()
    edges = report.locator("table, .chart svg, iframe").evaluate_all(
        "all => all.map(each => each.getBoundingClientRect().right)"
    )
    assert max(edges) <= heading["x"] + heading["width"] + 1
