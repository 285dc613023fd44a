"""Times the whole relief-train front: python benchmarks/relief.py [SECONDS_PER_SOLVE]"""

import sys
from dataclasses import replace

import numpy as np

from railsite.case import Case, case_from_tables, case_to_tables, read_case
from railsite.case.synthetic import synthetic_case
from railsite.relief import ReliefOptions, solve
from railsite.relief.suggestions import suggest_options

TRACKS, SITES = 446, 24  # the size of the network in the paper


def paper_sized(junctions: int, seed: int, total_km: float) -> Case:
    """A synthetic railway whose longest tracks are halved until there are 446. Every site costs 1."""
    tables = case_to_tables(synthetic_case(lines=30, sites=SITES, stations=junctions, plans=1, seed=seed))
    stations, tracks = {row["station"]: row for row in tables["stations"]}, tables["tracks"]
    random = np.random.default_rng(seed)
    while len(tracks) < TRACKS:
        track, halt = max(tracks, key=lambda row: row["km"]), f"H{len(tracks)}"
        ends = stations[track["from"]], stations[track["to"]]
        stations[halt] = {"station": halt} | {
            axis: (ends[0][axis] + ends[1][axis]) / 2 for axis in ("lat", "lon")
        }
        track["km"] /= 2
        tracks.append(track | {"from": halt})
        track["to"] = halt
    stretch = total_km / sum(track["km"] for track in tracks)
    for track in tracks:
        track |= {
            "km": track["km"] * stretch,
            "minutes": None,
            "road_access": random.choice([0.1, 0.4, 0.7, 1]),
        }
    sites = [site | {"relief_cost": 1} for site in tables["sites"]]
    return case_from_tables({"stations": list(stations.values()), "tracks": tracks, "sites": sites})


def main(seconds: float) -> None:
    long_lines, mesh, dutch = paper_sized(34, 1, 10_000), paper_sized(340, 1, 7_000), read_case("netherlands")
    trials = [
        ("Long lines", long_lines, ReliefOptions(budget=16, full_minutes=120, zero_minutes=300)),
        ("Long lines", long_lines, ReliefOptions(budget=10, full_minutes=120, zero_minutes=300)),
        ("Dense mesh", mesh, ReliefOptions(budget=16, full_minutes=40, zero_minutes=100)),
        ("Dense mesh", mesh, ReliefOptions(budget=10, full_minutes=40, zero_minutes=100)),
        ("`netherlands`", dutch, suggest_options(dutch)),
        ("`netherlands`", dutch, replace(suggest_options(dutch), budget=12)),
    ]
    print(
        "| Network | Tracks | Sites | Budget | Cover (min) | Plans | `auto` takes | AUGMECON2, HiGHS | Tree |"
    )
    print("|---|--:|--:|--:|--:|--:|---|--:|--:|")
    for name, case, options in trials:
        results = [
            solve(case, replace(options, method=method, solver="highs", time_limit=seconds))
            for method in ("augmecon2", "tree")
        ]
        if all(result.complete for result in results):
            np.testing.assert_allclose(*(result.front.objectives for result in results))
        times = [f"{r.info.seconds:.1f} s" if r.complete else f"over {seconds:g} s" for r in results]
        plans = next((len(result.front.plans) for result in results if result.complete), "?")
        automatic = solve(case, replace(options, time_limit=0)).method
        cover = f"{options.full_minutes:g}–{options.zero_minutes:g}"
        cells = [name, len(case.tracks.km), len(case.sites.station), f"{options.budget:g}", cover]
        print("|", " | ".join(map(str, [*cells, plans, automatic, *times])), "|", flush=True)


if __name__ == "__main__":
    main(float(sys.argv[1]) if len(sys.argv) > 1 else 20)
