"""`railsite` with no command: start the dashboard."""

import argparse
import errno
import os
import socket
import subprocess
import sys

from railsite.errors import InputError
from railsite.options import require_number

_USUAL_PORTS = range(8501, 8521)


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--port", type=int, help="the dashboard's port (default: the first free from 8501)")
    parser.add_argument(
        "--host", default="127.0.0.1", help="the address to listen on (default: this machine only)"
    )
    parser.add_argument("--no-browser", action="store_true", help="do not open a browser")


def _is_free(host: str, port: int) -> bool:
    try:
        socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET).close()
    except (OSError, TypeError, UnicodeError) as error:
        code = getattr(error, "errno", None)
        if code == errno.EADDRINUSE:
            return False
        if code == errno.EACCES:
            raise InputError(f"You may not use port {port}. Choose another with --port.") from None
        raise InputError(f"Cannot listen on {host!r}. Give --host an address of this machine.") from None
    return True


def _choose_port(host: str, asked: int | None) -> int:
    if asked is not None:
        require_number("port", asked, 1, 65535, whole=True)
    for port in _USUAL_PORTS if asked is None else [asked]:
        if _is_free(host, port):
            return port
    raise InputError(f"Port {port} is in use, perhaps by another railsite. Choose another with --port.")


def run(args: argparse.Namespace) -> int:
    host = args.host.strip() or "127.0.0.1"
    port = _choose_port(host, args.port)
    # -P keeps the working folder's files from standing in for libraries.
    command = [sys.executable, "-P", "-m", "railsite_dashboard", host, str(port)]
    command += [] if args.no_browser else ["--open"]
    if os.name == "posix":
        os.execv(sys.executable, command)  # one process, so that a signal reaches the server
    return subprocess.call(command)
