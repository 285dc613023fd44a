"""Times a planner's what-ifs on the bundled networks to a proven 1%, each as a whole command on HiGHS.

    python benchmarks/what_ifs.py [--seed 1] [--count 10] [--list FILE]

Each what-if moves two controls and draws its own scenarios. FILE has one instead on each line, as
arguments of `railsite solve`.
"""

import argparse
import os
import random
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from statistics import median

from process import Measured, compile_first, solve

LIMIT = 30
# What a planner might try with each control: mostly half and twice the default.
CONTROLS = {
    "depot_cost_factor": (0.5, 2),
    "scale_economy": (0, 1, 2),
    "planned_cost_per_km": (10, 40),
    "unplanned_cost_per_km": (30, 120),
    "unplanned_frequency": (0, 0.5, 2, 3),
    "interchange_cost": (25, 400),
    "interchange_budget": (0, 1.5),
    "visits_increase": (0.3, 1),
    "stock_types": (1, 2),
    "sizes": ("1/6,1/3,1/2", "1/8,1/4,1/2,1"),
    "max_depots": (6, 8),
}
NETWORKS = {"netherlands-today": {"equipment_cost_factor": (0.25, 2)}, "netherlands": {}, "ireland": {}}


def mix(seed: int, count: int) -> Iterator[list[str]]:
    draw = random.Random(seed)
    for network, own in NETWORKS.items():
        for _ in range(count):
            moved = draw.sample(sorted((CONTROLS | own).items()), 2)
            settings = [word for name, values in moved for word in ("--set", f"{name}={draw.choice(values)}")]
            yield [network, "--seed", str(draw.randrange(1, 1000)), *settings]


def row(title: str, runs: list[Measured]) -> str:
    seconds = [run.seconds for run in runs]
    open_gaps = [run.answer["gap"] for run in runs if run.answer["status"] == "time_limit"]
    unproven = f"{len(open_gaps)}, at up to {max(open_gaps):.1%}" if open_gaps else "0"
    quick = sum(each <= 6 for each in seconds)
    return (
        f"| {title} | {len(runs)} | {median(seconds):.1f} s | {quick} | {max(seconds):.1f} s | {unproven} |"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--count", type=int, default=10, help="for each network")
    parser.add_argument("--list", type=Path, metavar="FILE")
    arguments = parser.parse_args()
    what_ifs = (
        map(str.split, arguments.list.read_text().splitlines())
        if arguments.list
        else mix(arguments.seed, arguments.count)
    )
    compile_first()
    runs: dict[str, list[Measured]] = {}
    with tempfile.TemporaryDirectory() as home:
        os.environ["RAILSITE_HOME"] = home
        for words in what_ifs:
            run = solve(*words, "--time-limit", LIMIT)
            print(
                f"{run.seconds:5.1f} s  {run.answer.get('error') or format(run.answer['gap'], '.2%')}",
                *words,
                file=sys.stderr,
            )
            if "error" not in run.answer:
                runs.setdefault(words[0], []).append(run)
    print(
        f"| Network | What-ifs | Median | Within 6 s | Slowest | Unproven after {LIMIT} s "
        "|\n|---|--:|--:|--:|--:|--:|"
    )
    print(*(row(f"`{network}`", own) for network, own in runs.items()), sep="\n")
    print(row("All", [run for own in runs.values() for run in own]))


if __name__ == "__main__":
    main()
