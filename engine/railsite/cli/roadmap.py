"""`railsite roadmap`: what to decide now, and what can wait, for a saved plan."""

import argparse

from railsite.cli import common
from railsite.options import SOLVERS
from railsite.roadmap import RoadmapOptions
from railsite.roadmap.stored import ROADMAP, load_plan


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("plan", metavar="RUN", help="a saved depot run: id, name or last")
    parser.add_argument(
        "--gap", type=float, help="0.01 is 1%%, 0 is exact (default: the run's, and at most 0.25%%)"
    )
    parser.add_argument("--time-limit", type=float, metavar="SECONDS", help="then return the best roadmap")
    parser.add_argument("--solver", choices=SOLVERS, help="default: the run's")
    parser.add_argument("--fresh", action="store_true", help="solve even if this roadmap is saved")
    parser.add_argument("--no-save", action="store_true", help="do not save it with the run")
    common.add_export_argument(parser)
    parser.set_defaults(name="")


def run(args: argparse.Namespace) -> int:
    saved = common.find_run(args.plan)
    run_id = saved.options.get("run") or saved.id  # an explanation or a roadmap stands for its plan
    plan = load_plan(run_id)
    options = RoadmapOptions.of(
        plan, run=run_id, gap=args.gap, time_limit=args.time_limit, solver=args.solver
    )
    return common.run_and_print(ROADMAP, plan.case, options, args)
