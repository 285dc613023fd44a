"""`railsite explain`: what each depot of a saved plan is worth."""

import argparse
import sys
from collections.abc import Callable
from typing import Any

from railsite.cli import common
from railsite.cli.study import add_worker_arguments, worker_keywords
from railsite.explain import ExplainOptions, SiteWorth
from railsite.explain.running import Question
from railsite.explain.stored import EXPLAIN, has_failures
from railsite.options import SOLVERS
from railsite.roadmap.stored import load_plan


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("plan", metavar="RUN", help="a saved depot run: id, name or last")
    which = parser.add_mutually_exclusive_group()
    which.add_argument("--all-sites", action="store_true", help="also price insisting on each unused site")
    which.add_argument("--sites", nargs="+", default=[], metavar="STATION", help="only these, used or not")
    parser.add_argument(
        "--gap",
        type=float,
        help="for each solve: 0.01 is 1%%, 0 is exact (default: until the verdict is clear)",
    )
    parser.add_argument("--time-limit", type=float, metavar="SECONDS", help="for each solve")
    parser.add_argument("--solver", choices=SOLVERS, help="default: the run's")
    add_worker_arguments(parser)
    parser.add_argument("--name", default="", help="a name for the saved explanation")
    parser.add_argument("--fresh", action="store_true", help="solve even what is already saved")
    parser.add_argument("--no-save", action="store_true", help="save neither the answer nor its plans")
    common.add_export_argument(parser)


class _SiteLines:
    """Prints each site on standard error as it finishes."""

    def __init__(self, money: Callable[[float], str]) -> None:
        self._money = money
        self._printed: set[Question] = set()

    def __call__(self, record: dict[str, Any]) -> None:
        for site in map(SiteWorth.from_record, record["sites"]):
            if site.state not in ("waiting", "solving") and Question.of(site) not in self._printed:
                self._printed.add(Question.of(site))
                print(site.sentence(self._money), file=sys.stderr, flush=True)


def run(args: argparse.Namespace) -> int:
    saved = common.find_run(args.plan)
    # An explanation is a saved run too, so after one, `last` still means its plan.
    run_id = saved.options["run"] if saved.model == EXPLAIN else saved.id
    plan = load_plan(run_id)
    asked = {name: getattr(args, name) for name in ("sites", "all_sites", "gap", "time_limit", "solver")}
    options, how = ExplainOptions.of(plan, run=run_id, **asked), worker_keywords(args)
    args.fresh |= has_failures(plan.case, options)  # for the whole alone: its solves are still found
    return common.run_and_print(
        EXPLAIN, plan.case, options, args, on_partial=_SiteLines(plan.terms.money), **how
    )
