"""Reads a VRPLIB file as a case: its nodes are stations, and a straight track joins each pair."""

from __future__ import annotations

import os
from dataclasses import dataclass
from itertools import combinations
from pathlib import Path
from typing import Any

import numpy as np

from railsite.arrays import Floats
from railsite.case import Case, case_from_tables
from railsite.case.reading import limits
from railsite.case.reading.encoding import decode, guess_code_page, unicode_encoding
from railsite.errors import InputError, InputProblem
from railsite.trucks.vrp.distance_table import distance_table

SUFFIX = ".vrp"
MOST_NODES = 440  # all their pairs fit the tracks table
_KM_PER_DEGREE = 111.195
_LARGEST_DRAWING_KM = 200


@dataclass(frozen=True)
class VrpInstance:
    """`capacity` is None if the file gives none."""

    case: Case
    capacity: float | None


def is_plane(case: Case) -> bool:
    """Whether the case came from a VRPLIB file, whose coordinates are no place on earth."""
    return case.name.endswith(SUFFIX)


def read_vrp(path: str | os.PathLike[str], *, keep_depot: bool = False) -> VrpInstance:
    """Every node but the file's depot is a yard and a site. With `keep_depot`, that one is a site too."""
    file = Path(path)
    limits.check_bytes(file.stat().st_size, limits.CASE_BYTES, file.name)
    return parse_vrp(file.read_bytes(), file.name, keep_depot=keep_depot)


def parse_vrp(data: bytes, name: str, *, keep_depot: bool = False) -> VrpInstance:
    fields, numbers = _parse(decode(data, unicode_encoding(data) or guess_code_page(data)))
    demand = _section(fields, numbers, "demand", 1)
    nodes = list(demand)
    if fields.get("dimension", len(nodes)) != len(nodes):
        message = f"DIMENSION is {fields['dimension']}, but the section has {len(nodes)} nodes."
        raise _bad("demand", message, "Give every node one row, or correct DIMENSION.")
    if len(nodes) > MOST_NODES:
        raise InputError(f"The file has {len(nodes):,} nodes; the limit is {MOST_NODES}.")
    for row, node in enumerate(nodes, 1):
        if demand[node][0] < 0:
            raise _bad("demand", f"Node {node} has a negative demand.", "Give zero or more.", row)
    depots = _depots(fields, demand)
    kept = [place for place, node in enumerate(nodes) if keep_depot or node not in depots]
    if not any(demand[node][0] for node in nodes if node not in depots):
        raise _bad("demand", "No node but the depot has demand.", "Give the yards their demand.")
    points, distance = _geometry(fields, numbers, nodes)
    points = points[kept] - (points[kept].min(axis=0) + points[kept].max(axis=0)) / 2
    # Drawn at sea, around 0° north and 0° east, where a degree is as long in both directions.
    points /= _KM_PER_DEGREE * max(1, np.ptp(points, axis=0).max() / _LARGEST_DRAWING_KM)
    ids = [str(node) for node in nodes]
    loads = [0.0 if node in depots else demand[node][0] for node in nodes]
    tables = {
        "stations": [
            {"station": ids[at], "lat": north, "lon": east, "demand": loads[at]}
            for at, (east, north) in zip(kept, points.tolist(), strict=True)
        ],
        "tracks": [{"from": ids[a], "to": ids[b], "km": distance[a, b]} for a, b in combinations(kept, 2)],
        "sites": [{"station": ids[at], "annual_cost": 0} for at in kept],
    }
    return VrpInstance(case_from_tables(tables, Path(name).stem + SUFFIX), _capacity(fields))


def _bad(section: str, message: str, remedy: str, row: int | None = None) -> InputError:
    return InputError(InputProblem(message, remedy, f"{section.upper()}_SECTION", row))


def _parse(text: str) -> tuple[dict[str, Any], dict[str, list[list[str]]]]:
    """The file as vrplib reads it, and each section's rows as written.

    vrplib drops the node numbers, and knows only two layouts of a distance table, so it does not get that.
    """
    from vrplib.parse import parse_vrplib
    from vrplib.parse.parse_utils import text2lines
    from vrplib.parse.parse_vrplib import group_specifications_and_sections

    try:
        heading, sections = group_specifications_and_sections(text2lines(text))
        named = {title.strip(" :").removesuffix("_SECTION").lower(): lines for title, *lines in sections}
        others = [line for lines in sections if "EDGE_WEIGHT" not in lines[0].upper() for line in lines]
        fields = parse_vrplib("\n".join(heading + others), compute_edge_weights=False)
    except (ValueError, RuntimeError, TypeError, LookupError, OverflowError) as error:
        raise InputError(
            f"This cannot be read as a VRPLIB file ({str(error)[:120].rstrip('.')}). It needs lines such as "
            "CAPACITY : 100, then a NODE_COORD_SECTION, a DEMAND_SECTION and a DEPOT_SECTION of numbers."
        ) from None
    return fields, {name: [line.split() for line in lines] for name, lines in named.items()}


def _section(
    fields: dict[str, Any], written: dict[str, list[list[str]]], name: str, width: int
) -> dict[int, list[float]]:
    form = f"Write one row per node: its number, then {'x and y' if width == 2 else 'its demand'}."
    if not written.get(name):
        raise _bad(name, "The section is missing or empty.", form)
    values: dict[int, list[float]] = {}
    for row, (cells, parsed) in enumerate(zip(written[name], fields[name], strict=True), 1):
        try:
            node, numbers = int(cells[0]), np.array(parsed, dtype=np.float64).reshape(width)
            if not (np.abs(numbers) <= 1e12).all():
                raise ValueError
        except (ValueError, OverflowError):
            raise _bad(name, f"{' '.join(cells)[:60]!r} cannot be read.", form, row) from None
        if node in values:
            raise _bad(name, f"Node {node} is listed twice.", form, row)
        values[node] = numbers.tolist()
    return values


def _depots(fields: dict[str, Any], demand: dict[int, list[float]]) -> set[int]:
    if "depot" not in fields:
        first = next(iter(demand))
        return set() if demand[first][0] else {first}
    depots = set((np.ravel(fields["depot"]) + 1).tolist())  # vrplib counts from 0
    if unknown := depots - set(demand):
        raise _bad("depot", f"There is no node {min(unknown)}.", "Give the depot's node number, then -1.")
    return depots


def _geometry(
    fields: dict[str, Any], written: dict[str, list[list[str]]], nodes: list[int]
) -> tuple[Floats, Floats]:
    """Where to draw the nodes, and the distances between them."""
    kind = str(fields.get("edge_weight_type", "EXPLICIT" if "edge_weight" in written else "EUC_2D")).upper()
    if kind == "EXPLICIT":
        if not written.get("edge_weight"):
            raise _bad("edge_weight", "The section is missing or empty.", "Give the table of distances.")
        table = distance_table(
            written["edge_weight"], str(fields.get("edge_weight_format", "")), sorted(nodes)
        )
        rank = np.argsort(np.argsort(nodes))
        distance = table[np.ix_(rank, rank)]
        return _drawing(distance), distance
    if kind not in ("EUC_2D", "EXACT_2D", "CEIL_2D", "FLOOR_2D"):
        raise InputError(
            f"EDGE_WEIGHT_TYPE {kind[:40]} is not supported. Use EUC_2D with a NODE_COORD_SECTION, "
            "or EXPLICIT with an EDGE_WEIGHT_SECTION."
        )
    places = _section(fields, written, "node_coord", 2)
    if odd := set(places) ^ set(nodes):
        message = f"Node {min(odd)} needs both coordinates and a demand, and has only one of them."
        raise _bad("demand" if min(odd) in places else "node_coord", message, "Add its row.")
    points = np.array([places[node] for node in nodes])
    return points, np.linalg.norm(points[:, None] - points, axis=2)


def _drawing(distance: Floats) -> Floats:
    """Classical scaling: the points whose distances are most like the table's."""
    size = len(distance)
    centring = np.eye(size) - 1 / size
    spread, axes = np.linalg.eigh(-centring @ distance**2 @ centring / 2)
    return np.asarray(axes[:, [-1, -2 % size]] * np.sqrt(np.maximum(spread[[-1, -2 % size]], 0)))


def _capacity(fields: dict[str, Any]) -> float | None:
    capacity = fields.get("capacity")
    if capacity is not None and not (isinstance(capacity, int | float) and 0 < capacity <= 1e15):
        raise InputError(f"CAPACITY cannot be {str(capacity)[:40]!r}. Give one number above zero.")
    return None if capacity is None else float(capacity)
