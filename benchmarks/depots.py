"""Times the depot solver against its targets, as whole processes on HiGHS, and prints a Markdown table.

    python benchmarks/depots.py [--generator ../shared/tools/make_case.py] [--only ROW ...]

Without a generator of Dutch-scale cases, only `netherlands` and the synthetic network are measured.
"""

import argparse
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from statistics import median

from process import Measured, measure, solve

from railsite.case import write_case
from railsite.case.synthetic import synthetic_case

Row = tuple[str, str, str]


def spread(values: list[float], unit: str = " s", digits: int = 1) -> str:
    return f"median {median(values):.{digits}f}{unit}, most {max(values):.{digits}f}{unit}"


def times(runs: list[Measured]) -> str:
    missed = [run.answer["gap"] for run in runs if run.answer["status"] == "time_limit"]
    note = (
        f"; {len(missed)} of {len(runs)} stopped at the time limit, at up to {max(missed):.2%}"
        if missed
        else ""
    )
    return spread([run.seconds for run in runs]) + note


def first_plans(runs: list[Measured]) -> str:
    excess = [100 * (run.first_plan_cost / run.answer["cost"] - 1) for run in runs]
    seconds = [run.first_plan_seconds for run in runs]
    return f"{spread(seconds, digits=2)}; costed {median(excess):.0f}% above the final plan"


class Benchmark:
    def __init__(self, arguments: argparse.Namespace, folder: Path) -> None:
        self._arguments, self._folder = arguments, folder
        self._standard = cache(lambda: self._solve_all("--time-limit", 60))

    def _generated(self, *flags: object, sampled: bool = False) -> list[object]:
        cases: list[object] = []
        for seed in self._arguments.seeds if self._arguments.generator else []:
            case = self._folder / "-".join(map(str, ("seed", seed, sampled, *flags)))
            if not case.exists():
                command = (sys.executable, self._arguments.generator, case, "--seed", seed, *flags)
                subprocess.run(list(map(str, command)), check=True)
                if sampled:
                    (case / "scenarios.csv").unlink()
            cases.append(case)
        return cases

    def _cases(self) -> list[object]:
        return [*self._generated(), "netherlands"]

    def _solve_all(self, *flags: object) -> list[Measured]:
        return [solve(case, "--scenarios", 512, *flags) for case in self._cases()]

    def _large_case(self) -> Path:
        case = self._folder / "large"
        if not case.exists():
            write_case(synthetic_case(lines=1000, sites=300, seed=self._arguments.seeds[0]), case)
        return case

    def standard(self) -> Iterator[Row]:
        yield "512 scenarios: first plan, costed over all scenarios", "3 s", first_plans(self._standard())
        yield "512 scenarios: proven 1%", "median 8 s, none over 20 s", times(self._standard())

    def tight(self) -> Iterator[Row]:
        yield (
            "512 scenarios: proven 0.1%",
            "median 120 s",
            times(self._solve_all("--gap", 0.001, "--time-limit", 150)),
        )

    def hard(self) -> Iterator[Row]:
        common = ("--scenarios", 512, "--gap", 0.02, "--time-limit", 45)
        for title, flags, setting in (
            ("No unplanned visits", ("--unplanned", 0), "unplanned_frequency=0"),
            ("Economies of scale C = 3", ("--scale-economy", 3), "scale_economy=3"),
            ("A single size, 1/3", (), "sizes=1/3"),
        ):
            *runs, dutch = (
                solve(case, *common, "--set", setting) for case in [*self._generated(*flags), "netherlands"]
            )
            generated = f"generated: {times(runs)}; " if runs else ""
            yield (
                f"{title}: proven 2%",
                "30 s",
                f"{generated}`netherlands`: {dutch.answer['gap']:.2%} in {dutch.seconds:.1f} s",
            )

    def many(self) -> Iterator[Row]:
        cases = [*self._generated(sampled=True), "netherlands"]
        runs = [solve(case, "--scenarios", 32768, "--time-limit", 60) for case in cases]
        memory = max(run.peak_gb for run in runs)
        yield (
            "32,768 sampled scenarios: proven 1%",
            "30 s, under 1 GB",
            f"{times(runs)}; at most {memory:.2f} GB",
        )

    def large(self) -> Iterator[Row]:
        run = solve(self._large_case(), "--scenarios", 512, "--gap", 0.03, "--time-limit", 300)
        found = f"{run.answer['gap']:.1%} in {run.seconds:.1f} s; {run.peak_gb:.2f} GB"
        yield "1,000 lines, 300 sites, 512 scenarios: proven 3%", "5 min, under 4 GB", found

    def warm(self) -> Iterator[Row]:
        runs = [
            solve(
                case, "--scenarios", 512, "--start", last.answer["run"], "--set", "unplanned_cost_per_km=66"
            )
            for case, last in zip(self._cases(), self._standard(), strict=True)
        ]
        yield "A cost factor up 10%, from the last plan: first plan", "1 s", first_plans(runs)
        yield "The same: proven 1%", "", times(runs)

    def stopping(self) -> Iterator[Row]:
        jobs = [
            ("netherlands", "--scenarios", 512),
            ("netherlands", "--scenarios", 32768),
            ("netherlands", "--scenarios", 128, "--objective", "expected"),
            ("netherlands", "--scenarios", 4, "--method", "mip"),
            ("netherlands", "--scenarios", 256, "--method", "mip"),
            (self._large_case(), "--scenarios", 512),
        ]
        limited = [solve(*job, "--gap", 0, "--time-limit", 4).seconds - 4 for job in jobs]
        yield "Time limit: exit after it, start-up included", "2 s", spread(limited)
        if os.name == "posix":  # Windows cannot send Ctrl-C to one process
            yield (
                "Cancel: exit after Ctrl-C",
                "2 s",
                spread([solve(*job, "--gap", 0, interrupt_after=4).seconds - 4 for job in jobs]),
            )

    def baseline(self) -> Iterator[Row]:
        case = self._cases()[0]
        ours = solve(case, "--scenarios", 512)
        paper = measure(Path(__file__).with_name("paper_isa.py"), case, 0.01, self._arguments.cap)
        capped = f", capped at a gap of {paper.answer['gap']:.1%}" if paper.answer["capped"] else ""
        ratio = f"{'over ' if capped else ''}{paper.seconds / ours.seconds:.0f}×"
        found = f"{ratio}: {ours.seconds:.1f} s against {paper.seconds:.0f} s{capped}"
        yield "Against the paper's formulation and ISA, to 1%", "20×", found


def main() -> None:
    rows = ["standard", "warm", "tight", "hard", "many", "large", "stopping", "baseline"]
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--generator", type=Path, help="a script called as: SCRIPT FOLDER --seed N")
    parser.add_argument("--seeds", type=int, nargs="+", default=[1, 2, 3, 4, 5])
    parser.add_argument("--only", nargs="+", choices=rows, default=rows)
    parser.add_argument("--cap", type=float, default=600, help="seconds for the baseline")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        os.environ["RAILSITE_HOME"] = str(Path(folder) / "home")
        benchmark = Benchmark(arguments, Path(folder))
        print("| Work | Target | Measured |\n|---|---|---|")
        for name in arguments.only:
            for row in getattr(benchmark, name)():
                print(f"| {' | '.join(row)} |", flush=True)


if __name__ == "__main__":
    main()
