"""Times the economies-of-scale study on `netherlands`, and sets the paper's directions beside ours.

python benchmarks/studies.py [--scenarios N] [--replications N] [--time-limit SECONDS] [--only KIND ...]
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time

from railsite.studies.kinds.catalogue import KINDS
from railsite.studies.kinds.values import NINE_SIZES

# Tönissen and Arts (2018), tables 5, 6 and 8 to 11: mean depots, and cost in millions a year.
PAPER = {
    "scale-economy": {
        0.21: (16.0, 16.1),
        0.45: (14.3, 16.7),
        0.75: (14.0, 17.1),
        1.5: (12.6, 17.6),
        3: (12.4, 18.6),
    },
    "unplanned": {0: (12.4, 5.5), 0.5: (14.6, 10.8), 1: (16.2, 16.0), 4: (24.5, 46.4)},
    "sizes": {NINE_SIZES: (16.9, 16.4), "1/12": (21.4, 16.7), "1/3": (6.0, 19.7), "4/3": (2.0, 27.9)},
    "stock-types": {6: (16.3, 16.1), 1: (15.4, 14.2)},
    "interchange-budget": {0: (17.2, 17.0), 2: (16.8, 16.3)},
    "scenarios": {1: (14.7, 13.0), 128: (16.8, 15.6)},
}


def study(kind: str, args: argparse.Namespace, home: str) -> tuple[float, list[dict]]:
    """Seconds including start-up, and the rows."""
    line = [sys.executable, "-m", "railsite", "study", kind, "netherlands", "--json"]
    line += ["--scenarios", args.scenarios, "--replications", args.replications]
    if kind != "scale-economy":  # the timed study runs as a user would type it
        line += ["--time-limit", args.time_limit]
    started = time.perf_counter()
    done = subprocess.run(
        [*line, "--values", *map(str, PAPER[kind])],
        capture_output=True,
        env=os.environ | {"RAILSITE_HOME": home},
    )
    if done.returncode:
        sys.exit(done.stderr.decode(errors="replace"))
    return time.perf_counter() - started, json.loads(done.stdout)["rows"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--scenarios", default="128")
    parser.add_argument("--replications", default="1")
    parser.add_argument("--time-limit", default="30", help="for each point, except in the timed study")
    parser.add_argument("--only", nargs="+", choices=PAPER, default=list(PAPER))
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as home:
        for kind in args.only:
            seconds, rows = study(kind, args, home)
            if kind == args.only[0]:  # a later study could find some of its points in the store
                print(f"The {len(rows)}-point {kind} study took {seconds:.1f} s, start-up included.\n")
                print("| Study | Value | Depots | Paper | Cost (million a year) | Paper | Gap | Solve (s) |")
                print("|---|---|" + "---:|" * 6)
            for row, (depots, cost) in zip(rows, PAPER[kind].values(), strict=True):
                ours = ["no plan", "", ""]
                if row["cost"] is not None:
                    mark = "≈ " if row["within_gaps"] else ""
                    ours = [f"{row['depots']:.3g}", f"{mark}{row['cost'] / 1e6:.2f}", f"{row['gap']:.2%}"]
                solving = sum(point["seconds"] for point in row["points"])
                title = KINDS[kind].heading if row is rows[0] else ""
                cells = [title, row["label"], ours[0], depots, ours[1], cost, ours[2], f"{solving:.1f}"]
                print(f"| {' | '.join(map(str, cells))} |", flush=True)


if __name__ == "__main__":
    main()
