"""Times reading a case at one and ten times the usual size: python benchmarks/reading.py"""

import tempfile
import time
from pathlib import Path

from railsite.case import case_from_tables, case_to_tables, read_case, write_case


def write_plans(path: Path, plans: int) -> None:
    """The Dutch network with this many line plans of 100 lines."""
    tables = case_to_tables(read_case("netherlands"))
    today = tables["lines"][:100]
    tables["lines"] = [
        row | {"plan": f"p{plan}", "planned_visits": round(row["planned_visits"] + plan / 100, 2)}
        for plan in range(plans)
        for row in today
    ]
    write_case(case_from_tables(tables), path)


def seconds_to_read(path: Path, plans: int) -> float:
    write_plans(path, plans)
    read_case(path)  # so that imports are not timed
    start = time.perf_counter()
    read_case(path)
    return time.perf_counter() - start


def main() -> None:
    print("| Input | Usual size (s) | Ten times that (s) |\n|---|---:|---:|")
    with tempfile.TemporaryDirectory() as scratch:
        for label, name, plans in (
            ("CSV folder, 51,200 rows of lines", "csv", 512),
            ("Workbook, 2,000 rows of lines", "book.xlsx", 20),
        ):
            times = [seconds_to_read(Path(scratch, f"{scale}-{name}"), scale * plans) for scale in (1, 10)]
            print(f"| {label} | {times[0]:.2f} | {times[1]:.2f} |", flush=True)


if __name__ == "__main__":
    main()
