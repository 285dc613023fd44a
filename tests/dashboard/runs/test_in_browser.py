import re

import pytest

from browser_fixtures import running_dashboard
from railsite import runs
from runs.support import HOSTILE, eventually, has_plan, is_gone, saved, slow_request, small_case, workers_of

expect = pytest.importorskip("playwright.sync_api").expect


def row(page, run_id):
    return page.locator(f".st-key-run-{run_id}")


def press(page, action, run_id):
    page.locator(f".st-key-{action}-{run_id} button:visible").click()


def test_a_run_is_named_rerun_exported_opened_and_deleted(page, server_home):
    run_id = saved(small_case(HOSTILE, name=HOSTILE[0]))
    page.goto("/runs")
    expect(row(page, run_id)).to_contain_text(f"{HOSTILE[0]} ({run_id})")
    expect(row(page, run_id)).to_contain_text("3,300 a year")

    name = HOSTILE[1] + " `tick` back\\slash " + HOSTILE[0]
    press(page, "name", run_id)
    page.get_by_role("dialog").get_by_role("textbox").fill(name)
    page.get_by_role("button", name="Save").click()
    expect(row(page, run_id).locator("strong")).to_have_text(name)

    press(page, "export", run_id)
    for label, start in (
        ("Excel", b"PK"),
        ("GeoJSON", b'{"type": "FeatureCollection"'),
        ("Report", b"<!DOCTYPE"),
    ):
        with page.expect_download() as download:
            page.get_by_role("dialog").get_by_role("button", name=label).click()
        assert re.fullmatch(r"[\w-]+\.\w+", download.value.suggested_filename)
        assert download.value.path().read_bytes().startswith(start)
    page.get_by_role("dialog").get_by_role("button", name="Close").click()

    press(page, "rerun", run_id)
    again = eventually(lambda: [run.id for run in runs.list_runs() if run.name == name and run.id != run_id])[
        0
    ]
    expect(row(page, again)).to_contain_text("Finished")

    press(page, "delete", run_id)
    page.get_by_role("button", name="Delete for good").click()
    expect(row(page, run_id)).to_have_count(0)
    press(page, "open", again)
    expect(page).to_have_url(re.compile(f"/planning\\?run={again}"))
    assert page.evaluate("window.hacked") is None


WATCH_ROWS = """() => {
    window.mixed = [];
    const id = (node, kind) => node.className.match(`st-key-${kind}-(\\\\w+)`)[1];
    new MutationObserver(() => {
        for (const row of document.querySelectorAll("[class*=st-key-run-]"))
            for (const button of row.querySelectorAll("[class*=st-key-delete-]"))
                if (id(row, "run") !== id(button, "delete")) window.mixed.push(id(row, "run"));
    }).observe(document.body, {subtree: true, childList: true, attributes: true});
}"""


def test_a_row_never_holds_another_runs_buttons(page, server_home):
    ids = [saved(name=f"Shuffled {number}", seed=number) for number in range(8)]
    page.goto("/runs")
    expect(page.locator(f".st-key-delete-{ids[0]}")).to_be_visible()
    page.evaluate(WATCH_ROWS)
    for run_id in ids[:-4:-1]:
        press(page, "delete", run_id)
        page.get_by_role("button", name="Delete for good").click()
        expect(row(page, run_id)).to_have_count(0)
        expect(page.get_by_role("dialog")).to_have_count(0)
    assert page.evaluate("window.mixed") == []


def test_a_solve_survives_a_refresh_and_says_so_when_its_server_is_killed(page, railsite_home, tmp_path):
    finished = saved(name="Finished before")
    slow = runs.submit(*slow_request())
    runs.shutdown()  # leaves a run for the server to start again
    with running_dashboard(railsite_home, tmp_path) as server:
        page.goto(f"{server.url}/runs")
        press(page, "rerun", slow)
        run_id = eventually(lambda: [run.id for run in runs.list_runs() if run.active])[0]
        press(page, "open", run_id)
        expect(page.get_by_text("Best plan so far")).to_be_visible()
        page.reload()
        expect(page.get_by_text("Best plan so far")).to_be_visible()
        assert has_plan(run_id)
        assert len(runs.list_runs()) == 3

        workers = workers_of(server.process.pid)
        (parent,) = {worker.parent() for worker in workers}
        page.goto("about:blank")
        parent.kill()
        eventually(lambda: all(map(is_gone, workers)))

    with running_dashboard(railsite_home, tmp_path) as server:
        page.goto(f"{server.url}/runs")
        expect(row(page, run_id)).to_contain_text("Interrupted: the server stopped")
        press(page, "open", finished)
        expect(page.locator(".figure.lead")).to_contain_text("3,300")
        page.goto("about:blank")
