"""`railsite trucks`: locate service-truck depots that may fail, with their tours."""

import argparse
from pathlib import Path

from railsite.cli import common
from railsite.errors import InputError
from railsite.trucks import TruckOptions, read_vrp
from railsite.trucks.vrp import SUFFIX

_OPTIONAL = {
    "capacity": (
        "C",
        "the demand one truck can serve (default: a VRPLIB file's own; for a case, total demand / M plus a "
        "fifth, or more where the yards would not fit)",
    ),
    "cost_per_km": ("COST", "the cost of driving one km (default 1)"),
    "trips": ("N", "how often each tour is driven in the period that F covers (default 1)"),
    "inbound_fee": ("FEE", "paid for each trip (default 0)"),
    "penalty": ("COST", "per unit of demand not served; shown apart from the cost (default 0)"),
}


def _depot_cost(text: str) -> float | None:
    try:
        return None if text == "sites" else float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"give a number or the word sites, not {text!r}") from None


def configure(parser: argparse.ArgumentParser) -> None:
    defaults = TruckOptions()
    parser.epilog = (
        f"CASE may also be a VRPLIB file ({SUFFIX}). The solve stops at a gap of {defaults.gap:g} or after "
        f"{defaults.time_limit:g} seconds, unless --gap or --time-limit says otherwise."
    )
    common.add_case_arguments(parser)
    for flag, kind, letter, meaning in (
        ("--depot-cost", _depot_cost, "F", "the cost of one depot, or 'sites' for each site's own"),
        ("--vehicles", int, "M", "the most trucks, each with one tour"),
        ("--failure", float, "Q", "the chance that a depot is down: 0.05 is 5%%"),
        ("--levels", int, "R", "ranked depots per tour: the first and its backups"),
    ):
        parser.add_argument(flag, type=kind, metavar=letter, required=True, help=meaning)
    for name, (letter, meaning) in _OPTIONAL.items():
        parser.add_argument(f"--{name.replace('_', '-')}", type=float, metavar=letter, help=meaning)
    parser.add_argument(
        "--keep-depot",
        action="store_true",
        help="make a VRPLIB file's depot node a site; it is dropped otherwise",
    )
    parser.add_argument("--no-compare", action="store_true", help="skip the comparisons with other designs")
    common.add_solve_arguments(parser)


def run(args: argparse.Namespace) -> int:
    given = {name: getattr(args, name) for name in _OPTIONAL if getattr(args, name) is not None}
    if args.case.lower().endswith(SUFFIX):
        if args.depot_cost is None:
            raise InputError("A VRPLIB file has no costs for its sites. Give --depot-cost a number.")
        instance = read_vrp(Path(args.case), keep_depot=args.keep_depot)
        case = instance.case.with_settings(**common.parse_settings(args))
        given.setdefault("capacity", instance.capacity)
    else:
        case = common.load_case_argument(args)
    options = TruckOptions(
        depot_cost=args.depot_cost,
        vehicles=args.vehicles,
        failure=args.failure,
        levels=args.levels,
        compare=not args.no_compare,
        **given,
        **common.solve_options(args),
    )
    return common.run_and_print("trucks", case, options, args)
