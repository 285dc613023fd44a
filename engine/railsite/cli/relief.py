"""`railsite relief`: locate relief trains."""

import argparse
from dataclasses import fields
from fractions import Fraction

from railsite.cli import common
from railsite.relief import ReliefOptions
from railsite.relief.options import METHODS
from railsite.relief.problem.ahp import PAIRS


def _ratio(text: str) -> float:
    try:
        return float(Fraction(text))
    except (ValueError, ArithmeticError):
        raise argparse.ArgumentTypeError(f"{text!r} is not a number such as 5, 0.2 or 1/5") from None


def configure(parser: argparse.ArgumentParser) -> None:
    common.add_case_arguments(parser)
    for flag, letter, purpose in (
        ("--budget", "B", "the most that the bases' relief_cost may add up to; a site costs 1 by default"),
        ("--full-minutes", "TA", "a base covers a track in full up to this travel time"),
        ("--zero-minutes", "TB", "from this travel time on, a base adds no cover"),
        ("--threshold", "A", "a track is covered when the cover from all bases adds up to this"),
    ):
        parser.add_argument(flag, type=float, required=True, metavar=letter, help=purpose)
    parser.add_argument("--speed", type=float, metavar="KMH", help="on tracks without minutes (default 60)")
    parser.add_argument(
        "--judgements",
        type=_ratio,
        nargs="+",
        metavar="RATIO",
        help=f"1/9 to 9 for each of {', '.join(map(':'.join, PAIRS))} (default 5 5 7 1 5 5)",
    )
    for flag, purpose in (
        ("--existing", "sites that keep a relief train; they count against the budget"),
        ("--forbidden", "sites that cannot have one"),
        ("--candidates", "sites left to the optimiser, whatever their status in the case"),
    ):
        parser.add_argument(flag, nargs="+", action="extend", metavar="STATION", help=purpose)
    parser.add_argument(
        "--coverage-weight",
        type=float,
        metavar="W",
        help="0 prefers the quickest plan, 1 most cover (default 0.5)",
    )
    parser.add_argument(
        "--plan-number", type=int, metavar="N", help="detail this plan, not the preferred one"
    )
    parser.add_argument(
        "--sweep",
        type=float,
        nargs="+",
        metavar="B",
        help="compare these budgets, and plain maximal covering",
    )
    parser.add_argument(
        "--covering-minutes", type=float, metavar="T", help="plain covering's reach (default TA)"
    )
    parser.add_argument("--method", choices=METHODS, help="auto takes the one likely to be quicker")
    common.add_solve_arguments(parser)


def run(args: argparse.Namespace) -> int:
    given = {option.name: getattr(args, option.name) for option in fields(ReliefOptions)}
    options = ReliefOptions(**{name: value for name, value in given.items() if value is not None})
    return common.run_and_print("relief", common.load_case_argument(args), options, args)
