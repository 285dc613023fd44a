"""railsite check: every problem of a case, or a short description of it."""

import argparse
import json
from dataclasses import asdict, replace

from railsite.case.caveats import case_caveats, case_doubts
from railsite.case.describe import case_figures, case_record, case_sections
from railsite.case.from_tables import Reading
from railsite.case.railway.assumed import assumed
from railsite.errors import InputProblem, NoPlanError
from railsite.money import count
from railsite.sources import read_with_warnings

CASE_HELP = "a folder or zip of CSV files, a workbook, a GTFS feed, or a network's name"


def configure(parser: argparse.ArgumentParser) -> None:
    add_case_argument(parser)


def add_case_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("case", metavar="CASE", help=CASE_HELP)
    parser.add_argument(
        "--encoding", help="of CSV files that are not UTF-8, such as cp1250 (default: guessed)"
    )


def run(args: argparse.Namespace) -> int:
    reading = read_with_warnings(args.case, args.encoding)
    more, doubts = list(case_caveats(reading.case)), case_doubts(reading.case)
    if reading.case.lines.ids:
        from railsite.depots import case_warnings, check_feasible

        try:
            check_feasible(reading.case)
        except NoPlanError as error:  # a doubtful figure is the likeliest cause
            raise NoPlanError(f"{error}\n\n{_listed('Warnings', doubts)}".strip()) from error
        more += case_warnings(reading.case)
    warnings = (*map(InputProblem, dict.fromkeys(more)), *reading.warnings, *doubts)
    reading = replace(reading, warnings=warnings)
    print_reading(reading, f"{reading.case.name}: {_verdict(reading)}.", args.json)
    return 0


def _verdict(reading: Reading) -> str:
    if open_points := len(reading.doubts) + len(reading.warnings):
        return f"usable, with {count(open_points, 'thing')} to look at"
    return (
        "usable, on the assumptions below" if reading.notes or assumed(reading.case) else "no problems found"
    )


def print_reading(reading: Reading, headline: str, as_json: bool, **extra: object) -> None:
    caveats = [
        caveat for caveat in map(InputProblem, case_caveats(reading.case)) if caveat not in reading.warnings
    ]
    reading = replace(reading, warnings=(*caveats, *reading.warnings))
    if as_json:
        found = {
            "problems": [],
            "doubts": list(map(asdict, reading.doubts)),
            "warnings": list(
                map(asdict, (*(InputProblem(d.text) for d in reading.doubts), *reading.warnings))
            ),
            "notes": reading.report,
        } | case_record(reading.case)
        print(
            json.dumps(
                {"status": "ok", "name": reading.case.name} | extra | case_figures(reading.case) | found
            )
        )
        return
    sections = [
        headline,
        _listed("Needs a look", reading.doubts),
        _listed("Warnings", reading.warnings),
        *case_sections(reading.case),
        _listed("Assumed and left out", reading.notes),
    ]
    shown = list(filter(None, sections))
    print(*shown, sep="\n\n" if len(shown) > 2 else "\n")


def _listed(title: str, items: tuple[object, ...]) -> str:
    return "\n- ".join([f"{title}:", *map(str, items)]) if items else ""
