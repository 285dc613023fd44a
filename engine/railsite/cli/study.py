"""`railsite study`: solve the depot model for each of several values of one input."""

import argparse
import sys
from contextlib import suppress
from typing import Any

from railsite import runs
from railsite.case import Case
from railsite.cli import common
from railsite.cli.solve import add_depot_arguments, depot_options
from railsite.studies import StudyOptions, StudyResult
from railsite.studies.answer import wording
from railsite.studies.kinds.catalogue import DRIVERS, KINDS, SWEEP
from railsite.studies.kinds.values import SWEEP_SETTINGS
from railsite.studies.options import SECONDS_A_POINT, depot_fields


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("kind", metavar="KIND", help=f"{', '.join(KINDS)}, or {SWEEP} with --setting")
    add_depot_arguments(parser)
    parser.add_argument(
        "--values",
        nargs="+",
        action="extend",
        default=[],
        metavar="V",
        help="the values to try; a set of sizes as 1/6,1/3, and a driver as NAME, NAME=25%% or NAME=LOW,HIGH",
    )
    parser.add_argument("--setting", metavar="NAME", help="the numeric setting that a sweep varies")
    parser.add_argument(
        "--replications", type=int, default=1, metavar="N", help="repeat with N seeds, from --seed up"
    )
    parser.add_argument(
        "--value-of-recovery", action="store_true", help="solve each point with and without later changes"
    )
    parser.add_argument(
        "--value-of-information", action="store_true", help="also solve each point with the future known"
    )
    add_worker_arguments(parser)
    parser.set_defaults(time_limit=SECONDS_A_POINT)


def add_worker_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--workers", type=int, metavar="N", help="solves at once (default: one per core)")
    parser.add_argument("--cluster", metavar="ADDRESS", help="solve on this Dask scheduler")


def worker_keywords(args: argparse.Namespace) -> dict[str, Any]:
    return {"workers": args.workers, "cluster": args.cluster, "fresh": args.fresh, "save": not args.no_save}


def _study_options(args: argparse.Namespace) -> StudyOptions:
    kind, setting = args.kind, args.setting
    if kind not in KINDS and setting is None and kind.replace("-", "_") in SWEEP_SETTINGS:
        kind, setting = SWEEP, kind
    return StudyOptions(
        **depot_fields(depot_options(args)),
        kind=kind,
        setting=setting and setting.replace("-", "_"),
        values=args.values,
        replications=args.replications,
        value_of_recovery=args.value_of_recovery,
        value_of_information=args.value_of_information,
    )


class _RowLines:
    """Prints each row on standard error as it finishes."""

    def __init__(self, case: Case, options: StudyOptions) -> None:
        self._case, self._options = case, options
        self._printed: set[object] = set()

    def __call__(self, record: dict[str, Any]) -> None:
        study = StudyResult.from_record(self._case, self._options, record)
        for row in study.rows:
            if row.state in ("waiting", "solving") or row.value in self._printed:
                continue
            self._printed.add(row.value)
            parts = [wording.remark(row)]
            if row.plans:
                parts[:0] = (
                    f"cost {study.terms.money(row.cost)}",
                    f"gap {wording.gap(row.gap)}",
                    f"depots {wording.depot_count(row)}",
                )
            heading = "" if self._options.kind == DRIVERS else f"{study.definition.heading} "
            line = f"{heading}{row.label}: {', '.join(filter(None, parts))}"
            print(line, file=sys.stderr, flush=True)


def _saved_with_failures(case: Case, options: StudyOptions) -> bool:
    with suppress(runs.StoreError):
        saved = runs.find("study", case, options, hidden=True)
        return bool(saved and runs.get(saved).figures["failed_points"])
    return False


def run(args: argparse.Namespace) -> int:
    options, case = _study_options(args), common.load_case_argument(args)
    options, how = options.for_case(case), worker_keywords(args)
    if not args.no_save and _saved_with_failures(case, options):
        args.fresh = True  # for the study alone: its finished points are still found
    return common.run_and_print("study", case, options, args, on_partial=_RowLines(case, options), **how)
