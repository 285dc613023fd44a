"""Times import-tracks from start to exit: python benchmarks/track_layers.py [--shared FOLDER]

Without the reference data, only the generated layer is timed.
"""

import argparse
import subprocess
import sys
import tempfile
from pathlib import Path

import geopandas as gpd
import numpy as np
import shapely
from process import measure

from railsite.case import case_from_tables, write_case


def write_grid(folder: Path, side: int = 32) -> tuple[Path, Path]:
    """Double track in 500 m pieces, on a grid of 15 km, with a station halfway along each side."""
    along = (np.arange(30 * (side - 1))[:, None] + np.linspace(0, 1, 8)) * 500
    sway = 300 * np.sin(along * np.pi / 7500)
    offsets = [15_000 * row + beside for row in range(side) for beside in (0, 5)]
    east = np.concatenate([np.stack([along, offset + sway], axis=-1) for offset in offsets])
    corner = np.array([4_100_000, 2_800_000])
    lines = shapely.linestrings(np.concatenate([east, east[..., ::-1]]) + corner)
    gpd.GeoDataFrame(geometry=lines, crs=3035).to_file(folder / "grid.gpkg")
    spots = 7500 * np.array(
        [(x, y) for x in range(2 * side - 1) for y in range(2 * side - 1) if not x % 2 * (y % 2)]
    )
    places = gpd.GeoSeries(shapely.points(spots + corner), crs=3035).to_crs(4326)
    stations = [{"station": f"s{n}", "lon": place.x, "lat": place.y} for n, place in enumerate(places)]
    tables = {"stations": stations, "tracks": [], "sites": [{"station": "s0", "annual_cost": 1}]}
    write_case(case_from_tables(tables), folder / "grid")
    return folder / "grid.gpkg", folder / "grid"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--shared", type=Path, default=Path(__file__).resolve().parents[2] / "shared")
    shared = parser.parse_args().shared
    with tempfile.TemporaryDirectory() as scratch:
        folder, gis, feeds = Path(scratch), shared / "data/gis", shared / "data/gtfs"
        imports: dict[str, tuple[object, ...]] = {}
        if gis.is_dir():
            maker = [
                sys.executable,
                str(shared / "tools/make_case.py"),
                str(folder / "nl"),
                "--scenarios",
                "8",
            ]
            subprocess.run(maker, check=True, capture_output=True)
            imports = {
                "ProRail, Dutch case": (gis / "nl-prorail.zip", folder / "nl"),
                "SNCF Réseau, TGV feed": (
                    gis / "fr-sncf-reseau.zip",
                    feeds / "fr-sncf-tgv.zip",
                    "--where=mnemo=EXPLOITE",
                ),
                "Cologne, DB feed": (gis / "de-cologne.osm.pbf", feeds / "de-db-fernverkehr-2019.zip"),
            }
        imports["Generated grid"] = write_grid(folder)
        print("| Layer and case | Nodes | Tracks | Seconds | Peak GB |\n|---|---:|---:|---:|---:|")
        for label, (layer, case, *flags) in imports.items():
            arguments = (layer, case, folder / "out", "--overwrite", "--json", *flags)
            run = measure("-m", "railsite", "import-tracks", *arguments)
            sizes = f"{run.answer['stations']:,} | {run.answer['tracks']:,}"
            print(f"| {label} | {sizes} | {run.seconds:.1f} | {run.peak_gb:.2f} |", flush=True)


if __name__ == "__main__":
    main()
