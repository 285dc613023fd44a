"""Seeded, railway-like cases of any size, for scale tests."""

from __future__ import annotations

import math
from collections import Counter
from dataclasses import dataclass
from numbers import Integral

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra, minimum_spanning_tree
from scipy.spatial import Delaunay

from railsite.arrays import Floats, Ints
from railsite.case.from_tables import case_from_tables
from railsite.case.model import Case
from railsite.errors import InputError

# Magnitudes follow the bundled Dutch network.
_SPACING_KM = 14.0
_TRACKS_PER_STATION = 1.25
_VISITS_PER_LINE = 30.0
_LARGEST_GROWTH = 0.15
_STOCK_TYPES = {"intercity": 5, "regional": 6}
_TYPICAL_KM = {"intercity": 140.0, "regional": 45.0}
_CENTRE_LAT, _CENTRE_LON, _KM_PER_DEGREE = 50.0, 15.0, 111.2

_Rows = list[dict[str, object]]


@dataclass(frozen=True)
class _Railway:
    points: Floats  # km east and north of the centre
    town_size: Floats  # from 0 to 1, with few large towns
    tracks: Ints  # one row of two stations per track
    km: Floats
    distance: Floats  # from each end station to every station
    ends: Ints  # the stations where lines may end, largest town first


@dataclass(frozen=True)
class _Line:
    name: str
    start: int
    end: int
    stock_class: str
    stock: str
    weight: float


def synthetic_case(
    *, lines: int = 100, sites: int = 55, stations: int | None = None, plans: int = 4, seed: int = 1
) -> Case:
    """An invented railway with `lines` lines in each of `plans` line plans and `sites` candidate sites.

    The network is connected and planar. Without `stations`, it grows with the lines and sites, so that
    visits and costs per line stay near those of the Dutch network. The same arguments give the same case.
    """
    for name, value, lowest in (
        ("lines", lines, 1),
        ("sites", sites, 2),
        ("plans", plans, 1),
        ("seed", seed, 0),
    ):
        _require_whole(name, value, lowest)
    if stations is None:
        stations = max(6, round(1.3 * lines), round(1.3 * sites))
    _require_whole("stations", stations, max(4, sites))

    rng = np.random.default_rng(seed)
    railway = _draw_railway(rng, stations, end_count=min(stations, max(3, sites, round(0.65 * lines))))
    today = [_draw_line(rng, railway, number) for number in range(lines)]
    tables = {
        "stations": _station_rows(rng, railway),
        "tracks": _track_rows(rng, railway),
        "lines": _line_rows(rng, railway, today, plans),
        "sites": _site_rows(rng, railway, today, sites),
    }
    return case_from_tables(tables, name=f"synthetic-{lines}-lines-{sites}-sites-seed-{seed}")


def _require_whole(name: str, value: int, lowest: int) -> None:
    if not isinstance(value, Integral) or value < lowest:
        raise InputError(f"{name} cannot be {value!r}. Give a whole number of at least {lowest}.")


def _station_id(station: int) -> str:
    return f"S{station + 1}"


def _draw_railway(rng: np.random.Generator, count: int, end_count: int) -> _Railway:
    points = _draw_points(rng, count)
    town_size = rng.random(count) ** 3
    tracks = _lay_tracks(rng, points, town_size)
    straight = np.linalg.norm(points[tracks[:, 0]] - points[tracks[:, 1]], axis=1)
    km = np.round(straight * rng.uniform(1.02, 1.15, len(tracks)), 2)
    # Lines end in large towns and where the rails do.
    is_buffer_stop = np.bincount(tracks.ravel(), minlength=count) == 1
    ends = np.argsort(-(town_size + 0.3 * is_buffer_stop))[:end_count]
    ends = ends[np.argsort(-town_size[ends])]
    graph = csr_array((km, tuple(tracks.T)), shape=(count, count))
    return _Railway(points, town_size, tracks, km, dijkstra(graph, directed=False, indices=ends), ends)


def _draw_points(rng: np.random.Generator, count: int) -> Floats:
    """Shaken cells of a round patch of grid, so that no two stations nearly coincide."""
    reach = math.isqrt(count) + 1
    cells = np.mgrid[-reach : reach + 1, -reach : reach + 1].reshape(2, -1).T
    nearest = np.argsort(np.linalg.norm(cells, axis=1) * rng.uniform(0.8, 1.2, len(cells)))[:count]
    return (cells[nearest] + rng.uniform(-0.4, 0.4, (count, 2))) * _SPACING_KM


def _lay_tracks(rng: np.random.Generator, points: Floats, town_size: Floats) -> Ints:
    """A spanning tree of the Delaunay triangulation, plus the links that save the longest detours."""
    count = len(points)
    triangles = Delaunay(points).simplices
    links = np.unique(np.sort(triangles[:, [0, 1, 1, 2, 0, 2]].reshape(-1, 2), axis=1), axis=0)
    length = np.linalg.norm(points[links[:, 0]] - points[links[:, 1]], axis=1)
    price = length * rng.uniform(0.8, 1.2, len(links)) / (1 + town_size[links].sum(axis=1))
    tree = minimum_spanning_tree(csr_array((price, tuple(links.T)), shape=(count, count))).tocoo()
    in_tree = {(min(pair), max(pair)) for pair in zip(tree.row.tolist(), tree.col.tolist(), strict=True)}
    built = np.array([(a, b) in in_tree for a, b in links.tolist()])

    for link in np.argsort(price):
        if built.sum() >= _TRACKS_PER_STATION * count:
            break
        if not built[link]:
            graph = csr_array((length[built], tuple(links[built].T)), shape=(count, count))
            start, end = links[link]
            built[link] = np.isinf(
                dijkstra(graph, directed=False, indices=start, limit=3 * length[link])[end]
            )
    return links[built].astype(np.int64)


def _draw_line(rng: np.random.Generator, railway: _Railway, number: int) -> _Line:
    """Large towns attract lines, so that many lines share an end station and can interchange there."""
    stock_class = "intercity" if rng.random() < 0.3 else "regional"
    pull = railway.town_size[railway.ends] ** 2 + 0.1
    origin = rng.choice(len(pull), p=pull / pull.sum())
    km = railway.distance[origin, railway.ends]
    misfit = np.log(np.maximum(km, 1) / _TYPICAL_KM[stock_class]) / 0.4
    chance = pull * (np.exp(-0.5 * misfit**2) + 1e-12) / np.maximum(km, _SPACING_KM)
    chance[origin] = 0
    target = rng.choice(len(pull), p=chance / chance.sum())
    stock = f"{stock_class} {rng.integers(_STOCK_TYPES[stock_class]) + 1}"
    weight = rng.choice([1, 2, 2, 2]) * (km[target] + 25)
    start, end = railway.ends[[origin, target]].tolist()
    return _Line(f"L{number + 1}", start, end, stock_class, stock, float(weight))


def _line_rows(rng: np.random.Generator, railway: _Railway, today: list[_Line], plans: int) -> _Rows:
    """Each later plan replaces a tenth of today's lines and has more visits than the plan before."""
    rows: _Rows = []
    for plan in range(plans):
        lines = list(today)
        if plan:
            for position in rng.choice(len(lines), math.ceil(len(lines) / 10), replace=False):
                lines[position] = _draw_line(rng, railway, plan * len(lines) + position)
        growth = 1 + _LARGEST_GROWTH * plan / max(1, plans - 1)
        scale = _VISITS_PER_LINE * len(lines) * growth / sum(line.weight for line in lines)
        rows += [
            {
                "plan": f"future {plan}" if plan else "today",
                "line": line.name,
                "from": _station_id(line.start),
                "to": _station_id(line.end),
                "stock": line.stock,
                "stock_class": line.stock_class,
                "planned_visits": round(line.weight * scale, 1),
            }
            for line in lines
        ]
    return rows


def _station_rows(rng: np.random.Generator, railway: _Railway) -> _Rows:
    lat = _CENTRE_LAT + railway.points[:, 1] / _KM_PER_DEGREE
    lon = _CENTRE_LON + railway.points[:, 0] / (_KM_PER_DEGREE * np.cos(np.radians(lat)))
    has_demand = railway.town_size >= np.median(railway.town_size)
    return [
        {
            "station": _station_id(station),
            "name": f"Station {station + 1}",
            "lat": round(float(lat[station]), 5),
            "lon": round(float(lon[station]), 5),
            "interchange_capacity": round(20 + 180 * size),
            "demand": math.ceil(30 * size * rng.uniform(0.4, 1)) if has_demand[station] else "",
        }
        for station, size in enumerate(railway.town_size.tolist())
    ]


def _track_rows(rng: np.random.Generator, railway: _Railway) -> _Rows:
    rows: _Rows = []
    for (start, end), km in zip(railway.tracks.tolist(), railway.km.tolist(), strict=True):
        urban = float(railway.town_size[[start, end]].mean())
        freight = round(60 * rng.random() ** 3)
        rows.append(
            {
                "from": _station_id(start),
                "to": _station_id(end),
                "km": km,
                "minutes": round(60 * km / rng.uniform(65, 110), 1),
                "passengers": round((2000 + 90_000 * urban) * rng.uniform(0.6, 1.4)),
                "freight": freight,
                "transit": round(freight * rng.uniform(0, 0.8)),
                "industry": int(rng.integers(1, 11)),
                "road_access": round(1 + 3 * urban + rng.random()),
            }
        )
    return rows


def _site_rows(rng: np.random.Generator, railway: _Railway, today: list[_Line], count: int) -> _Rows:
    """The busiest end stations. Land costs more in large towns."""
    lines_ending = Counter(station for line in today for station in (line.start, line.end))
    chosen = sorted(railway.ends.tolist(), key=lambda station: -lines_ending[station])[:count]
    # The cost is that of a depot for a third of all the work, which grows with the number of lines.
    scale = len(today) / 100
    rows: _Rows = []
    for station in sorted(chosen):
        land_price = float(railway.town_size[station] + rng.random()) / 2
        rows.append(
            {
                "station": _station_id(station),
                "annual_cost": round((700 + 900 * land_price) * scale) * 1000,
                "relief_cost": 1 + int(3 * land_price),
            }
        )
    return rows
