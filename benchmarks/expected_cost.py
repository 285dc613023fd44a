"""Times the expected cost on 128 scenarios, beside the deterministic equivalent. Prints Markdown tables.

python benchmarks/expected_cost.py [CASE]
"""

import os
import sys
import tempfile

from process import solve

TARGETS = [("Without recovery", ["--no-recovery"], 0.01, 60), ("With recovery", [], 0.03, 120)]
METHODS = [("All as cuts (default)", []), ("Deterministic equivalent", ["--method", "mip"])]
FULL_SCENARIOS = (0, 8, 32, 128)


def measured(case: str, gap: float, seconds: float, *flags: object) -> str:
    limits = ("--gap", gap, "--time-limit", seconds)
    run = solve(case, "--scenarios", 128, "--objective", "expected", *flags, *limits)
    stopped = " (time limit)" if run.answer["status"] == "time_limit" else ""
    return f"{run.answer['gap']:.2%} | {run.seconds:.0f} s{stopped} | {run.peak_gb:.2f} GB"


def main(case: str) -> None:
    print("| Model | Target | Master | Gap reached | Time | Memory |\n|---|---|---|---|---|---|")
    for model, flags, gap, seconds in TARGETS:
        for method, choice in METHODS:
            found = measured(case, gap, seconds, *flags, *choice)
            print(f"| {model} | {gap:.0%} in {seconds} s | {method} | {found} |", flush=True)
    print("\n| Scenarios in full | Gap reached | Time | Memory |\n|---|---|---|---|")
    for count in FULL_SCENARIOS:
        found = measured("northern-netherlands", 0.01, 60, "--full-scenarios", count)
        print(f"| {count} | {found} |", flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as home:
        os.environ["RAILSITE_HOME"] = home
        main(sys.argv[1] if len(sys.argv) > 1 else "netherlands")
