import errno
import http.client
import os
import socket
import tomllib
from contextlib import closing
from pathlib import Path

import psutil
import pytest

from browser_fixtures import running_dashboard
from railsite.cli import serve
from railsite.cli.main import main
from railsite.errors import InputError
from railsite_dashboard.__main__ import known_arguments, streamlit_arguments
from railsite_dashboard.kit import palette


def settings(host="127.0.0.1"):
    return [tuple(argument[2:].split("=", 1)) for argument in streamlit_arguments(host, 8600)[2:]]


def test_a_busy_port_gets_a_message(capsys):
    with socket.create_server(("127.0.0.1", 0)) as busy:
        port = busy.getsockname()[1]
        assert main(["--port", str(port), "--no-browser"]) == 2
    assert f"Port {port} is in use" in capsys.readouterr().err


@pytest.mark.parametrize("port", ["0", "70000", "-1", "many"])
def test_an_impossible_port_gets_a_message(port, capsys):
    assert main(["--port", port]) == 2
    assert "port" in capsys.readouterr().err


def test_ports_that_windows_reserves_are_passed_over(monkeypatch):
    def listen(address, **_):
        if address[1] < 8620:
            raise OSError(errno.EACCES, "reserved")
        return socket.socket()

    monkeypatch.setattr(socket, "create_server", listen)
    assert serve._choose_port("127.0.0.1", None) == 8620
    with pytest.raises(InputError, match="You may not use port 8501"):
        serve._choose_port("127.0.0.1", 8501)


def test_a_setting_that_streamlit_has_dropped_is_left_out():
    ours = streamlit_arguments("127.0.0.1", 8600)
    assert known_arguments([*ours, "--runner.dropped=false"]) == ours


def test_an_upload_may_be_a_gigabyte():
    assert int(dict(settings())["server.maxUploadSize"]) >= 1024


# Stops, and notes, any look-up or connection that would leave this machine.
WATCH = """
import pathlib, sys

def watch(event, arguments):
    if event in ("socket.connect", "socket.sendto") and isinstance(arguments[1], tuple):
        host = arguments[1][0]
    elif event in ("socket.getaddrinfo", "socket.gethostbyname"):
        host = arguments[0]
    else:
        return
    if host not in ("127.0.0.1", "::1", "localhost"):
        with pathlib.Path(__file__).with_name("reached").open("a") as notes:
            print(host, file=notes)
        raise OSError("stopped by the test")

sys.addaudithook(watch)
pathlib.Path(__file__).with_name("reached").touch()
"""


def test_only_its_own_pages_get_in_whatever_settings_are_left_over(railsite_home, tmp_path, monkeypatch):
    (tmp_path / "sitecustomize.py").write_text(WATCH)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
    (tmp_path / ".streamlit").mkdir()
    (tmp_path / ".streamlit" / "config.toml").write_text(
        '[server]\nenableCORS = false\nenableXsrfProtection = false\nbaseUrlPath = "old"\n'
        '[theme.sidebar]\nbase = "gone.toml"\n[unfinished'
    )
    leftovers = {
        "ENABLE_CORS": "false",
        "ENABLE_XSRF_PROTECTION": "false",
        "BASE_URL_PATH": "old",
        "SSL_CERT_FILE": "gone.pem",
        "CORS_ALLOWED_ORIGINS": "http://other.example",
    }
    for name, value in leftovers.items():
        monkeypatch.setenv(f"STREAMLIT_SERVER_{name}", value)

    def status(path, **headers):
        with closing(http.client.HTTPConnection(server.url.removeprefix("http://"), timeout=60)) as link:
            link.request("GET", path, headers=headers)
            return link.getresponse().status

    upgrade = {
        "Connection": "Upgrade",
        "Upgrade": "websocket",
        "Sec-WebSocket-Version": "13",
        "Sec-WebSocket-Key": "A" * 22 + "==",
    }
    with running_dashboard(railsite_home, tmp_path) as server:
        assert status("/") == 200
        assert status("/_stcore/stream", Origin=server.url, **upgrade) == 101
        for origin in ("http://other.example", "http://localhost:1", "http://127.0.0.1:1", "null"):
            assert status("/_stcore/stream", Origin=origin, **upgrade) == 403, origin
    assert (tmp_path / "reached").read_text() == ""


def test_no_telemetry_and_no_prompt():
    assert {("browser.gatherUsageStats", "false"), ("server.showEmailPrompt", "false")} <= set(settings())


def test_a_private_dashboard_answers_only_to_local_names():
    assert ("server.allowedHosts", "localhost") in settings()
    assert "server.allowedHosts" not in dict(settings("0.0.0.0"))


def test_the_theme_is_in_the_package_and_uses_the_palette():
    theme = tomllib.loads(Path(dict(settings())["theme.base"]).read_text(encoding="utf-8"))["theme"]
    assert (theme["primaryColor"], theme["textColor"]) == (palette.BLUE, palette.INK)
    assert tuple(theme["chartCategoricalColors"]) == palette.SERIES


def test_it_listens_on_loopback_only(server):
    launcher = psutil.Process(server.process.pid)
    family = [launcher, *launcher.children(recursive=True)]
    connections = [connection for member in family for connection in member.net_connections()]
    assert {each.laddr.ip for each in connections if each.status == psutil.CONN_LISTEN} == {"127.0.0.1"}
