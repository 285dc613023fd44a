"""`railsite solve`: plan maintenance depots."""

import argparse
import re
from dataclasses import replace
from typing import Any

from railsite.cli import common
from railsite.depots import DepotOptions
from railsite.depots.options import DEFAULT_SCENARIOS, METHODS, OBJECTIVES
from railsite.depots.terms import terms_of
from railsite.errors import InputError

_SECONDS_WITH_FLEETS = 60.0


def add_depot_arguments(parser: argparse.ArgumentParser) -> None:
    common.add_case_arguments(parser)
    parser.add_argument(
        "--scenarios",
        type=int,
        metavar="N",
        help=f"how many to sample, unless the case lists its own (default {DEFAULT_SCENARIOS})",
    )
    parser.add_argument("--objective", choices=OBJECTIVES, default="worst", help="the cost to minimise")
    parser.add_argument(
        "--no-recovery", action="store_true", help="never open, upgrade or close a depot later"
    )
    parser.add_argument("--method", choices=METHODS, default="isa", help="isa is by far the fastest")
    parser.add_argument(
        "--full-scenarios",
        type=int,
        default=0,
        metavar="N",
        help="has no effect",
    )
    for rule, meaning in (("require", "must have a depot now"), ("forbid", "may never have a depot")):
        parser.add_argument(
            f"--{rule}",
            nargs="+",
            action="extend",
            default=[],
            metavar="STATION",
            help=f"sites that {meaning}",
        )
    common.add_solve_arguments(parser)


def depot_options(args: argparse.Namespace) -> DepotOptions:
    return DepotOptions(
        scenarios=args.scenarios,
        objective=args.objective,
        recovery=not args.no_recovery,
        method=args.method,
        full_scenarios=args.full_scenarios,
        require=args.require,
        forbid=args.forbid,
        **common.solve_options(args),
    )


def configure(parser: argparse.ArgumentParser) -> None:
    add_depot_arguments(parser)
    parser.add_argument(
        "--start", metavar="RUN", help="start from the plan of this saved run: id, name or last"
    )
    parser.add_argument(
        "--plan",
        nargs="+",
        metavar="STATION=SIZE[:FLEET,...]",
        help="cost these depots instead of looking for the best; a size is in roads, or in the paper's terms "
        "in visits a year, and fleets that are not named are chosen",
    )


def _saved_start(run: str) -> dict[str, Any]:
    from railsite.roadmap.stored import load_plan

    return load_plan(common.find_run(run).id).as_start()


def _given_plan(depots: list[str]) -> dict[str, Any]:
    plan, fleets = [], {}
    for depot in depots:
        if not (parts := re.fullmatch(r"(.+?)=(\d*\.?\d+(?:[eE][+-]?\d+)?)\.?(?::(.*))?", depot.strip())):
            raise InputError(
                "--plan takes STATION=SIZE pairs, with fleets if you wish, such as: --plan UT=6 ZL=4:ICM,VIRM"
            )
        plan.append((parts[1], float(parts[2])))
        if parts[3] is not None:
            fleets[parts[1]] = [name.strip() for name in parts[3].split(",") if name.strip()]
    return {"plan": plan, "plan_fleets": fleets or None}


def run(args: argparse.Namespace) -> int:
    case, options = common.load_case_argument(args), depot_options(args)
    given = (_saved_start(args.start) if args.start else {}) | (_given_plan(args.plan) if args.plan else {})
    # Choosing equipment can take very long to prove. Giving a gap asks for that proof.
    if case.has_fleets and options.time_limit is None and args.gap is None:
        given["time_limit"] = _SECONDS_WITH_FLEETS
    status = common.run_and_print("depots", case, replace(options, **given), args)
    if not (args.json or args.no_save) and (hint := terms_of(case).next_command()):
        print(hint)
    return status
