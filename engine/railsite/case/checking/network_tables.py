"""Reads the stations, the tracks and the lines."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from railsite.arrays import Ints
from railsite.case.checking.cells import Cells, clean_id
from railsite.case.checking.courses import read_courses
from railsite.case.checking.register import Register
from railsite.case.checking.traction import Words
from railsite.case.model import Lines, Stations, Tracks
from railsite.case.reading import limits
from railsite.case.reading.raw import BadCell, quoted
from railsite.case.schema import DEFAULT_PLAN
from railsite.errors import InputProblem


def read_stations(cells: Cells) -> Stations:
    ids = cells.texts("station")
    cells.report_repeats(ids, "station", lambda i: f"Station {quoted(ids[i])}")
    names = tuple(name or key for name, key in zip(cells.texts("name"), ids, strict=True))
    return Stations(tuple(ids), names, *map(cells.numbers, ("lat", "lon", "interchange_capacity", "demand")))


def read_tracks(cells: Cells, known: Register, stations: Stations, words: Words) -> Tracks:
    start, end = cells.references("from", known), cells.references("to", known)
    numbers = {name: cells.numbers(name) for name, column in cells.schema.items() if column.kind == "number"}
    tracks = Tracks(
        start,
        end,
        **numbers,
        power=words["power"],
        gauge=words["gauge"],
        geometry=read_courses(cells, stations, start, end),
    )
    first: dict[frozenset[int], int] = {}
    parallel = []
    for index, (a, b) in enumerate(zip(start.tolist(), end.tolist(), strict=True)):
        if a == b >= 0:
            message = f"The track starts and ends at {quoted(known.names[a])}."
            cells.report(index, "to", message, "Give its other end, or remove the row.")
        elif (earlier := first.setdefault(frozenset((a, b)), index)) != index and min(a, b) >= 0:
            parallel.append((index, earlier))
    for index, earlier in parallel[:1]:
        more = f" {len(parallel) - 1:,} more rows are like it." if len(parallel) > 1 else ""
        message = f"Row {cells.table.rows[earlier]} joins the same stations. Trains take the shorter.{more}"
        cells.warn(index, "to", message, "One row serves both directions.")
    return tracks


def read_lines(cells: Cells, known: Register) -> Lines:
    plans, plan, ids = read_line_keys(cells)
    stock = read_stock(cells)
    planned, unplanned = cells.numbers("planned_visits"), cells.numbers("unplanned_visits")
    return Lines(
        plans,
        plan,
        ids,
        cells.references("from", known),
        cells.references("to", known),
        read_via(cells, known),
        stock,
        tuple(cells.texts("stock_class")),
        planned,
        np.where(np.isnan(unplanned), planned, unplanned),
    )


def read_line_keys(cells: Cells, listed: Sequence[str] = ()) -> tuple[tuple[str, ...], Ints, tuple[str, ...]]:
    """The plans' names, unless a plans table has `listed` them, then each row's plan and line."""
    named = cells.texts("plan")
    if listed:
        plans = tuple(listed)
        plan = np.where(
            np.array(named, dtype=object) == "", 0, cells.references("plan", Register("plan", "plans", plans))
        )
    else:
        today = (named[0] if named else "") or DEFAULT_PLAN
        plans = tuple(dict.fromkeys(plan or today for plan in dict.fromkeys(named)))
        position = {"": 0} | {plan: place for place, plan in enumerate(plans)}
        plan = np.array(list(map(position.__getitem__, named)), dtype=np.int64)
    if len(plans) > limits.PLANS:
        message = f"There are {len(plans):,} line plans; the limit is {limits.PLANS:,}."
        cells.findings.add(InputProblem(message, "Remove some.", "lines", column="plan"))
    ids = cells.texts("line")
    code = {line: place for place, line in enumerate(dict.fromkeys(ids))}
    line = np.array(list(map(code.__getitem__, ids)), dtype=np.int64)
    keys = np.where(
        (line == code.get("", -1)) | (plan < 0), -1 - np.arange(len(ids)), plan * len(code) + line
    )
    cells.report_repeats(
        keys.tolist(), "line", lambda i: f"Line {quoted(ids[i])} in plan {quoted(plans[plan[i]])}"
    )
    return plans, plan, tuple(ids)


def read_stock(cells: Cells) -> tuple[str, ...]:
    stock = cells.texts("stock")
    spellings: dict[str, str] = {}
    for kind in dict.fromkeys(stock):
        if (other := spellings.setdefault(kind.casefold(), kind)) != kind:
            message = f"{quoted(kind)} and {quoted(other)} count as two stock types."
            cells.warn(stock.index(kind), "stock", message, "If they are one, spell them the same.")
    return tuple(stock)


def read_via(cells: Cells, known: Register) -> tuple[tuple[int, ...], ...]:
    def read(cell: Any) -> tuple[int, ...]:
        stops, errors = [], []
        text = clean_id(cell)
        for key in [text] if text in known.position else filter(None, map(clean_id, text.split(">"))):
            try:
                stops.append(known.find(key))
            except BadCell as error:
                errors.append(error.args)
        if errors:
            hint = " Separate stations by >." if ">" not in text and set(text) & set(",;|- ") else ""
            raise BadCell(" ".join(message for message, _ in errors[:10]), errors[0][1] + hint)
        return tuple(stops)

    return tuple(cells.convert("via", read, (-1,)))
