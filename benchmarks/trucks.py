"""Time to a proven gap of 5% for service trucks: the page's first solve, and the paper's instances.

python benchmarks/trucks.py [FOLDER_OF_VRP_FILES] [--networks NAME ...] [--busy N]
"""

import argparse
import multiprocessing
from dataclasses import replace
from pathlib import Path

from railsite.case import Case, read_network
from railsite.results import percent_rounded_up
from railsite.trucks import TruckOptions, read_vrp, solve
from railsite.trucks.suggestions import suggest_options

# File, trucks, ranked depots, failure probability, and the cost in Xie, Ouyang and Wong.
ROWS = (
    ("B-n31-k5", 6, 3, 0.05, 194.29),
    ("B-n31-k5", 6, 3, 0.10, 208.86),
    ("B-n31-k5", 6, 3, 0.15, 220.61),
    ("B-n31-k5", 6, 5, 0.05, 204.33),
    ("B-n31-k5", 6, 5, 0.10, 215.95),
    ("B-n31-k5", 6, 5, 0.15, 226.67),
    ("B-n34-k5", 7, 3, 0.05, 279.40),
    ("B-n41-k6", 8, 3, 0.05, 372.41),
)
NETWORKS = ("netherlands-2040", "netherlands", "northern-netherlands", "ireland")
HEADINGS = ("Depots", "Cost", "Gap", "5% proven (s)", "End (s)")


def print_heading(*headings: str) -> None:
    print(f"\n| {' | '.join(headings + HEADINGS)} |\n|---{'|--:' * (len(headings + HEADINGS) - 1)}|")


def print_solve(case: Case, options: TruckOptions, *cells: object) -> None:
    result = solve(case, replace(options, solver="highs"))
    proven = [
        step.seconds for step in result.info.history if step.gap is not None and step.gap <= options.gap
    ]
    figures = (
        len(result.depots),
        f"{result.cost:,.{0 if result.cost > 10_000 else 2}f}",
        percent_rounded_up(result.gap),
        f"{proven[0]:.1f}" if proven else "not proven",
        f"{result.info.seconds:.1f}",
    )
    print(f"| {' | '.join(map(str, cells + figures))} |", flush=True)


def keep_busy() -> None:
    while True:
        pass


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path, nargs="?", help="holds the three files of the paper")
    parser.add_argument("--networks", nargs="*", default=NETWORKS)
    parser.add_argument(
        "--busy", type=int, default=0, help="so many other processes take the cores meanwhile"
    )
    args = parser.parse_args()
    for _ in range(args.busy):
        multiprocessing.Process(target=keep_busy, daemon=True).start()
    if args.networks:
        print_heading("Network", "Yards", "Sites", "Trucks")
    for name in args.networks:
        options = suggest_options(case := read_network(name))
        yards = int((case.stations.demand > 0).sum())
        print_solve(
            case,
            options,
            f"`{name}`" + ", busy" * bool(args.busy),
            yards,
            len(case.sites.station),
            options.vehicles,
        )
    if args.folder:
        print_heading("File", "M", "R", "q", "Paper")
        for name, vehicles, levels, failure, paper in ROWS:
            instance = read_vrp(args.folder / f"{name}.vrp")
            options = TruckOptions(
                depot_cost=20, vehicles=vehicles, failure=failure, levels=levels, capacity=instance.capacity
            )
            print_solve(instance.case, options, name, vehicles, levels, f"{failure:.2f}", f"{paper:.2f}")


if __name__ == "__main__":
    main()
