"""railsite import-gtfs: a case from a public timetable."""

import argparse
import datetime
import json
from dataclasses import fields
from pathlib import Path
from typing import Any

from railsite.case.writing import check_target
from railsite.cli.convert import add_output_arguments, write_and_print
from railsite.errors import InputError
from railsite.importers.gtfs import GtfsOptions, import_gtfs
from railsite.importers.gtfs.importer import list_routes
from railsite.importers.gtfs.options import NOT_WITH_ROADS


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("feed", metavar="FEED", type=Path, help="a GTFS zip or folder")
    add_output_arguments(parser, optional=True)
    roads = "write trains a day, fleets and roads, with no invented figure (recommended)"
    parser.add_argument("--roads", action="store_true", help=roads)
    parser.add_argument("--list", action="store_true", help="list the feed's routes and agencies, and stop")
    for flag, kind, metavar, meaning in (
        ("--agencies", str, "AGENCY", "only these agencies, by id or name"),
        ("--routes", str, "ROUTE", "only these: by id or name, of any type, or by a pattern such as 'S*'"),
        ("--route-types", int, "TYPE", "GTFS route types to take (default: rail, 2 and 100 to 117)"),
    ):
        parser.add_argument(flag, type=kind, nargs="+", action="extend", metavar=metavar, help=meaning)
    week = "the week's first day, as YYYY-MM-DD (default: a week in which the whole railway runs)"
    parser.add_argument("--week", type=_date, metavar="DATE", help=week)
    parser.add_argument("--date", type=_date, help="take this one day instead of a week")
    parser.add_argument(
        "--fleet",
        dest="fleets",
        nargs="+",
        action="append",
        metavar=("NAME", "ROUTE"),
        help="a fleet and its routes, by id, name or a pattern such as 'S*'; repeat it for each fleet",
    )
    separate = "leave tiny separate branches as they are, although each then needs a depot"
    parser.add_argument("--keep-separate", action="store_true", help=separate)
    parser.add_argument("--encoding", help="of files that are not UTF-8, such as cp1250 (default: guessed)")
    defaults = GtfsOptions()
    for name, number, meaning in (
        ("km_per_visit", float, "without --roads: train-km between two planned visits"),
        ("min_trains", int, "fold services with fewer trains a day into a similar line; 0 folds none"),
        ("max_lines", int, "fold small lines into others nearby until this many are left"),
        ("sites", int, "how many end stations become candidate sites"),
        ("site_cost", float, "without --roads: annual cost of a depot for a third of the workload"),
        ("detour", float, "track length over straight-line distance, where the feed has no shapes"),
    ):
        default = getattr(defaults, name) or "in proportion to the workload"
        flag = f"--{name.replace('_', '-')}"
        parser.add_argument(flag, type=number, metavar="N", help=f"{meaning} (default: {default})")


def _date(text: str) -> datetime.date:
    try:
        return datetime.date.fromisoformat(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a date as YYYY-MM-DD") from None


def _fleets(flags: list[list[str]]) -> dict[str, list[str]]:
    fleets: dict[str, list[str]] = {}
    for name, *routes in flags:
        if "=" in name:  # NAME=ROUTE, as --set is written
            name, _, route = name.partition("=")
            routes = [route, *routes]
        fleets.setdefault(name, []).extend(routes)
    return fleets


def run(args: argparse.Namespace) -> int:
    if args.list:
        routes = list_routes(args.feed, args.encoding)
        print(
            json.dumps({"routes": routes.to_dict("records")}) if args.json else routes.to_string(index=False)
        )
        return 0
    if args.out is None:
        raise InputError("Say where to write the case: railsite import-gtfs FEED OUT.")
    if args.roads and args.km_per_visit is not None:  # the options cannot tell 50,000 from their default
        raise InputError(NOT_WITH_ROADS["km_per_visit"])
    check_target(args.out, args.overwrite)
    given = {
        field.name: value for field in fields(GtfsOptions) if (value := getattr(args, field.name)) is not None
    }
    choices: dict[str, Any] = {name: tuple(value) for name, value in given.items() if isinstance(value, list)}
    choices["fleets"] = _fleets(args.fleets or [])
    return write_and_print(import_gtfs(args.feed, GtfsOptions(**{**given, **choices})), args)
