"""Times the depot solver as whole commands on HiGHS, and prints a Markdown table.

    python benchmarks/depots.py [--only ROW ...] [--generator SCRIPT]

A generator of cases adds the rows `existing` and `fleets`; `paper` takes minutes, and runs only if named.
"""

import argparse
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from statistics import median

from process import Measured, compile_first, measure, solve

from railsite.case import write_case
from railsite.case.synthetic import synthetic_case

Row = tuple[str, str]

BUNDLED = (
    "netherlands-today",
    "netherlands",
    "netherlands --gap 0.001",
    "netherlands --scenarios 32768",
    *(f"{name} --objective expected" for name in ("netherlands", "ireland", "northern-netherlands")),
    "netherlands-today --objective expected --gap 0.02",
)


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


def single(run: Measured) -> str:
    stopped = f", stopped at {run.answer['gap']:.1%}" if run.answer["status"] == "time_limit" else ""
    return f"{run.seconds:.1f} s{stopped}; {run.peak_gb:.2f} GB"


class Benchmark:
    def __init__(self, arguments: argparse.Namespace, folder: Path) -> None:
        self._arguments, self._folder = arguments, folder

    def _generated(self, *flags: object) -> list[Path]:
        cases = [self._folder / "-".join(map(str, ("seed", seed, *flags))) for seed in self._arguments.seeds]
        for case, seed in zip(cases, self._arguments.seeds, strict=True):
            command = (sys.executable, self._arguments.generator, case, "--seed", seed, *flags)
            subprocess.run(list(map(str, command)), check=True)
        return cases

    def _large_case(self) -> Path:
        case = self._folder / "large"
        if not case.exists():
            write_case(synthetic_case(lines=1000, sites=300, seed=self._arguments.seeds[0]), case)
        return case

    def bundled(self) -> Iterator[Row]:
        for words in BUNDLED:
            yield f"`{words}`", single(solve(*words.split(), "--time-limit", 60))

    def large(self) -> Iterator[Row]:
        run = solve(self._large_case(), "--scenarios", 512, "--gap", 0.03, "--time-limit", 120)
        yield "1,000 lines, 300 sites, 512 scenarios, to 3%", single(run)

    def existing(self) -> Iterator[Row]:
        cases = self._generated("--existing")
        for title, flags in (("", ()), (", at most 6 depots", ("--set", "max_depots=6"))):
            runs = [solve(case, *flags, "--time-limit", 60) for case in cases]
            yield f"Four existing depots{title}, 512 scenarios, baseline included", times(runs)

    def fleets(self) -> Iterator[Row]:
        cases = self._generated("--scenarios", 128, "--existing", "--equipment-cost", 60000)
        for gap in (0.03, 0.02):
            runs = [solve(case, "--gap", gap, "--time-limit", 60) for case in cases]
            memory = max(run.peak_gb for run in runs)
            yield (
                f"Likewise with 11 fleets to equip, 128 scenarios, to {gap:.0%}",
                f"{times(runs)}; {memory:.2f} GB",
            )
        yield "Their first plan", spread([run.first_plan_seconds for run in runs])

    def stopping(self) -> Iterator[Row]:
        jobs = [
            ("netherlands", "--scenarios", 512),
            ("netherlands", "--scenarios", 32768),
            ("netherlands", "--scenarios", 128, "--objective", "expected"),
            ("netherlands-today",),
            ("netherlands", "--scenarios", 256, "--method", "mip"),
            (self._large_case(), "--scenarios", 512),
        ]
        limited = [solve(*job, "--gap", 0, "--time-limit", 4).seconds - 4 for job in jobs]
        yield "Time limit: exit after it, start-up included", spread(limited)
        if os.name == "posix":  # Windows cannot send Ctrl-C to one process
            yield (
                "Cancel: exit after Ctrl-C",
                spread([solve(*job, "--gap", 0, interrupt_after=4).seconds - 4 for job in jobs]),
            )

    def paper(self) -> Iterator[Row]:
        case = "netherlands"
        ours = solve(case, "--scenarios", 512)
        paper = measure(Path(__file__).with_name("paper_isa.py"), case, 0.01, self._arguments.cap)
        capped = f", capped at a gap of {paper.answer['gap']:.1%}" if paper.answer["capped"] else ""
        ratio = f"{'over ' if capped else ''}{paper.seconds / ours.seconds:.0f}×"
        found = f"{ratio}: {ours.seconds:.1f} s against {paper.seconds:.0f} s{capped}"
        yield "Against the paper's formulation and ISA, to 1%", found


def main() -> None:
    rows = ["bundled", "large", "stopping", "existing", "fleets", "paper"]
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument(
        "--generator", type=Path, help="a script called as: SCRIPT FOLDER --seed N --existing [...]"
    )
    parser.add_argument("--seeds", type=int, nargs="+", default=[1, 2, 3, 4, 5])
    parser.add_argument("--only", nargs="+", choices=rows)
    parser.add_argument("--cap", type=float, default=600, help="seconds for the paper's method")
    arguments = parser.parse_args()
    compile_first()
    with tempfile.TemporaryDirectory() as folder:
        os.environ["RAILSITE_HOME"] = str(Path(folder) / "home")
        benchmark = Benchmark(arguments, Path(folder))
        print("| Work | Measured |\n|---|---|")
        for name in arguments.only or rows[: 5 if arguments.generator else 3]:
            for row in getattr(benchmark, name)():
                print(f"| {' | '.join(row)} |", flush=True)


if __name__ == "__main__":
    main()
