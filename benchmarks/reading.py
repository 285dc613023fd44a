"""Times importing, checking and solving GTFS feeds, and reading at one and ten times the usual size.

python benchmarks/reading.py FOLDER_OF_FEEDS [--no-solve] [--huge]
"""

import argparse
import io
import json
import sys
import tempfile
import time
import zipfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import psutil

from railsite.case import case_from_tables, case_to_tables, read_case, write_case
from railsite.importers.gtfs import import_gtfs

MB = 2**20


def command(*arguments: object) -> tuple[float, float, dict]:
    """Seconds including start-up, the highest memory seen in MB, and the JSON answer."""
    line = [sys.executable, "-m", "railsite", *map(str, arguments), "--json"]
    start, peak = time.perf_counter(), 0
    with tempfile.TemporaryFile() as output, tempfile.TemporaryFile() as errors:
        process = psutil.Popen(line, stdout=output, stderr=errors)
        while process.poll() is None:
            peak = max(peak, process.memory_info().rss)
            time.sleep(0.02)
        output.seek(0)
        errors.seek(0)
        if process.returncode:
            sys.exit(f"{' '.join(line)} failed:\n{errors.read().decode(errors='replace')}")
        return time.perf_counter() - start, peak / MB, json.load(output)


def time_feeds(feeds: list[Path], scratch: Path, solve: bool) -> None:
    print("| Feed | Stations | Lines | Sites | Import (s) | Check (s) | Solve to 5% (s) | Gap |")
    print("|---|" + "---:|" * 7)
    for feed in feeds:
        out = scratch / feed.stem
        importing, _, case = command("import-gtfs", feed, out)
        cells = [feed.stem, case["stations"], case["lines"], case["sites"], f"{importing:.1f}"]
        cells += [f"{command('check', out)[0]:.1f}", "", ""]
        if solve:
            solving, _, plan = command(
                "solve", out, "--gap", 0.05, "--time-limit", 60, "--no-save", "--fresh"
            )
            cells[-2:] = f"{solving:.1f}", f"{plan['gap']:.1%}"
        print("|", " | ".join(map(str, cells)), "|", flush=True)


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


def write_feed(path: Path, trips: int, days: int = 10) -> None:
    """Trips of 20 stops on a grid of 100 routes. Each runs on one of the `days`."""
    stops = [(route, stop) for route in range(100) for stop in range(20)]
    files = {
        "stops": ["stop_id,stop_name,stop_lat,stop_lon"]
        + [f"station:{r}:{s},Station {r}-{s},{45 + r / 20},{5 + s / 10}" for r, s in stops],
        "routes": ["route_id,route_type", *(f"{route},2" for route in range(100))],
        "calendar_dates": ["service_id,date,exception_type", *(f"{d},203001{d + 10},1" for d in range(days))],
        "trips": [
            "route_id,service_id,trip_id",
            *(f"{t % 100},{t // 100 % days},trip:{t:012}" for t in range(trips)),
        ],
    }
    calls = [
        "".join(
            f"@,{6 + s // 2}:{s % 2 * 3}0:00,{6 + s // 2}:{s % 2 * 3}1:00,station:{r}:{s},{s}\n"
            for s in range(20)
        )
        for r in range(100)
    ]
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, rows in files.items():
            archive.writestr(f"{name}.txt", "\n".join(rows))
        with io.TextIOWrapper(archive.open("stop_times.txt", "w", force_zip64=True), "utf-8") as text:
            text.write("trip_id,arrival_time,departure_time,stop_id,stop_sequence\n")
            text.writelines(calls[trip % 100].replace("@", f"trip:{trip:012}") for trip in range(trips))


def timed(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def time_sizes(scratch: Path) -> None:
    print("\n| Input | Usual size (s) | Ten times that (s) |\n|---|---:|---:|")
    for label, name, write, size, read in (
        ("CSV folder, 51,200 rows of lines", "csv", write_plans, 512, read_case),
        ("Workbook, 2,000 rows of lines", "book.xlsx", write_plans, 20, read_case),
        ("GTFS, 400,000 stop times", "feed.zip", write_feed, 20_000, import_gtfs),
    ):
        paths = [scratch / f"{scale}-{name}" for scale in (1, 10)]
        write(paths[0], size)
        write(paths[1], 10 * size)
        read(paths[0])  # so that imports are not timed
        print(
            f"| {label} |", " | ".join(f"{timed(partial(read, path)):.2f}" for path in paths), "|", flush=True
        )


def time_huge_feed(scratch: Path) -> None:
    write_feed(path := scratch / "huge.zip", 1_100_000, days=1)
    with zipfile.ZipFile(path) as archive:
        size = archive.getinfo("stop_times.txt").file_size / MB
    seconds, peak, _ = command("import-gtfs", path, scratch / "huge")
    print(f"\n{size:,.0f} MB of stop times, all on one day: {seconds:.0f} s, {peak:,.0f} MB of memory.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("feeds", type=Path, help="a folder of GTFS zips")
    parser.add_argument("--no-solve", action="store_true", help="only import and check")
    parser.add_argument("--huge", action="store_true", help="also import a feed with 1 GB of stop times")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        time_feeds(sorted(args.feeds.glob("*.zip")), Path(scratch), not args.no_solve)
        time_sizes(Path(scratch))
        if args.huge:
            time_huge_feed(Path(scratch))


if __name__ == "__main__":
    main()
