import pytest

from railsite.case import case_from_tables, case_to_tables
from railsite.cli.main import main
from runs.support import HOSTILE, saved, small_case

expect = pytest.importorskip("playwright.sync_api").expect


@pytest.mark.everyday
def test_the_report_opens_offline_and_hostile_names_stay_text(chromium, tmp_path):
    tables = case_to_tables(small_case((HOSTILE[0] + HOSTILE[1], "Middle", HOSTILE[2])))
    plan = "<b>${1}`\\</b>"
    for row in (*tables["lines"], *tables["scenarios"]):
        row["plan"] = plan
    title = f"</title>{HOSTILE[2]}"
    run_id = saved(case_from_tables(tables, HOSTILE[0]), name=title)
    assert main(["export", run_id, str(tmp_path / "report.html")]) == 0

    with chromium.new_context(offline=True) as context:
        page, trouble, requests = context.new_page(), [], []
        page.on("pageerror", lambda error: trouble.append(error))
        page.on("console", lambda message: message.type == "error" and trouble.append(message.text))
        page.on("request", lambda request: requests.append(request.url))
        page.goto((tmp_path / "report.html").as_uri())

        assert page.title() == page.locator("h1").inner_text() == title
        expect(page.locator(".figure").first).to_contain_text("3,300")
        depots = page.locator("details").first.locator("td:nth-child(2)")
        assert sorted(depots.all_inner_texts()) == [HOSTILE[0] + HOSTILE[1], HOSTILE[2]]
        expect(page.get_by_role("row", name="Planned cost per km 20 20")).to_be_visible()
        expect(page.locator(".chart .legendtext").get_by_text(plan, exact=True)).to_be_attached()
        drawn = page.frame_locator("iframe")
        expect(drawn.get_by_text(HOSTILE[2], exact=True)).to_be_attached()
        expect(drawn.locator("img[src=x]")).to_have_count(0)
        assert page.evaluate("window.hacked") is None
        with page.expect_download() as picture:
            drawn.get_by_title("Save as a picture").click()
        assert picture.value.path().read_bytes().startswith(b"\x89PNG")
        assert page.evaluate("scrollY") == 0  # the map runs off the screen, and a click on it moves nothing
        assert not trouble
        assert [url for url in requests if not url.startswith(("data:", "blob:"))] == [page.url]
