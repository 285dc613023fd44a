"""`railsite disruption`: plan for outages."""

import argparse

from railsite.cli import common
from railsite.disruption import DisruptionOptions
from railsite.disruption.options import METHODS

_SAMPLING = {
    "scenarios": (int, "N", "how many outages to sample"),
    "flood_km": (float, "KM", "the radius of each scenario's flood; 0 is no flood"),
    "site_risk": (float, "P", "the chance that a site outside the flood is down"),
    "track_risk": (float, "P", "the chance that a track outside the flood is down"),
    "demand_risk": (float, "P", "the chance that a customer outside the flood has no demand"),
}


def configure(parser: argparse.ArgumentParser) -> None:
    defaults = DisruptionOptions()
    common.add_case_arguments(parser)
    parser.add_argument(
        "--no-recovery", action="store_true", help="open depots only now, and allocate only in the scenario"
    )
    parser.add_argument(
        "--unserved-penalty",
        type=float,
        metavar="COST",
        help="the cost per unit of demand left unserved; without it, every customer must be reached",
    )
    parser.add_argument("--gain-of-recovery", action="store_true", help="compare with and without recovery")
    parser.add_argument(
        "--price-of-robustness", action="store_true", help="also plan for 1, 2, 4... scenarios"
    )
    parser.add_argument(
        "--method", choices=METHODS, default=defaults.method, help="mip is the slow reference"
    )
    common.add_solve_arguments(parser)
    sampling = parser.add_argument_group("sampling, for a case without a disruptions table")
    for name, (kind, metavar, meaning) in _SAMPLING.items():
        sampling.add_argument(
            f"--{name.replace('_', '-')}",
            type=kind,
            metavar=metavar,
            default=getattr(defaults, name),
            help=f"{meaning} (default %(default)g)",
        )


def run(args: argparse.Namespace) -> int:
    own = (*_SAMPLING, "unserved_penalty", "gain_of_recovery", "price_of_robustness", "method")
    options = DisruptionOptions(
        recovery=not args.no_recovery,
        **{name: getattr(args, name) for name in own},
        **common.solve_options(args),
    )
    return common.run_and_print("disruption", common.load_case_argument(args), options, args)
