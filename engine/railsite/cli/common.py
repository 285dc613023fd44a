"""What the solving commands share: their arguments, and solving with progress, saving and printing."""

from __future__ import annotations

import argparse
import json
import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from railsite import runs
from railsite.errors import InputError
from railsite.models import load_model
from railsite.options import SOLVERS
from railsite.progress import Cancelled, Progress
from railsite.runs.rows import clean_name

if TYPE_CHECKING:
    from railsite.case import Case
    from railsite.options import SolveOptions
    from railsite.results import Result


def add_case_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "case", metavar="CASE", help="a folder or zip of CSV files, a workbook, or a network's name"
    )
    parser.add_argument(
        "--encoding", help="of CSV files that are not UTF-8, such as cp1250 (default: guessed)"
    )
    parser.add_argument(
        "--set",
        dest="settings",
        metavar="NAME=VALUE",
        nargs="+",
        action="extend",
        default=[],
        help="change settings of the case",
    )


def parse_settings(args: argparse.Namespace) -> dict[str, str]:
    settings = {}
    for pair in args.settings:
        name, equals, value = pair.partition("=")
        if not equals:
            raise InputError(
                f"--set takes NAME=VALUE, not {pair!r}. "
                'Put CASE before --set, and quote a value with spaces: --set "sizes=1/6 1/3".'
            )
        settings[name.strip()] = value.strip()
    return settings


def load_case_argument(args: argparse.Namespace) -> Case:
    from railsite.sources import read_case

    settings = parse_settings(args)
    case = read_case(args.case, args.encoding)
    return case.with_settings(**settings) if settings else case


def find_run(text: str) -> runs.Run:
    """The one run that the user means."""
    known = runs.list_runs(hidden=True)
    for matches in (
        [run for run in known if run.id == text],
        [run for run in known if text and run.name == text],
        [run for run in known if text == "last" and not run.hidden][:1],
        [run for run in known if len(text) >= 3 and run.id.startswith(text)],
    ):
        if len(matches) == 1:
            return matches[0]
        if matches:
            ids = ", ".join(run.id for run in matches[:8])
            raise InputError(f"{text!r} fits {len(matches)} runs. Give one of their ids: {ids}.")
    raise InputError(f"There is no saved run {text!r}. See them with: railsite runs")


def add_solve_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--solver",
        choices=SOLVERS,
        help="auto takes Gurobi with a full licence, else HiGHS; it uses Gurobi's evaluation licence "
        "only for the bundled networks",
    )
    parser.add_argument(
        "--gap",
        type=float,
        help="stop this close to the optimum: 0.01 is 1%%, 0 is exact (depots in railway terms: 0.0025)",
    )
    parser.add_argument("--time-limit", type=float, metavar="SECONDS", help="then return the best plan")
    parser.add_argument("--seed", type=int, help="the seed for whatever is sampled")
    parser.add_argument("--name", default="", help="a name for the saved run")
    parser.add_argument("--fresh", action="store_true", help="solve even if an identical run is saved")
    parser.add_argument("--no-save", action="store_true", help="neither read nor write the saved runs")
    add_export_argument(parser)


def add_export_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--export",
        metavar="FILE",
        type=Path,
        action="append",
        default=[],
        help="also write the result as .xlsx, .geojson or .html (may be repeated)",
    )


def solve_options(args: argparse.Namespace) -> dict[str, Any]:
    """The shared options that were given; the others keep their model's defaults."""
    given = {name: getattr(args, name) for name in ("solver", "gap", "time_limit", "seed")}
    return {name: value for name, value in given.items() if value is not None}


def run_and_print(
    model: str, case: Case, options: SolveOptions, args: argparse.Namespace, **keywords: Any
) -> int:
    """Answer from the store or solve in this process; then save, print and export.

    `keywords` go to the solve, and are no part of the request.
    """
    name, saving, options = clean_name(args.name), not args.no_save, options.for_case(case)
    if args.export:
        from railsite.export import check_target

        for path in args.export:
            check_target(path)
    run_id = result = None
    if saving and not args.fresh:
        try:
            run_id = runs.find(model, case, options, name=name)
            result = runs.load_result(run_id) if run_id else None
        except runs.StoreError:
            run_id = None  # saving warns, if the trouble lasts
    from_store = result is not None
    if result is None:
        with _cancel_on_interrupt() as cancelled:
            result = load_model(model).solve(
                case, options, on_progress=_ProgressLines(), cancelled=cancelled, **keywords
            )
            run_id = _save(model, result, name) if saving else None
    try:
        _export(model, result, args.export, name, run_id)
    except (InputError, OSError):
        if not args.json:  # with --json, the error is the one object
            print(result.describe())
        raise
    if args.json:
        print(json.dumps(result.summary() | {"run": run_id, "from_store": from_store}))
    else:
        print(result.describe())
        if run_id:
            reused = f"From saved run {run_id}; --fresh solves again."
            print(reused if from_store else f"Saved as run {run_id}.")
    return 0


def _save(model: str, result: Result, name: str) -> str | None:
    try:
        return runs.save(model, result, name=name)
    except runs.StoreError as error:
        print(f"Warning: this run is not saved. {error}", file=sys.stderr)
        return None


def _export(model: str, result: Result, paths: list[Path], name: str, run_id: str | None) -> None:
    for path in paths:
        from railsite.export import write_export

        write_export(model, result, path, name=name, run_id=run_id)
        print(f"Wrote {path}.", file=sys.stderr)


class _ProgressLines:
    """Prints the first plan at once; otherwise two lines a second, or one in two seconds within a phase."""

    def __init__(self) -> None:
        self._phase, self._printed = "", -float("inf")
        self._has_plan = False

    def __call__(self, progress: Progress) -> None:
        first_plan = progress.cost is not None and not self._has_plan
        if (
            time.monotonic() - self._printed < (2 if progress.phase == self._phase else 0.5)
            and not first_plan
        ):
            return
        self._has_plan |= first_plan
        self._phase, self._printed = progress.phase, time.monotonic()
        parts = [f"{progress.seconds:6.1f} s", progress.phase]
        for label, value in (("best", progress.cost), ("bound", progress.lower_bound)):
            if value is not None:
                parts.append(f"{label} {value:,.{0 if abs(value) >= 1000 else 2}f}")
        if progress.gap is not None and progress.gap < 1:
            parts.append(f"gap {progress.gap:.2%}")
        print("  ".join(parts), file=sys.stderr, flush=True)


@contextmanager
def _cancel_on_interrupt() -> Iterator[Cancelled]:
    """The first Ctrl-C asks the solve to stop with its best plan; the second ends the command."""
    asked = threading.Event()
    if threading.current_thread() is not threading.main_thread():
        yield asked.is_set
        return

    def interrupt(*_: object) -> None:
        if asked.is_set():
            raise KeyboardInterrupt
        asked.set()
        notice = "\nStopping with the best plan so far. Press Ctrl-C again to give up."
        # Not printed here: the interrupted code may itself be in the middle of a print.
        threading.Thread(target=print, args=(notice,), kwargs={"file": sys.stderr}).start()

    previous = signal.signal(signal.SIGINT, interrupt)
    try:
        yield asked.is_set
    finally:
        signal.signal(signal.SIGINT, previous)
