"""Prints the tables of docs/studies.md: how long studies take, and our figures beside the paper's.

python benchmarks/studies.py [--timed PART ...] [--paper KIND ...]
"""

import argparse
import os
import sys
import tempfile

from process import Measured, compile_first, measure

from railsite import DepotOptions, read_case
from railsite.studies.answer.wording import gap
from railsite.studies.guesses import study_options
from railsite.studies.kinds.catalogue import KINDS
from railsite.studies.kinds.values import NINE_SIZES

# Tönissen and Arts (2018), tables 5, 6 and 8 to 11: mean depots, millions a year, facility share in %.
PAPER: dict[str, dict[float | str, tuple[float, ...]]] = {
    "scale-economy": {
        0.21: (16.0, 16.1, 38.2),
        0.45: (14.3, 16.7, 39.3),
        0.75: (14.0, 17.1, 40.7),
        1.5: (12.6, 17.6, 41.3),
        3: (12.4, 18.6, 42.7),
    },
    "unplanned": {
        0: (12.4, 5.5, 83.5),
        0.25: (14.2, 8.2, 63.4),
        0.5: (14.6, 10.8, 50.1),
        0.75: (15.5, 13.4, 44.0),
        1: (16.2, 16.0, 38.6),
        2: (19.5, 26.3, 28.9),
        4: (24.5, 46.4, 21.9),
    },
    "sizes": {NINE_SIZES: (16.9, 16.4), "1/12": (21.4, 16.7), "1/3": (6.0, 19.7), "4/3": (2.0, 27.9)},
    "stock-types": {6: (16.3, 16.1), 1: (15.4, 14.2)},
    "interchange-budget": {0: (17.2, 17.0), 2: (16.8, 16.3)},
    "scenarios": {1: (14.7, 13.0), 128: (16.8, 15.6)},
}
TIMED = ("scale-economy", "unplanned", "explain", "guesses")  # with their default values


def railsite(*words: object) -> Measured:
    found = measure("-m", "railsite", *words, "--solver", "highs", "--json")
    if "error" in found.answer:
        sys.exit(found.answer["error"])
    return found


def run(part: str, network: str, *values: object) -> Measured:
    """In a store of its own, so that nothing is found there."""
    with tempfile.TemporaryDirectory() as home:
        os.environ["RAILSITE_HOME"] = home
        if part == "explain":
            return railsite("explain", railsite("solve", network).answer["run"])
        if part == "guesses":
            railsite("solve", network)
            part, values = "drivers", study_options(read_case(network), DepotOptions()).values
        return railsite("study", part, network, *(("--values", *values) if values else ()))


def print_row(*cells: object) -> None:
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def print_speed(part: str, found: Measured) -> None:
    rows = found.answer["sites" if part == "explain" else "rows"]
    proven = sum(row["status"] in ("optimal", "within_gap", "infeasible") for row in rows)
    print_row(part, len(rows), proven, f"{found.seconds:.0f}")


def print_beside_paper(kind: str, found: Measured) -> None:
    rows = found.answer["rows"]
    for row, (depots, cost, *share) in zip(rows, PAPER[kind].values(), strict=True):
        ours = ["no plan", "", "", ""]
        if row["cost"] is not None:
            money = f"{'≈ ' if row['within_gaps'] else ''}{row['cost'] / 1e6:.2f}"
            ours = [f"{row['depots']:.3g}", money, f"{row['facility_share']:.1%}", gap(row["gap"])]
        title, theirs = KINDS[kind].title if row is rows[0] else "", f"{share[0]}%" if share else ""
        print_row(title, row["label"], ours[0], depots, ours[1], cost, ours[2], theirs, ours[3])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--case", default="netherlands-2040", help="the network that is timed")
    parser.add_argument("--timed", nargs="*", choices=TIMED, default=TIMED)
    parser.add_argument("--paper", nargs="*", choices=PAPER, default=list(PAPER))
    args = parser.parse_args()
    compile_first()
    print("| Command | Rows | Proven | Seconds |\n|---|---:|---:|---:|")
    for part in args.timed:
        print_speed(part, run(part, args.case))
    print()
    print_row("Study", "Value", "Depots", "Paper", "Cost", "Paper", "Facility share", "Paper", "Our gap")
    print("|---|---|" + "---:|" * 7)
    for kind in args.paper:
        print_beside_paper(kind, run(kind, "netherlands", *PAPER[kind]))


if __name__ == "__main__":
    main()
