"""How long a planner waits in the browser: for a what-if, for another scenario, and for Cancel.

python benchmarks/on_screen.py [NETWORK ...]

Needs the test extra. The server is started here, on loopback, with an empty RAILSITE_HOME.
"""

import os
import shutil
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from statistics import median

from playwright.sync_api import Error, Locator, Page, sync_playwright

from railsite import read_case, runs, solve

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from browser_fixtures import BROWSER_NAMES, QUIET_FLAGS, running_dashboard, shown_run

FAILURE_COSTS = (80, 20, 50, 30, 100)
PATIENCE_SECONDS = 90
FLOWS = "() => [...document.querySelectorAll('.layer-unplanned')].map(flow => flow.outerHTML).join()"
SPLIT = "() => document.querySelector('.split .bar')?.innerHTML"


def wait_until(condition: Callable[[], object]) -> None:
    give_up = time.monotonic() + PATIENCE_SECONDS
    while not condition():
        assert time.monotonic() < give_up, "the page did not get there"
        time.sleep(0.05)


def on_screen(page: Page) -> tuple[str, str]:
    with suppress(Error, IndexError):  # the map is being replaced
        return page.evaluate(SPLIT), page.main_frame.child_frames[0].evaluate(FLOWS)
    return "", ""


def seconds_to_redraw(page: Page, button: Locator) -> float:
    """From the click until both the cost split and the flows on the map are new."""
    before = on_screen(page)
    button.hover()
    started = time.monotonic()
    page.mouse.down()
    page.mouse.up()
    wait_until(lambda: all(new and new != old for new, old in zip(on_screen(page), before, strict=True)))
    return time.monotonic() - started


def enter(page: Page, label: str, value: float) -> None:
    box = page.get_by_role("spinbutton", name=label)
    box.fill(str(value))
    box.press("Enter")
    page.get_by_text("no longer matches the controls").wait_for()


def measure(page: Page, url: str, network: str) -> dict[str, list[float]]:
    first = runs.save("depots", solve(read_case(network), solver="highs", gap=0.05))
    page.goto(f"{url}/planning?run={first}")
    wait_until(lambda: all(on_screen(page)))
    for group in ("Futures", "Empty running and failures"):
        page.get_by_text(group, exact=True).click()
    solve_button = page.locator(".st-key-solve-depots button")
    what_ifs, scenarios, cancels = [], [], []
    for seed, cost in enumerate(FAILURE_COSTS, 2):
        enter(page, "Seed", seed)  # or the first plan might rightly have the very same flows
        enter(page, "After a failure", cost)
        page.wait_for_timeout(1000)  # the way to the Solve button
        what_ifs.append(seconds_to_redraw(page, solve_button))
        if runs.get(run_id := shown_run(page)).active:
            asked = time.time()
            cancels.append((runs.wait(runs.cancel(run_id)).finished or asked) - asked)
        page.get_by_text(
            "Options in the report"
        ).wait_for()  # so that its news is not taken for the next run's
    page.wait_for_timeout(1000)
    for kind in ("Today", "Any"):
        choice = page.get_by_test_id("stMain").get_by_text(kind, exact=True).first
        scenarios.append(seconds_to_redraw(page, choice))
    return {"Solve to map, flows and cost split": what_ifs, "Another scenario": scenarios, "Cancel": cancels}


def main(networks: list[str], folder: Path) -> None:
    os.environ["RAILSITE_HOME"] = str(folder)
    names = filter(None, [os.environ.get("RAILSITE_CHROMIUM"), *BROWSER_NAMES])
    with running_dashboard(folder, folder) as server, sync_playwright() as playwright:
        path = next(filter(None, map(shutil.which, names)), None)
        page = playwright.chromium.launch(executable_path=path, args=QUIET_FLAGS).new_page()
        for network in networks:
            for what, seconds in measure(page, server.url, network).items():
                if seconds:
                    each = ", ".join(f"{value:.1f}" for value in seconds)
                    print(f"{network}: {what}: median {median(seconds):.1f} s ({each})", flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        main(sys.argv[1:] or ["netherlands", "netherlands-today"], Path(scratch))
