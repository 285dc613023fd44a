"""Times plans with real prices, what-ifs and once-slow cases as whole commands on HiGHS, beside the full MIP.

    python benchmarks/real_prices.py SHARED [--feeds FOLDER] [--quick] [--seed 7000]

SHARED has cases/few-depots, cases/slow and tools/what_ifs.py. FOLDER has cases from `import-gtfs --roads`.
`--quick` caps each solve at 15 s, runs fewer what-ifs and MIPs, and starts nothing after 7.5 minutes.
"""

import argparse
import os
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import median

from process import Measured, compile_first, solve

Command = list[object]

QUICK_SECONDS = 450
CONTROLS = {
    "site_cost_factor": (0.25, 0.5, 2),
    "unplanned_frequency": (0, 0.5, 2),
    "planned_cost_per_km": (5, 20),
    "unplanned_cost_per_km": (10, 60),
    "discount_rate": (0.02, 0.07),
    "road_capital": (4_000_000, 12_000_000),
    "interchange_cost": (25, 400),
}
SLOW_FLAGS = {
    "phase-out-table": ["--objective", "expected"],
    "slow-table": ["--objective", "expected"],
    "slow-expected": ["--objective", "expected", "--no-recovery"],
}


def folders(parent: Path | None) -> list[Path]:
    return sorted(each for each in parent.iterdir() if each.is_dir()) if parent else []


def real_priced(arguments: argparse.Namespace) -> Iterator[Command]:
    draw = random.Random(arguments.seed)
    for case in (*folders(arguments.shared / "cases/few-depots"), *folders(arguments.feeds)):
        yield [case, "--seed", draw.randrange(1000, 10**6)]
    for _ in range(5 if arguments.quick else 15):
        moved = draw.sample(sorted(CONTROLS.items()), 2)
        settings = [word for name, values in moved for word in ("--set", f"{name}={draw.choice(values)}")]
        yield ["netherlands-2040", "--seed", draw.randrange(1000, 10**6), *settings]


def what_ifs(arguments: argparse.Namespace) -> Iterator[Command]:
    for seed in range(1, 6):
        command = [
            sys.executable,
            arguments.shared / "tools/what_ifs.py",
            str(seed),
            "4" if arguments.quick else "10",
        ]
        for line in subprocess.check_output(command, text=True).splitlines():
            yield [*line.split()]


def row(title: str, runs: list[Measured], planned: int) -> str:
    solved = [run for run in runs if "gap" in run.answer]
    if not solved:
        return f"| {title} | 0 of {planned} | | | | |"
    seconds = [run.seconds for run in solved]
    gaps = [run.answer["gap"] for run in solved if run.answer["status"] == "time_limit"]
    unproven = f"{len(gaps)}, at up to {max(gaps):.2%}" if gaps else "0"
    count = f"{len(solved)}" + f" of {planned}" * (len(solved) < planned)
    memory = max(run.peak_gb for run in solved)
    times = f"{median(seconds):.1f} s | {max(seconds):.1f} s"
    return f"| {title} | {count} | {times} | {unproven} | {memory:.2f} GB |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("shared", type=Path)
    parser.add_argument("--feeds", type=Path, metavar="FOLDER")
    parser.add_argument("--quick", action="store_true")
    parser.add_argument("--seed", type=int, default=7000)
    arguments = parser.parse_args()
    real, cap = list(real_priced(arguments)), 15 if arguments.quick else 30
    worst = [[*command, "--gap", 0.0025] for command in real]
    beside = [worst[0], worst[2], worst[-1]] if arguments.quick else worst
    groups: dict[str, list[Command]] = {
        "Real prices, to 0.25%": worst,
        "The cases in `slow`, to 1%": [
            [case, *SLOW_FLAGS.get(case.name, [])] for case in folders(arguments.shared / "cases/slow")
        ],
        "Real prices, to 0.25%, by `--method mip`": [[*command, "--method", "mip"] for command in beside],
        "Real prices, expected cost, to 1%": [
            [*command, "--objective", "expected", "--gap", 0.01] for command in real
        ],
        "What-ifs in the paper's terms, to 1%": list(what_ifs(arguments)),
    }
    compile_first()
    deadline = time.monotonic() + (QUICK_SECONDS if arguments.quick else float("inf"))
    print(
        f"| Work | Solves | Median | Slowest | Unproven after {cap} s | Memory |\n|---|--:|--:|--:|--:|--:|"
    )
    with tempfile.TemporaryDirectory() as home:
        os.environ["RAILSITE_HOME"] = home
        for title, commands in groups.items():
            runs = []
            for command in commands:
                if time.monotonic() < deadline:
                    runs.append(run := solve(*command, "--time-limit", cap))
                    found = run.answer.get("error") or f"{run.answer['gap']:.2%}"
                    print(f"{run.seconds:5.1f} s {run.peak_gb:.2f} GB  {found}", *command, file=sys.stderr)
            print(row(title, runs, len(commands)), flush=True)


if __name__ == "__main__":
    main()
