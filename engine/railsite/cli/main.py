"""The entry point: picks a command, and turns errors into messages and exit statuses."""

import argparse
import gc
import json
import os
import sys
import threading
from collections.abc import Sequence
from dataclasses import asdict
from importlib import import_module
from typing import NoReturn

from railsite import __version__
from railsite.errors import InputError, RailsiteError
from railsite.progress import LEFT_BEHIND

# Each is a module here with `configure(parser)` and `run(args) -> int`, imported only when asked for.
COMMANDS = {
    "solve": "plan maintenance depots",
    "check": "check a case and list its problems",
    "convert": "write a case as a workbook, a zip or a folder of CSV files",
    "import-gtfs": "make a case from a GTFS timetable",
    "import-tracks": "replace a case's tracks with those of a GIS layer",
    "study": "run a what-if study",
    "explain": "say what each depot of a saved plan is worth",
    "roadmap": "say what to decide now and what can wait, for a saved plan",
    "relief": "locate relief trains",
    "trucks": "locate service-truck depots and their tours",
    "disruption": "plan for outages",
    "runs": "list, show, name, rerun, compare and delete saved runs",
    "export": "write a saved run as a workbook, GeoJSON or an HTML report",
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message[0].upper()}{message[1:]}. See: {self.prog} --help")


def _parse(argv: Sequence[str]) -> argparse.Namespace:
    parser = _Parser(
        prog="railsite", description="Plan railway depots. With no command, opens the dashboard."
    )
    parser.add_argument("--version", action="version", version=f"railsite {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND")
    chosen = argv[0] if argv and argv[0] in COMMANDS else "serve"
    module = import_module(f"railsite.cli.{chosen.replace('-', '_')}")
    target: argparse.ArgumentParser = parser
    for name, purpose in COMMANDS.items():
        command = commands.add_parser(name, help=purpose, description=f"{purpose[0].upper()}{purpose[1:]}.")
        if name == chosen:
            command.add_argument("--json", action="store_true", help="print one JSON object")
            target = command
    module.configure(target)
    args = parser.parse_args(argv)
    args.run = module.run
    return args


def _fail(error: RailsiteError, as_json: bool) -> int:
    print(error, file=sys.stderr)
    if as_json:
        problems = error.problems if isinstance(error, InputError) else ()
        status = "bad_input" if isinstance(error, InputError) else "no_plan"
        print(json.dumps({"status": status, "error": str(error), "problems": [asdict(p) for p in problems]}))
    return error.exit_status


def main(argv: Sequence[str] | None = None) -> int:
    argv = sys.argv[1:] if argv is None else argv
    # The solvers use the cores; idle BLAS threads would only spin beside them.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")  # a legacy console cannot print every name
    try:
        args = _parse(argv)
        return int(args.run(args))
    except RailsiteError as error:
        return _fail(error, "--json" in argv)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except OSError as error:
        return _fail(
            InputError(f"Cannot use {error.filename or 'a file'}: {error.strerror}."), "--json" in argv
        )
    except MemoryError:
        return _fail(RailsiteError("Out of memory. Use fewer scenarios or sites."), "--json" in argv)
    except KeyboardInterrupt:
        return _fail(RailsiteError("Interrupted."), "--json" in argv)


def run_and_exit() -> NoReturn:
    status = main()
    if any(thread.name.startswith(LEFT_BEHIND) for thread in threading.enumerate()):
        # A normal exit would wait for that thread.
        sys.stdout.flush()
        sys.stderr.flush()
        os._exit(status)
    gc.freeze()  # or the exit would spend tenths of a second on the libraries' objects
    sys.exit(status)
