"""`railsite solve`: plan maintenance depots."""

import argparse

from railsite import runs
from railsite.cli import common
from railsite.depots import DepotOptions, DepotResult
from railsite.depots.options import DEFAULT_SCENARIOS, METHODS, OBJECTIVES, Plan
from railsite.errors import InputError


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
        help="for the expected cost: hold N scenarios in full in the master, and the rest as cuts",
    )
    common.add_solve_arguments(parser)


def depot_options(
    args: argparse.Namespace, start: Plan | None = None, plan: Plan | None = None
) -> DepotOptions:
    return DepotOptions(
        scenarios=args.scenarios,
        objective=args.objective,
        recovery=not args.no_recovery,
        method=args.method,
        full_scenarios=args.full_scenarios,
        start=start,
        plan=plan,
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
        metavar="STATION=CAPACITY",
        help="cost these depots instead of looking for the best; capacity is in visits a year",
    )


def _saved_plan(run: str) -> Plan:
    result = runs.load_result(common.find_run(run).id)
    if not isinstance(result, DepotResult):
        raise InputError(f"Run {run} is not a depot plan. See `railsite runs` for those that are.")
    return result.plan


def _given_plan(pairs: list[str]) -> Plan:
    try:
        return tuple((station, float(size)) for station, size in (pair.rsplit("=", 1) for pair in pairs))
    except ValueError:
        raise InputError("--plan takes STATION=CAPACITY pairs, such as: --plan UT=1250 ZL=625") from None


def run(args: argparse.Namespace) -> int:
    options = depot_options(
        args, args.start and _saved_plan(args.start), args.plan and _given_plan(args.plan)
    )
    return common.run_and_print("depots", common.load_case_argument(args), options, args)
