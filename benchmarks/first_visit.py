"""How long the first visitor of a just-started server waits, with nothing saved.

python benchmarks/first_visit.py [--repeats 5]

Needs the test extra. Each server is started here, on loopback, with an empty RAILSITE_HOME.
"""

import argparse
import os
import shutil
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

from playwright.sync_api import Browser, sync_playwright

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from browser_fixtures import BROWSER_NAMES, QUIET_FLAGS, running_dashboard


def visit(browser: Browser, folder: Path) -> dict[str, float]:
    with browser.new_context() as context:
        page, commanded = context.new_page(), time.monotonic()
        page.set_default_timeout(120_000)
        with running_dashboard(folder, folder) as server:
            visited = time.monotonic()
            seconds = {"Command to the server's address": visited - commanded}
            page.goto(server.url, wait_until="commit")
            page.locator(".figure.lead").first.wait_for()
            page.frame_locator("iframe").first.locator(".layer-unplanned").first.wait_for(state="attached")
            seconds["Visit to a whole plan, with its map and flows"] = time.monotonic() - visited
            page.get_by_text("Present value", exact=True).first.wait_for()
            return seconds | {"Visit to the proven plan's roadmap": time.monotonic() - visited}


def main(repeats: int) -> None:
    names = filter(None, [os.environ.get("RAILSITE_CHROMIUM"), *BROWSER_NAMES])
    visits = []
    with sync_playwright() as playwright:
        path = next(filter(None, map(shutil.which, names)), None)
        browser = playwright.chromium.launch(executable_path=path, args=QUIET_FLAGS)
        for _ in range(repeats):
            with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
                visits.append(visit(browser, Path(scratch)))
    for what in visits[0]:
        seconds = [each[what] for each in visits]
        print(f"{what}: median {median(seconds):.1f} s, slowest {max(seconds):.1f} s")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--repeats", type=int, default=5)
    main(parser.parse_args().repeats)
