import os
from pathlib import Path

import pytest

SHARED = Path(__file__).resolve().parents[2] / "shared"

pytest_plugins = ["browser_fixtures"]


def pytest_runtest_setup(item):
    in_browser = "chromium" in item.fixturenames and not item.get_closest_marker("everyday")
    if (in_browser or item.get_closest_marker("sweep")) and not os.environ.get("CI"):
        pytest.skip("a long sweep: set CI=true to run it")


@pytest.fixture(scope="session")
def shared():
    """The folder of outside reference data, which lies beside the checkout."""
    if not (SHARED / "cases").is_dir():
        reason = "the reference data in ../shared is not here"
        pytest.fail(reason) if os.environ.get("CI") else pytest.skip(reason)
    return SHARED


@pytest.fixture(autouse=True)
def railsite_home(tmp_path_factory, monkeypatch):
    """Keep every test out of the user's own saved runs and networks."""
    home = tmp_path_factory.mktemp("home")
    monkeypatch.setenv("RAILSITE_HOME", str(home))
    return home
