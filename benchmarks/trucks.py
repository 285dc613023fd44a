"""The service-truck model on the instances of Xie, Ouyang and Wong, and at the size of their case study.

    python benchmarks/trucks.py FOLDER_OF_VRP_FILES

Prints Markdown tables, and exits with 1 if a target is missed. A row ends once both its targets are met.
"""

import argparse
import math
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np

from railsite.case import Case, read_network
from railsite.case.synthetic import synthetic_case
from railsite.progress import Progress
from railsite.trucks import TruckOptions, read_vrp, solve

# File, trucks, ranked depots, failure probability, the paper's cost, the best cost known before.
ROWS = (
    ("B-n31-k5", 6, 3, 0.05, 194.29, 194.29),
    ("B-n31-k5", 6, 3, 0.10, 208.86, 208.86),
    ("B-n31-k5", 6, 3, 0.15, 220.61, 220.61),
    ("B-n31-k5", 6, 5, 0.05, 204.33, 204.32),
    ("B-n31-k5", 6, 5, 0.10, 215.95, 215.92),
    ("B-n31-k5", 6, 5, 0.15, 226.67, 226.59),
    ("B-n34-k5", 7, 3, 0.05, 279.40, 273.95),
    ("B-n41-k6", 8, 3, 0.05, 372.41, 371.81),
)
COST_SECONDS, GAP, GAP_SECONDS, PLAN_SECONDS = 20, 0.05, 120, 30


def rounded_up(gap: float) -> str:
    return f"{math.ceil(gap * 1e4) / 100:.2f}%"


def published_row(folder: Path, row: tuple[str, int, int, float, float, float], seed: int) -> bool:
    name, vehicles, levels, failure, paper, best_known = row
    instance = read_vrp(folder / f"{name}.vrp")
    options = TruckOptions(
        depot_cost=20,
        vehicles=vehicles,
        failure=failure,
        levels=levels,
        capacity=instance.capacity,
        gap=GAP,
        time_limit=GAP_SECONDS,
        seed=seed,
    )
    reached: dict[str, float] = {}

    def watch(progress: Progress) -> None:
        if progress.cost is not None and round(progress.cost, 2) <= best_known:
            reached.setdefault("cost", progress.seconds)
        if progress.gap is not None and progress.gap <= GAP:
            reached.setdefault("gap", progress.seconds)

    result = solve(instance.case, options, on_progress=watch, cancelled=lambda: len(reached) == 2)
    cost_at, gap_at = (reached.get(target, math.inf) for target in ("cost", "gap"))
    print(
        f"| {name} | {vehicles} | {levels} | {failure:.2f} | {paper:.2f} | {best_known:.2f} "
        f"| {result.cost:.2f} | {cost_at:.1f} | {rounded_up(result.gap)} | {gap_at:.1f} |",
        flush=True,
    )
    return cost_at <= COST_SECONDS and gap_at <= GAP_SECONDS


def seventy_yards() -> Case:
    case = synthetic_case(lines=60, sites=30, stations=140)
    largest = np.argsort(-case.stations.demand, kind="stable")[:70]
    demand = np.where(np.isin(np.arange(140), largest), np.maximum(case.stations.demand, 1), 0)
    return replace(case, name="synthetic", stations=replace(case.stations, demand=demand))


def network_row(case: Case, vehicles: int, seed: int) -> bool:
    options = TruckOptions(
        depot_cost=15_000, vehicles=vehicles, cost_per_km=2, trips=52, time_limit=PLAN_SECONDS, seed=seed
    )
    result = solve(case, options)
    plans = [step for step in result.info.history if step.cost is not None]
    close = next(step.seconds for step in plans if step.cost <= 1.01 * result.cost)
    print(
        f"| {case.name} | {(case.stations.demand > 0).sum()} | {len(case.sites.station)} | {vehicles} "
        f"| {plans[0].seconds:.2f} | {close:.1f} | {result.cost:,.0f} | {rounded_up(result.gap)} "
        f"| {result.info.seconds:.1f} |",
        flush=True,
    )
    return plans[0].seconds <= PLAN_SECONDS


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path, help="holds B-n31-k5.vrp, B-n34-k5.vrp and B-n41-k6.vrp")
    parser.add_argument("--rows", type=int, nargs="*", help="only these published rows, counted from 1")
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_args()
    print("| File | M | R | q | Paper | Best known | Cost | Matched after (s) | Gap | Proven after (s) |")
    print("|---" + "|--:" * 9 + "|")
    rows = [row for number, row in enumerate(ROWS, 1) if args.rows is None or number in args.rows]
    met = [published_row(args.folder, row, args.seed) for row in rows]
    if not args.rows:
        print(
            "\n| Network | Yards | Sites | M | First plan (s) "
            "| Within 1% of the last (s) | Cost | Gap | End (s) |"
        )
        print("|---" + "|--:" * 8 + "|")
        met += [
            network_row(seventy_yards(), 11, args.seed),
            network_row(read_network("netherlands"), 8, args.seed),
        ]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
