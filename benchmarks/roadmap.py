"""Times `railsite roadmap` after a solve, as a whole command: python benchmarks/roadmap.py"""

import os
import statistics
import tempfile

from process import compile_first, measure, solve

WHAT_IFS = [
    "",
    "--seed 2",
    "--objective expected",
    "--set unplanned_frequency=3",
    "--set site_cost_factor=0.25",
    "--set capital_factor=3",
    "--set planned_frequency=1.25",
]


def main() -> None:
    compile_first()
    print("| `netherlands-2040` | Solve | Roadmap | Gap | First decisions |\n|---|--:|--:|--:|--:|")
    seconds = []
    for flags in WHAT_IFS:
        plan = solve("netherlands-2040", *flags.split())
        roadmap = measure("-m", "railsite", "roadmap", plan.answer["run"], "--gap", 0.0025, "--json")
        seconds.append(roadmap.seconds)
        figures = f"{roadmap.answer['gap']:.2%} | {len(roadmap.answer['decide_now'])}"
        print(f"| {flags or 'as bundled'} | {plan.seconds:.1f} s | {roadmap.seconds:.1f} s | {figures} |")
    print(f"\nRoadmap: median {statistics.median(seconds):.1f} s, slowest {max(seconds):.1f} s")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as home:
        os.environ["RAILSITE_HOME"] = home
        main()
