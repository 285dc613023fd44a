"""An EDGE_WEIGHT_SECTION in any of TSPLIB's layouts. Where its lines break does not matter."""

import math

import numpy as np

from railsite.arrays import Floats
from railsite.errors import InputError, InputProblem

# Whether the numbers fill the upper triangle row by row, and whether with the diagonal. In a symmetric
# table, the columns of one triangle are the rows of the other.
_TRIANGLES = {
    "UPPER_ROW": (True, False),
    "LOWER_COL": (True, False),
    "LOWER_ROW": (False, False),
    "UPPER_COL": (False, False),
    "UPPER_DIAG_ROW": (True, True),
    "LOWER_DIAG_COL": (True, True),
    "LOWER_DIAG_ROW": (False, True),
    "UPPER_DIAG_COL": (False, True),
}
_FULL = "FULL_MATRIX"


def distance_table(rows: list[list[str]], layout: str, nodes: list[int]) -> Floats:
    """A row and a column for each of `nodes`, which are in rising order. The diagonal is ignored."""
    size, layout = len(nodes), layout.upper()
    cells = [(number, cell) for number, row in enumerate(rows, 1) for cell in row]
    if not layout and len(cells) == size * size:
        layout = _FULL
    where = np.argwhere(_filled(layout, size))
    if len(cells) != len(where):
        fitting = [name for name in (_FULL, *_TRIANGLES) if _filled(name, size).sum() == len(cells)]
        hint = f", or correct EDGE_WEIGHT_FORMAT: that many fit {', '.join(fitting)}" if fitting else ""
        message = f"{layout} for {size:,} nodes takes {len(where):,} numbers, and there are {len(cells):,}."
        raise _bad(message, f"Give one distance for each place in the table{hint}.")
    table = np.zeros((size, size))
    for (a, b), (row, cell) in zip(where.tolist(), cells, strict=True):
        distance = table[a, b] = 0 if a == b else _distance(cell, row)
        if layout != _FULL:
            table[b, a] = distance
        elif b < a and distance != table[b, a]:
            message = f"From node {nodes[a]} to {nodes[b]} is {cell}, but back is {table[b, a]:.12g}."
            raise _bad(message, "Give a symmetric table: the same distance in both directions.", row)
    return table


def _filled(layout: str, size: int) -> np.ndarray:
    if layout == _FULL:
        return np.ones((size, size), dtype=bool)
    if layout not in _TRIANGLES:
        found = f"cannot be {layout[:40]!r}" if layout else "is missing"
        raise _bad(f"EDGE_WEIGHT_FORMAT {found}.", f"Give one of {_FULL}, {', '.join(_TRIANGLES)}.")
    is_upper, has_diagonal = _TRIANGLES[layout]
    lower = np.tri(size, k=0 if has_diagonal else -1, dtype=bool)
    return lower.T if is_upper else lower


def _distance(cell: str, row: int) -> float:
    try:
        distance = float(cell)
    except ValueError:
        distance = math.nan
    if not 0 <= distance <= 1e12:
        raise _bad(f"{cell[:40]!r} is not a distance.", "Give a number of zero or more, such as 12.5.", row)
    return distance


def _bad(message: str, remedy: str, row: int | None = None) -> InputError:
    return InputError(InputProblem(message, remedy, "EDGE_WEIGHT_SECTION", row))
