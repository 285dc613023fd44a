import socket
import tomllib
from pathlib import Path

import psutil
import pytest

from railsite.cli.main import main
from railsite_dashboard.__main__ import streamlit_arguments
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
