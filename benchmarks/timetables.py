"""Times importing GTFS feeds in railway terms and solving them to 1%, and importing a large made-up one.

python benchmarks/timetables.py FOLDER_OF_FEEDS [--stop-times 4000000]
"""

import argparse
import csv
import io
import statistics
import tempfile
import zipfile
from pathlib import Path

from process import Measured, compile_first, measure, solve

ROUTES, STOPS = 100, 20
TARGET_SECONDS, TARGET_GB = 15, 1


def import_feed(feed: Path, out: Path) -> Measured:
    return measure("-m", "railsite", "import-gtfs", feed, out, "--roads", "--json")


def time_feeds(feeds: list[Path], scratch: Path) -> None:
    print("| Feed | Stations | Lines | Import (s) | Solve (s) | Gap | GB | Depots (roads) |")
    print("|---|" + "---:|" * 6 + "---|")
    seconds, missed = [], []
    for feed in feeds:
        case = scratch / feed.stem
        imported = import_feed(feed, case)
        solved = solve(case, "--gap", 0.01, "--time-limit", 60, "--no-save")
        gap, peak = solved.answer["gap"], max(imported.peak_gb, solved.peak_gb)
        seconds.append(imported.seconds + solved.seconds)
        if seconds[-1] > TARGET_SECONDS or peak > TARGET_GB or gap > 0.01 + 1e-9:
            missed.append(feed.stem)
        print(
            f"| {feed.stem} | {imported.answer['stations']:,} | {imported.answer['lines']} "
            f"| {imported.seconds:.1f} | {solved.seconds:.1f} | {gap:.1%} | {peak:.2f} "
            f"| {depots(case, solved)} |",
            flush=True,
        )
    if seconds:
        print(f"\nImport and solve: median {statistics.median(seconds):.1f} s, slowest {max(seconds):.1f} s.")
        print(f"Over 1%, {TARGET_SECONDS} s or {TARGET_GB} GB: {', '.join(missed) or 'none'}.")


def depots(case: Path, solved: Measured) -> str:
    with (case / "stations.csv").open(encoding="utf-8-sig", newline="") as file:
        names = {row["station"]: row["name"] for row in csv.DictReader(file)}
    return ", ".join(f"{names[depot['station']]} ({depot['roads']})" for depot in solved.answer["depots"])


def write_feed(path: Path, trips: int) -> None:
    """Parallel routes, whose trips all run on one day and leave a second apart."""
    stops = [(route, stop) for route in range(ROUTES) for stop in range(STOPS)]
    files = {
        "stops": ["stop_id,stop_name,stop_lat,stop_lon"]
        + [f"station:{r}:{s},Station {r}-{s},{45 + r / 20},{5 + s / 10}" for r, s in stops],
        "routes": ["route_id,route_type", *(f"{route},2" for route in range(ROUTES))],
        "calendar_dates": ["service_id,date,exception_type", "day,20300110,1"],
        "trips": ["route_id,service_id,trip_id", *(f"{t % ROUTES},day,trip:{t:012}" for t in range(trips))],
    }
    clock = [f"{s // 3600}:{s // 60 % 60:02}:{s % 60:02}" for s in range(trips // ROUTES + 600 * STOPS)]
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, rows in files.items():
            archive.writestr(f"{name}.txt", "\n".join(rows))
        with io.TextIOWrapper(archive.open("stop_times.txt", "w", force_zip64=True), "utf-8") as text:
            text.write("trip_id,arrival_time,departure_time,stop_id,stop_sequence\n")
            for trip in range(trips):
                times = enumerate(clock[trip // ROUTES :: 600][:STOPS])
                text.write(
                    "".join(f"trip:{trip:012},{t},{t},station:{trip % ROUTES}:{s},{s}\n" for s, t in times)
                )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("feeds", type=Path, help="a folder of GTFS zips")
    parser.add_argument("--stop-times", type=int, default=4_000_000, help="of the made-up feed; 0 skips it")
    args = parser.parse_args()
    compile_first()
    with tempfile.TemporaryDirectory() as scratch:
        time_feeds(sorted(args.feeds.glob("*.zip")), Path(scratch))
        if args.stop_times:
            write_feed(feed := Path(scratch) / "made-up.zip", args.stop_times // STOPS)
            large = import_feed(feed, Path(scratch) / "made-up")
            print(f"\n{args.stop_times:,} stop times: {large.seconds:.0f} s and {large.peak_gb:.1f} GB.")


if __name__ == "__main__":
    main()
