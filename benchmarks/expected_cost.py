"""Times the expected cost on 128 scenarios, beside the deterministic equivalent. Prints a Markdown table.

python benchmarks/expected_cost.py [CASE]
"""

import os
import sys
import tempfile

from process import solve

TARGETS = [("Without recovery", ["--no-recovery"], 0.01, 60), ("With recovery", [], 0.03, 120)]
METHODS = [
    ("All as cuts (default)", []),
    *((f"{count} in full", ["--full-scenarios", count]) for count in (2, 8)),
    ("Deterministic equivalent", ["--method", "mip"]),
]


def main(case: str) -> None:
    print("| Model | Target | Master | Gap reached | Time | Memory |\n|---|---|---|---|---|---|")
    for model, flags, gap, seconds in TARGETS:
        for method, choice in METHODS:
            limits = ("--gap", gap, "--time-limit", seconds)
            run = solve(case, "--scenarios", 128, "--objective", "expected", *flags, *choice, *limits)
            stopped = " (time limit)" if run.answer["status"] == "time_limit" else ""
            found = f"{run.answer['gap']:.2%} | {run.seconds:.0f} s{stopped} | {run.peak_gb:.2f} GB"
            print(f"| {model} | {gap:.0%} in {seconds} s | {method} | {found} |", flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as home:
        os.environ["RAILSITE_HOME"] = home
        main(sys.argv[1] if len(sys.argv) > 1 else "netherlands")
