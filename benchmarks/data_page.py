"""How long the Data page takes over each click and entry of the tutorial, in the browser.

python benchmarks/data_page.py FEED [--rounds 3] [--pictures docs/images]

FEED is CP's timetable (pt-cp.zip). Needs the test extra. The server is started here, on loopback, with an
empty RAILSITE_HOME. The first round is a server's first upload. `--pictures` makes the tutorial's instead.
"""

import argparse
import os
import shutil
import sys
import tempfile
from pathlib import Path
from statistics import median

from playwright.sync_api import Page, sync_playwright

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from browser_fixtures import BROWSER_NAMES, PATIENCE_MS, QUIET_FLAGS, running_dashboard
from dashboard.data.journey import Planner, describe_portugal

LAPTOP = {"width": 1366, "height": 650}
PICTURED = ("network", "fleets", "depots", "futures")
BESIDE_THE_SIDEBAR = {"x": 290, "y": 58, "width": 1070, "height": 588}


def save_picture(page: Page, path: Path) -> None:
    page.mouse.move(0, 0)
    page.wait_for_timeout(1000)
    page.screenshot(path=path, clip=BESIDE_THE_SIDEBAR)


def one_round(page: Page, feed: Path, pictures: Path | None) -> None:
    def after(step: str) -> None:
        if pictures and step in PICTURED:
            save_picture(page, pictures / f"tutorial-{step}.png")

    planner = Planner(page)
    describe_portugal(planner, feed, after)
    (_, upload), *others = planner.waits
    what, slowest = max(others, key=lambda wait: wait[1])
    print(
        f"{planner.actions} clicks and entries. Upload {upload:.2f} s; the others: "
        f"median {median(seconds for _, seconds in others):.2f} s, slowest {slowest:.2f} s ({what})",
        flush=True,
    )


def main(folder: Path) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("feed", type=Path)
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--pictures", type=Path)
    arguments = parser.parse_args()
    names = filter(None, [os.environ.get("RAILSITE_CHROMIUM"), *BROWSER_NAMES])
    with running_dashboard(folder, folder) as server, sync_playwright() as playwright:
        path = next(filter(None, map(shutil.which, names)), None)
        browser = playwright.chromium.launch(executable_path=path, args=QUIET_FLAGS)
        for _ in range(1 if arguments.pictures else arguments.rounds):
            with browser.new_context(base_url=server.url, viewport=LAPTOP) as context:
                context.set_default_timeout(PATIENCE_MS)
                one_round(context.new_page(), arguments.feed, arguments.pictures)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        main(Path(scratch))
