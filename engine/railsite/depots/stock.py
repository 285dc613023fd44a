"""Rolling stock types and their classes (intercity, regional)."""

import re
from collections import Counter

import numpy as np

from railsite.arrays import Ints
from railsite.case import Case


def _class_of(stock: str, stated: str) -> str:
    numbered = re.fullmatch(r"(\D+?)[ _-]?\d", stock)
    return stated or (numbered[1] if numbered else "")


def stock_codes(case: Case) -> tuple[Ints, Ints]:
    """A type number and a class number for each row of the lines table.

    Without a `stock_class`, IC1 and IC2 are of class IC, and all other names form one class.
    The `stock_types` setting keeps each class's commonest types and deals the rest out among them.
    """
    pairs = list(zip(case.lines.stock, case.lines.stock_class, strict=True))
    class_of: dict[str, str] = {}
    for stock, stated in sorted(set(pairs)):  # a stated class sorts after a blank one, and so wins
        class_of[stock] = _class_of(stock, stated)
    classes = sorted(set(class_of.values()))
    uses = Counter(case.lines.stock)
    most = int(case.settings.stock_types or len(class_of) or 1)
    codes: dict[str, tuple[int, int]] = {}
    for number, name in enumerate(classes):
        members = sorted((s for s in class_of if class_of[s] == name), key=lambda s: (-uses[s], s))
        first = len(codes)
        codes |= {stock: (first + rank % most, number) for rank, stock in enumerate(members)}
    order = {stock: position for position, stock in enumerate(codes)}
    table = np.array(list(codes.values()), dtype=np.int64).reshape(-1, 2)
    rows = table[[order[stock] for stock in case.lines.stock]]
    return rows[:, 0], rows[:, 1]
