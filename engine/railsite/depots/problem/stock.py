"""Rolling stock types and their classes (intercity, regional)."""

import re
from collections import Counter

import numpy as np

from railsite.arrays import Ints
from railsite.case import Case


def _class_of(stock: str) -> str:
    numbered = re.fullmatch(r"(\D+?)[ _-]?\d", stock)
    return numbered[1] if numbered else ""


def stock_codes(case: Case) -> tuple[Ints, Ints]:
    """A type number and a class number for each row of the lines table.

    Without a `stock_class`, IC1 and IC2 are of class IC, and all other names form one class.
    The `stock_types` setting keeps each class's commonest types and deals the rest out among them.
    """
    lines, stated = case.lines, {}
    if any(lines.stock_class):
        stated = {stock: name for stock, name in zip(lines.stock, lines.stock_class, strict=True) if name}
    uses = Counter(lines.stock)
    class_of = {stock: stated.get(stock) or _class_of(stock) for stock in uses}
    most = int(case.settings.stock_types or len(class_of) or 1)
    codes: dict[str, tuple[int, int]] = {}
    for number, name in enumerate(sorted(set(class_of.values()))):
        members = sorted((s for s in class_of if class_of[s] == name), key=lambda s: (-uses[s], s))
        first = len(codes)
        codes |= {stock: (first + rank % most, number) for rank, stock in enumerate(members)}
    order = {stock: position for position, stock in enumerate(codes)}
    table = np.array(list(codes.values()), dtype=np.int64).reshape(-1, 2)
    rows = table[np.fromiter(map(order.__getitem__, lines.stock), dtype=np.int64)]
    return rows[:, 0], rows[:, 1]
