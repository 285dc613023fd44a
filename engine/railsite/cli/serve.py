"""`railsite` with no command: start the dashboard."""

import argparse
import errno
import os
import socket
import subprocess
import sys

from railsite.errors import InputError
from railsite.options import require_number

_USUAL_PORTS = range(8501, 9001)  # Windows reserves ports by the hundred
_FORBIDDEN = (errno.EACCES, 10013)  # the second is Windows' own number for it


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--port", type=int, help="the dashboard's port (default: the first free from 8501)")
    parser.add_argument(
        "--host", default="127.0.0.1", help="the address to listen on (default: this machine only)"
    )
    parser.add_argument("--no-browser", action="store_true", help="do not open a browser")


def _obstacle(host: str, port: int) -> str | None:
    """Why the port cannot be used, or None."""
    try:
        socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET).close()
    except (OSError, TypeError, UnicodeError) as error:
        code = getattr(error, "errno", None)
        if code == errno.EADDRINUSE:
            return f"Port {port} is in use, perhaps by another railsite."
        if code in _FORBIDDEN:
            return f"You may not use port {port}."
        raise InputError(f"Cannot listen on {host!r}. Give --host an address of this machine.") from None
    return None


def _choose_port(host: str, asked: int | None) -> int:
    if asked is not None:
        require_number("port", asked, 1, 65535, whole=True)
    for port in _USUAL_PORTS if asked is None else [asked]:
        if (obstacle := _obstacle(host, port)) is None:
            return port
    raise InputError(f"{obstacle} Choose another with --port.")


def run(args: argparse.Namespace) -> int:
    host = args.host.strip() or "127.0.0.1"
    port = _choose_port(host, args.port)
    # -P keeps the working folder's files from standing in for libraries.
    command = [sys.executable, "-P", "-m", "railsite_dashboard", host, str(port)]
    command += [] if args.no_browser else ["--open"]
    if os.name == "posix":
        os.execv(sys.executable, command)  # one process, so that a signal reaches the server
    return subprocess.call(command)
