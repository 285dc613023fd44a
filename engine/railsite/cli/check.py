"""railsite check: every problem of a case, or a short description of it."""

import argparse
import json
from dataclasses import asdict

from railsite.case.describe import case_figures, describe_case
from railsite.case.from_tables import Reading
from railsite.sources import read_with_warnings

CASE_HELP = "a folder or zip of CSV files, a workbook, a GTFS feed, or a network's name"


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("case", metavar="CASE", help=CASE_HELP)


def run(args: argparse.Namespace) -> int:
    reading = read_with_warnings(args.case)
    if reading.case.lines.ids:
        from railsite.depots import check_feasible

        check_feasible(reading.case)
    print_reading(reading, f"{reading.case.name}: no problems found.", args.json)
    return 0


def print_reading(reading: Reading, headline: str, as_json: bool, **extra: object) -> None:
    if as_json:
        found = {"problems": [], "warnings": list(map(asdict, reading.warnings)), "notes": reading.notes}
        print(
            json.dumps(
                {"status": "ok", "name": reading.case.name} | extra | case_figures(reading.case) | found
            )
        )
        return
    print(headline, describe_case(reading.case), sep="\n")
    for title, items in (("Assumed and left out", reading.notes), ("Warnings", reading.warnings)):
        if items:
            print(f"\n{title}:", *(f"- {item}" for item in items), sep="\n")
