"""Proves the OR-Library's large capacitated facility location instances optimal, beside the textbook model.

    python benchmarks/or_library.py FOLDER [--cap SECONDS]

FOLDER holds capa.txt, capb.txt and capc.txt, with the word "capacity" replaced by each file's smallest one.
"""

import argparse
import sys
import time
from pathlib import Path

import numpy as np
from process import compile_first

import railsite
from railsite.progress import Monitor
from railsite.solver import Model, Solver

sys.path.insert(0, str(Path(__file__).parents[1] / "tests" / "depots"))
from orlib_case import orlib_case

OPTIMA = {"capa": 19240822.449, "capb": 13656379.578, "capc": 11646596.974}  # as J. E. Beasley gives them


def textbook(path: Path, seconds: float) -> str:
    """The strong formulation: a share per customer and site, each at most "the site is open"."""
    numbers = np.array(path.read_text().split(), dtype=float)
    sites = int(numbers[0])
    capacity, price = numbers[2 : 2 + 2 * sites].reshape(sites, 2).T
    customers = numbers[2 + 2 * sites :].reshape(-1, 1 + sites)
    demand, cost, model = customers[:, :1], customers[:, 1:], Model()
    is_open = model.add_variables(sites, upper=1, cost=price, integer=True)
    share = model.add_variables(cost.shape, cost=cost)
    model.add_terms(model.add_rows((len(cost), 1), lower=1, upper=1), share)
    for rows, amount, limit in (
        (model.add_rows(sites, upper=0), demand, capacity),
        (model.add_rows(cost.shape, upper=0), 1, 1),
    ):
        model.add_terms(rows, share, amount)
        model.add_terms(rows, is_open, -limit)
    model.add_terms(model.add_rows(1, lower=demand.sum()), is_open, capacity)
    monitor = Monitor(seconds)
    found = Solver("highs").solve(model, monitor=monitor, threads=2)
    if found.status == "solved":
        return f"{monitor.seconds:.0f} s"
    gap = 1 - found.bound / found.objective if found.found else np.inf
    return f"unproven after {seconds:.0f} s" + (f", at a gap of {gap:.1%}" if gap < 1 else "")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--cap", type=float, default=40, help="seconds for each solve")
    arguments = parser.parse_args()
    compile_first()
    print("| Instance | Published optimum | railsite | Proven in | Textbook model |\n|---|--:|--:|--:|---|")
    for name, optimum in OPTIMA.items():
        case, started = orlib_case(path := arguments.folder / f"{name}.txt"), time.perf_counter()
        result = railsite.solve(case, gap=0, solver="highs", time_limit=arguments.cap)
        ours = f"{time.perf_counter() - started:.1f} s" if result.status == "optimal" else "unproven"
        print(
            f"| {name} | {optimum:,.3f} | {result.cost:,.3f} | {ours} | {textbook(path, arguments.cap)} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
