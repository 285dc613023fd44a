"""Rolling stock types and their classes (intercity, regional)."""

import re
from collections import Counter
from dataclasses import dataclass

import numpy as np

from railsite.arrays import Floats, Ints
from railsite.case import Case
from railsite.depots.terms import terms_of
from railsite.network.fleets import tractions


def _class_of(stock: str) -> str:
    numbered = re.fullmatch(r"(\D+?)[ _-]?\d", stock)
    return numbered[1] if numbered else ""


@dataclass(frozen=True, eq=False)
class Stock:
    names: tuple[str, ...]  # by fleet
    fleet: Ints  # by row of the lines table
    family: Ints  # likewise; only the fleets of one family swap lines or merge
    visit_work: Floats  # [planned or unplanned, fleet]: the capacity that one visit takes
    units_per_visit: Floats  # by fleet: the units that make one planned visit a year; 0 if unknown


def build_stock(case: Case) -> Stock:
    """A family is a class, split by power and gauge.

    Without a `stock_class`, IC1 and IC2 are of class IC, and all other names form one class.
    The `stock_types` setting keeps each family's commonest types and deals the rest out among them.
    """
    lines, stated = case.lines, {}
    if any(lines.stock_class):
        stated = {stock: name for stock, name in zip(lines.stock, lines.stock_class, strict=True) if name}
    uses, traction = Counter(lines.stock), tractions(case)
    family_of = {
        stock: (stated.get(stock) or _class_of(stock), *(tuple(sorted(words)) for words in traction[stock]))
        for stock in uses
    }
    most = int(case.settings.stock_types or len(family_of) or 1)
    codes: dict[str, tuple[int, int]] = {}
    names: list[str] = []
    for number, family in enumerate(sorted(set(family_of.values()))):
        members = sorted((s for s in family_of if family_of[s] == family), key=lambda s: (-uses[s], s))
        codes |= {stock: (len(names) + rank % most, number) for rank, stock in enumerate(members)}
        names += members[:most]
    order = {stock: position for position, stock in enumerate(codes)}
    table = np.array(list(codes.values()), dtype=np.int64).reshape(-1, 2)
    rows = table[np.fromiter(map(order.__getitem__, lines.stock), dtype=np.int64)]
    return Stock(tuple(names), rows[:, 0], rows[:, 1], *terms_of(case).visit_figures(names))
