"""Starts Streamlit with the dashboard's own settings. `railsite` runs this as `HOST PORT [--open]`."""

import ipaddress
import os
import socket
import sys
import threading
import time
import webbrowser
from pathlib import Path

from railsite.case.reading.limits import FEED_BYTES, MB
from railsite_dashboard.origins import accept_own_origin_only
from railsite_dashboard.startup import load_libraries, prepare_first_map, start_solver

_APP = Path(__file__).parent / "app"


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def streamlit_arguments(host: str, port: int) -> list[str]:
    """Given on the command line, these outrank Streamlit's files and environment variables."""
    settings = {
        "server.address": host,
        "server.port": port,
        "server.baseUrlPath": "",
        "server.sslCertFile": "",
        "server.sslKeyFile": "",
        "server.enableCORS": "true",  # "true" is the setting that keeps other sites' pages out
        "server.corsAllowedOrigins": f"http://localhost:{port}",
        "server.enableXsrfProtection": "true",
        "server.xsrfCookieSameSite": "lax",
        "server.enableStaticServing": "false",
        "server.enableAgentApi": "false",
        "server.maxUploadSize": FEED_BYTES // MB,
        "server.maxMessageSize": 200,
        "browser.serverAddress": "localhost",
        "browser.serverPort": port,
        "server.headless": "true",
        "server.showEmailPrompt": "false",
        "server.fileWatcherType": "none",
        "browser.gatherUsageStats": "false",
        "global.developmentMode": "false",
        "logger.hideWelcomeMessage": "true",
        "logger.level": "warning",
        "client.toolbarMode": "minimal",
        "client.disableDataExport": "true",  # a table's own CSV would turn a name like =1+1 into a formula
        "client.showErrorDetails": "type",
        "client.showErrorLinks": "false",
        "runner.enforceSerializableSessionState": "false",
        "runner.magicEnabled": "false",
        "runner.postScriptGC": "false",  # a full collection after every poll doubles what a browser costs
        "theme.base": _APP / "theme.toml",
    }
    arguments = ["run", str(_APP / "main.py"), *(f"--{name}={value}" for name, value in settings.items())]
    if _is_loopback(host) and "STREAMLIT_SERVER_ALLOWED_HOSTS" not in os.environ:
        # Otherwise a web page could reach the dashboard by pointing its own name at this machine.
        names = dict.fromkeys(("localhost", "127.0.0.1", "::1", host))
        arguments += [f"--server.allowedHosts={name}" for name in names]
    return arguments


def known_arguments(arguments: list[str]) -> list[str]:
    """Without the settings that the installed Streamlit no longer has, as it would refuse to start."""
    from streamlit.web import cli

    flags = {flag for option in cli.main.commands["run"].params for flag in option.opts}
    unknown = {each.partition("=")[0] for each in arguments if each.startswith("--")} - flags
    for flag in sorted(unknown):
        print(f"This version of Streamlit has no setting {flag[2:]}; going on without it.", file=sys.stderr)
    return [each for each in arguments if each.partition("=")[0] not in unknown]


def _ignore_config_files() -> None:
    """They are left from the user's other apps. Should this stop working, the flags hold what matters."""
    from streamlit import config

    config.get_config_files = lambda *_, **__: []


def _announce(host: str, port: int, open_browser: bool) -> None:
    local = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    while True:
        try:
            socket.create_connection((local, port), timeout=1).close()
            break
        except OSError:
            time.sleep(0.1)
    address = f"http://[{local}]:{port}" if ":" in local else f"http://{local}:{port}"
    print(f"railsite is at {address} (Ctrl+C stops it)", flush=True)
    if not _is_loopback(host):
        print("There is no login: anyone who can reach this port can see and change everything.", flush=True)
    if open_browser:
        webbrowser.open(address)


def main() -> None:
    start_solver()
    load_libraries()
    prepare_first_map()
    from streamlit.web import cli

    host, port = sys.argv[1], int(sys.argv[2])
    threading.Thread(target=_announce, args=(host, port, "--open" in sys.argv), daemon=True).start()
    _ignore_config_files()
    accept_own_origin_only()
    cli.main(known_arguments(streamlit_arguments(host, port)), prog_name="streamlit")


if __name__ == "__main__":
    main()
