"""A dashboard started as a user starts it, and real Chromium with no way out to the internet."""

import os
import re
import shutil
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import psutil
import pytest

from railsite import runs

PATIENCE_MS = 60_000
BROWSER_NAMES = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "chrome", "msedge")
# A pattern, unlike a function, is matched without a call to Python for every request.
OUTSIDE = re.compile(r"^https?://(?!127\.0\.0\.1[:/])")
QUIET_FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
]


@dataclass(frozen=True)
class Server:
    url: str
    home: Path
    log: Path
    process: subprocess.Popen


def free_port():
    """Each test process has ports of its own, below those that the system gives to outgoing connections."""
    first = 20_000 + os.getpid() % 1000 * 10
    for port in range(first, first + 1000):
        with suppress(OSError), socket.create_server(("127.0.0.1", port)):
            return port
    pytest.fail("There is no free port.")


@contextmanager
def running_dashboard(home, folder):
    """Run `railsite` from `folder`, and end it and its solves afterwards."""
    port, log = free_port(), folder / "server.log"
    command = [sys.executable, "-m", "railsite", "--port", str(port), "--no-browser"]
    with log.open("wb") as output:
        environment = os.environ | {"RAILSITE_HOME": str(home)}
        process = subprocess.Popen(command, cwd=folder, env=environment, stdout=output, stderr=output)
    try:
        deadline = time.monotonic() + PATIENCE_MS / 1000
        while b"railsite is at" not in log.read_bytes():
            if process.poll() is not None or time.monotonic() > deadline:
                pytest.fail(f"The dashboard did not start:\n{log.read_text(errors='replace')}")
            time.sleep(0.1)
        yield Server(f"http://127.0.0.1:{port}", home, log, process)
    finally:
        with suppress(psutil.NoSuchProcess):
            parent = psutil.Process(process.pid)
            for member in [parent, *parent.children(recursive=True)]:
                with suppress(psutil.NoSuchProcess):
                    member.kill()
        process.wait()


def shown_run(page):
    return re.search(r"run=(\w+)", page.url)[1]


def open_group(page, title):
    """Once the sidebar's controls have loaded: until then it shifts, and a click can miss."""
    sidebar = page.get_by_test_id("stSidebar")
    heading = sidebar.get_by_text(title, exact=True)
    heading.wait_for()
    sidebar.get_by_test_id("stSkeleton").first.wait_for(state="detached")
    heading.click()


def unavailable(reason):
    pytest.fail(reason) if os.environ.get("CI") else pytest.skip(reason)


@pytest.fixture(scope="session")
def chromium():
    try:
        from playwright.sync_api import expect, sync_playwright
    except ImportError:
        unavailable("Playwright is not installed")
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        candidates = [
            os.environ.get("RAILSITE_CHROMIUM"),
            *BROWSER_NAMES,
            playwright.chromium.executable_path,
        ]
        path = next(filter(None, map(shutil.which, filter(None, candidates))), None)
        if path is None:
            unavailable(
                "no Chromium: put it on PATH, set RAILSITE_CHROMIUM or run `playwright install chromium`"
            )
        browser = playwright.chromium.launch(executable_path=path, args=QUIET_FLAGS)
        yield browser
        browser.close()


@pytest.fixture(scope="session")
def server(chromium, tmp_path_factory):
    """One dashboard, and one browser, for each test process. Its `home` is shared by their tests."""
    with running_dashboard(
        tmp_path_factory.mktemp("server-home"), tmp_path_factory.mktemp("server")
    ) as started:
        yield started


@pytest.fixture
def server_home(server, railsite_home, monkeypatch):
    """Point this test's own railsite calls at the server's runs and networks."""
    monkeypatch.setenv("RAILSITE_HOME", str(server.home))
    return server.home


def _stop_solves(home):
    """What a test leaves running would take the cores, and the places in the queue, from the next."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("RAILSITE_HOME", str(home))
        for run in runs.list_runs():
            if run.active:
                runs.cancel(run.id)


@pytest.fixture
def page(chromium, server):
    """A 1280×720 page where `goto("/planning")` works.

    The test fails if the page asks for anything outside, throws, or ends on a Python exception.
    A test that expects outside requests (map tiles) reads and clears `page.outside_requests`.
    """
    context = chromium.new_context(base_url=server.url, viewport={"width": 1280, "height": 720})
    context.set_default_timeout(PATIENCE_MS)
    outside, errors = [], []

    def block(route):
        outside.append(route.request.url)
        route.abort()

    context.route(OUTSIDE, block)
    opened = context.new_page()
    opened.outside_requests = outside
    opened.on("pageerror", lambda error: errors.append(error.stack or error.message))
    yield opened
    exceptions = [] if opened.is_closed() else opened.get_by_test_id("stException").all_inner_texts()
    context.close()
    _stop_solves(server.home)
    assert not exceptions, server.log.read_text(errors="replace")[-4000:]
    assert not outside
    assert not errors
