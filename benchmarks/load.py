"""Ten browser sessions solve and cancel on one dashboard; then its server is killed and started again.

python benchmarks/load.py [--browsers 10] [--patience SECONDS]

Needs the test extra. The server is started here, on loopback, with an empty RAILSITE_HOME.
Exits with 1 if any browser met an error or saw a result that was not its own.
"""

import argparse
import asyncio
import os
import shutil
import sys
import tempfile
import threading
import time
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from statistics import median
from urllib.parse import parse_qs, urlsplit

import psutil
from playwright.async_api import Page, async_playwright, expect

from railsite import runs
from railsite.depots import solve
from railsite.progress import Progress
from railsite.sources import read_case
from railsite_dashboard.kit.text import money

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from browser_fixtures import BROWSER_NAMES, QUIET_FLAGS, running_dashboard

MB = 2**20


def is_worker(process: psutil.Process) -> bool:
    return process.cmdline()[-1:] in (["railsite.runs.worker"], ["railsite.runs.question_worker"])


@dataclass
class Visit:
    run: runs.Run
    seconds_to_result: float
    seconds_to_stop: float | None


class Peaks(threading.Thread):
    """The most processes and memory that the server and its workers have at once."""

    def __init__(self, pid: int) -> None:
        super().__init__(daemon=True)
        self.root = psutil.Process(pid)
        self.processes = self.workers = self.resident = self.proportional = self.queued = 0
        self.stop = threading.Event()
        self._cpu: dict[int, tuple[str, float]] = {}

    def family(self) -> list[psutil.Process]:
        return [self.root, *self.root.children(recursive=True)]

    def cpu_seconds(self) -> str:
        used: Counter[str] = Counter()
        for kind, seconds in list(self._cpu.values()):
            used[kind] += round(seconds)
        return ", ".join(f"{kind} {seconds} s" for kind, seconds in used.items())

    def run(self) -> None:
        while not self.stop.wait(0.5):
            with suppress(psutil.Error):
                family = self.family()
                for member in (psutil.Process(), *psutil.Process().children(recursive=True)):
                    kind = "browsers and this script"
                    if member in family:
                        kind = "workers" if is_worker(member) else "server"
                    self._cpu[member.pid] = kind, sum(member.cpu_times()[:2])
                self.processes = max(self.processes, len(family))
                sizes = [member.memory_full_info() for member in family]
                self.resident = max(self.resident, sum(size.rss for size in sizes))
                # Resident sizes count the libraries once for every process. Only Linux has the PSS.
                self.proportional = max(self.proportional, sum(getattr(size, "pss", 0) for size in sizes))
                self.workers = max(self.workers, sum(is_worker(member) for member in family))
            self.queued = max(self.queued, sum(run.state == "queued" for run in runs.list_runs()))


def shown_run(page: Page) -> runs.Run | None:
    ids = parse_qs(urlsplit(page.url).query).get("run")
    return runs.get(ids[0]) if ids else None


async def solve_with_seed(page: Page, seed: int) -> runs.Run:
    box = page.get_by_role("spinbutton", name="Seed")
    if not await box.is_visible():
        await page.get_by_text("Futures", exact=True).click()
    await box.fill(str(seed))
    await box.press("Enter")
    await expect(page.get_by_text("no longer matches the controls")).to_be_visible()
    await page.get_by_role("button", name="Solve").first.click()
    while (run := shown_run(page)) is None or run.options["seed"] != seed:
        await asyncio.sleep(0.4)
    return run


async def visit(page: Page, seed: int, cancels: bool) -> Visit:
    """Solve with a seed that no other browser has, and check that the cost on screen is that run's."""
    run, stopping = await solve_with_seed(page, seed), None
    if cancels:
        while (run := runs.get(run.id)).active and not (run.progress and run.progress.cost):
            await asyncio.sleep(0.4)
        button = page.locator(f".st-key-cancel-{run.id} button").first
        await button.wait_for()
        stopping = time.time()
        await button.click()
    while (run := runs.get(run.id)).active:
        await asyncio.sleep(0.4)
    assert run.state == ("cancelled" if cancels else "done"), run
    assert run.has_result and run.finished is not None, run
    lead = page.locator(".figure.lead", has_text="Worst-case cost").first
    await expect(lead).to_contain_text(money(run.figures["cost"]))
    now = shown_run(page)
    assert now is not None and now.id == run.id, f"the browser with seed {seed} shows another run"
    stopped = run.finished - stopping if stopping else None
    return Visit(run, time.time() - run.created, stopped)


def starting_runs() -> tuple[str, str]:
    """Runs whose controls the browsers start from: one solves in a second, one goes on until cancelled."""
    small = solve(read_case("northern-netherlands"), scenarios=8, solver="highs")
    found: list[Progress] = []
    large = solve(
        read_case("netherlands").with_settings(unplanned_frequency=0, interchange_cost=0),
        gap=0,
        solver="highs",
        time_limit=300,
        on_progress=found.append,
        cancelled=lambda: any(step.cost for step in found),
    )
    return runs.save("depots", small), runs.save("depots", large)


async def crowd(pages: list[Page], folder: Path) -> tuple[list[Visit], str]:
    """Returns the visits, and the id of the run that was solving when the server was killed."""
    quick, endless = starting_runs()
    with running_dashboard(folder, folder) as server:
        peaks, started = Peaks(server.process.pid), time.monotonic()
        peaks.start()
        cancels = [number % 3 == 0 for number in range(len(pages))]
        for page, cancelling in zip(pages, cancels, strict=True):
            await page.goto(
                f"{server.url}/planning?run={endless if cancelling else quick}", wait_until="commit"
            )
        await asyncio.gather(*(page.locator(".figure.lead").first.wait_for() for page in pages))
        print(f"{len(pages)} pages open after {time.monotonic() - started:.0f} s")
        try:
            visits = await asyncio.gather(*(visit(page, 100 + n, cancels[n]) for n, page in enumerate(pages)))
        finally:
            print(f"processor time: {peaks.cpu_seconds()}")
            print(
                f"peak: {peaks.processes} processes, of which {peaks.workers} workers; {peaks.queued} waiting"
            )
            print(
                f"peak memory of server and workers: {peaks.resident / MB:,.0f} MB as a sum of resident "
                f"sizes, {peaks.proportional / MB:,.0f} MB with shared pages counted once (PSS)"
            )
            print("runs:", ", ".join(f"{run.state} ({run.seconds:.0f} s)" for run in runs.list_runs()))
        errors = sum([await page.get_by_test_id("stException").count() for page in pages])
        peaks.stop.set()

        waits = [each.seconds_to_result for each in visits]
        stops = [each.seconds_to_stop for each in visits if each.seconds_to_stop is not None]
        print(f"{len(pages)} browsers each saw their own result within {time.monotonic() - started:.0f} s")
        print(f"their own runs: {dict(Counter(each.run.state for each in visits))}")
        print(f"Solve to result on screen: median {median(waits):.1f} s, longest {max(waits):.1f} s")
        if stops:
            print(f"Cancel to saved plan: median {median(stops):.1f} s, longest {max(stops):.1f} s")
        log = server.log.read_text(errors="replace")
        assert not errors and "Traceback" not in log, log

        await asyncio.gather(*(page.goto("about:blank") for page in pages[1:]))
        doomed = await solve_with_seed(pages[0], 99)
        while runs.get(doomed.id).progress is None:
            await asyncio.sleep(0.02)
        workers = [member for member in peaks.family() if is_worker(member)]
        workers[0].parent().kill()
        killed = time.monotonic()
        while any(map(is_alive, workers)):
            await asyncio.sleep(0.01)
        print(f"after the server was killed, its workers were gone in {time.monotonic() - killed:.2f} s")
        await pages[0].goto("about:blank")
        return visits, doomed.id


def is_alive(process: psutil.Process) -> bool:
    with suppress(psutil.NoSuchProcess):
        return bool(process.status() != psutil.STATUS_ZOMBIE)
    return False


async def restart(page: Page, folder: Path, visits: list[Visit], interrupted: str) -> None:
    with running_dashboard(folder, folder) as server:
        await page.goto(f"{server.url}/planning?run={interrupted}")
        await expect(page.get_by_text("This run was interrupted")).to_be_visible()
        assert all(runs.load_result(each.run.id).cost == each.run.figures["cost"] for each in visits)
        print(f"after a restart: {len(visits)} finished runs are whole, and the interrupted one says so")
        await page.goto("about:blank")


async def main(count: int, patience: float, folder: Path) -> None:
    os.environ["RAILSITE_HOME"] = str(folder)
    expect.set_options(timeout=1000 * patience)
    script_errors: list[object] = []
    async with async_playwright() as playwright, asyncio.timeout(patience):
        names = filter(None, [os.environ.get("RAILSITE_CHROMIUM"), *BROWSER_NAMES])
        path = next(filter(None, map(shutil.which, names)), None)
        browser = await playwright.chromium.launch(executable_path=path, args=QUIET_FLAGS)
        pages = [await browser.new_page() for _ in range(count)]  # each in a context of its own
        for page in pages:
            page.set_default_timeout(1000 * patience)
            page.on("pageerror", lambda error: script_errors.append(error))
        await restart(pages[0], folder, *await crowd(pages, folder))
    assert not script_errors, script_errors
    print("errors in the browsers or the server's log: 0")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--browsers", type=int, default=10)
    parser.add_argument("--patience", type=float, default=300, help="give up after this many seconds")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        try:
            asyncio.run(main(args.browsers, args.patience, Path(scratch)))
        except TimeoutError:
            sys.exit(f"Not finished after {args.patience:g} s. Raise --patience, or use fewer --browsers.")
