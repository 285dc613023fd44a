"""railsite convert: the same case in another form."""

import argparse
from pathlib import Path

from railsite.case.from_tables import Reading
from railsite.case.writing import check_target, write_case
from railsite.cli.check import add_case_argument, print_reading
from railsite.sources import read_with_warnings


def configure(parser: argparse.ArgumentParser) -> None:
    add_case_argument(parser)
    add_output_arguments(parser)


def add_output_arguments(parser: argparse.ArgumentParser, optional: bool = False) -> None:
    forms = "an .xlsx workbook, a .zip, or a folder for CSV files"
    parser.add_argument("out", metavar="OUT", type=Path, nargs="?" if optional else None, help=forms)
    parser.add_argument("--overwrite", action="store_true", help="replace what is at OUT")


def run(args: argparse.Namespace) -> int:
    check_target(args.out, args.overwrite)
    return write_and_print(read_with_warnings(args.case, args.encoding), args)


def write_and_print(reading: Reading, args: argparse.Namespace) -> int:
    write_case(reading.case, args.out, overwrite=args.overwrite, notes=reading.report)
    print_reading(reading, f"Wrote {args.out}.", args.json, path=str(args.out))
    return 0
