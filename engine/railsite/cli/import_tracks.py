"""railsite import-tracks: a case on the tracks of a GIS layer."""

import argparse
from dataclasses import asdict, replace
from pathlib import Path

from railsite.case.caveats import case_caveats
from railsite.case.from_tables import Reading, read_tables
from railsite.case.tables import case_to_tables
from railsite.case.writing import check_target, write_case
from railsite.cli.check import add_case_argument, print_reading
from railsite.cli.convert import add_output_arguments
from railsite.errors import InputProblem
from railsite.importers.tracks import TrackOptions
from railsite.importers.tracks.importer import lay_tracks
from railsite.importers.tracks.reading.formats.kinds import FORMATS
from railsite.importers.tracks.reading.layer import read_layer
from railsite.sources import read_with_warnings


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("source", metavar="LAYER", type=Path, help=FORMATS)
    add_case_argument(parser)
    add_output_arguments(parser)
    parser.add_argument(
        "--where",
        "--filter",
        action="append",
        default=[],
        metavar="COLUMN=VALUE",
        help="only the lines with this value; also COLUMN=A,B and COLUMN!=VALUE; may be repeated",
    )
    for name in ("power", "gauge"):
        meaning = f"the column that holds {name} (default: OpenStreetMap's tags, or a column of that name)"
        parser.add_argument(f"--{name}", f"--{name}-column", metavar="COLUMN", help=meaning)
    parser.add_argument(
        "--layer", action="append", default=[], metavar="NAME", help="of a file with several; may be repeated"
    )
    parser.add_argument("--crs", default="", help="the coordinate system, such as EPSG:28992, if not stated")
    for name, metavar, meaning in (
        ("gap", "METRES", "close gaps in the drawing up to this size"),
        ("station_reach", "METRES", "a station further from every line lies off the layer"),
        ("longest_detour", "FACTOR", "keep a track where the layer's way is this much longer, plus 2 km"),
    ):
        default, flag = getattr(TrackOptions, name), f"--{name.replace('_', '-')}"
        meaning += f" (default: {default})"
        parser.add_argument(flag, type=float, default=default, metavar=metavar, help=meaning)


def run(args: argparse.Namespace) -> int:
    options = TrackOptions(
        where=tuple(args.where),
        power_column=args.power,
        gauge_column=args.gauge,
        gap=args.gap,
        station_reach=args.station_reach,
        longest_detour=args.longest_detour,
    )
    check_target(args.out, args.overwrite)
    layer = read_layer(args.source, args.layer, args.crs)
    before = read_with_warnings(args.case, args.encoding)
    laid = lay_tracks(layer, before.case, options)
    # What was assumed in reading the case still holds for its lines and sites.
    earlier = tuple(f"Before the layer: {note}" for note in before.notes)
    caveats = map(InputProblem, case_caveats(laid.case))
    warnings = dict.fromkeys([*caveats, *laid.warnings, *_about_the_files(before)])
    doubts = laid.doubts + before.doubts
    laid = replace(laid, notes=laid.notes + earlier, doubts=doubts, warnings=tuple(warnings))
    write_case(laid.case, args.out, overwrite=args.overwrite, notes=laid.report)
    found = {"changes": list(map(asdict, laid.changes)), "shortcuts": list(map(asdict, laid.shortcuts))}
    print_reading(laid, f"Wrote {args.out}.", args.json, path=str(args.out), **found)
    return 0


def _about_the_files(before: Reading) -> list[InputProblem]:
    """The warnings on how the case was read. Those on its content are given again if they still hold."""
    if not before.warnings:
        return []
    on_content = {one.message for one in read_tables(case_to_tables(before.case), before.case.name).warnings}
    return [one for one in before.warnings if one.message not in on_content and one.table != "tracks"]
