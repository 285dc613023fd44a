"""`railsite export RUN FILE`."""

import argparse
import json
from pathlib import Path

from railsite.cli.common import find_run
from railsite.cli.runs import RUN_HELP
from railsite.export import check_target, export_run


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("saved", metavar="RUN", help=RUN_HELP)
    parser.add_argument(
        "files",
        metavar="FILE",
        type=Path,
        nargs="+",
        help="ending in .xlsx (workbook), .geojson (for QGIS) or .html (a report that opens offline)",
    )
    parser.add_argument(
        "--beside",
        nargs="+",
        default=[],
        metavar="RUN",
        help="depot runs that the report sets beside this one",
    )


def run(args: argparse.Namespace) -> int:
    for path in args.files:
        check_target(path)
    run_id = find_run(args.saved).id
    beside = [find_run(other).id for other in args.beside]
    for path in args.files:
        export_run(run_id, path, beside=beside)
        if not args.json:
            print(f"Wrote {path}.")
    if args.json:
        print(json.dumps({"run": run_id, "files": list(map(str, args.files))}))
    return 0
