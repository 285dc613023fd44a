"""Reads the lines, and writes out in full each plan that is given as changes to another."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from graphlib import TopologicalSorter
from typing import Any, NamedTuple

import numpy as np

from railsite.case.checking.cells import Cells
from railsite.case.checking.network_tables import read_line_keys, read_stock, read_via
from railsite.case.checking.register import Register
from railsite.case.model import Lines
from railsite.case.railway.written import Traffic, WrittenLines, WrittenPlans
from railsite.case.reading import limits
from railsite.case.reading.raw import nearest, quoted
from railsite.errors import InputError, InputProblem

_AMOUNTS = ("trains_per_day", "planned_visits", "unplanned_visits")


class _Line(NamedTuple):
    row: int = -1  # the last that was written for it
    replaced_in: int = -1  # the plan that gave it its stock, if a row did not
    start: int = -1
    end: int = -1
    via: tuple[int, ...] = ()
    stock: str = ""
    stock_class: str = ""
    trains_per_day: float = math.nan
    planned_visits: float = math.nan
    unplanned_visits: float = math.nan


@dataclass(frozen=True)
class WrittenOut:
    """The visits of `lines` and the km of `traffic` are yet to be computed."""

    lines: Lines
    traffic: Traffic
    row: list[int]  # by line: its position in the lines table
    replaced_in: list[int]  # the plan that replaced its fleet, or -1


def read_lines(cells: Cells, known: Register, plans: Sequence[str]) -> tuple[tuple[str, ...], WrittenLines]:
    """With the names of the plans, which are the lines' own if there is no plans table."""
    names, plan, ids = read_line_keys(cells, plans)
    for needed in (("from",), ("to",), ("stock",), ("trains_per_day", "planned_visits")):
        if cells.size and cells.table.columns.keys().isdisjoint(needed):
            cells.report_missing(needed[0])
    ends = cells.references("from", known), cells.references("to", known)
    stock = read_stock(cells), tuple(cells.texts("stock_class"))
    return names, WrittenLines(
        plan, ids, *ends, read_via(cells, known), *stock, *map(cells.numbers, _AMOUNTS)
    )


def write_out(
    names: tuple[str, ...], written: WrittenLines, plans: WrittenPlans | None, cells: Cells, plan_cells: Cells
) -> WrittenOut:
    """A table with a wrong cell gives no lines: what followed from that cell would only mislead."""
    by_plan: dict[int, dict[str, _Line]] = {}
    if not cells.has_problems and not plan_cells.has_problems:
        by_plan = _PlanWriter(names, written, plans, cells, plan_cells).write()
    found = [
        (plan, name, line)
        for plan in sorted(by_plan)
        for name, line in by_plan[plan].items()
        if line.trains_per_day != 0
    ]
    if cells.has_problems or plan_cells.has_problems:
        found = []
    column: dict[str, list[Any]] = {
        name: [line[place] for _, _, line in found] for place, name in enumerate(_Line._fields)
    }
    lines = Lines(
        names,
        np.array([plan for plan, _, _ in found], dtype=np.int64),
        tuple(name for _, name, _ in found),
        np.array(column["start"], dtype=np.int64),
        np.array(column["end"], dtype=np.int64),
        tuple(column["via"]),
        tuple(column["stock"]),
        tuple(column["stock_class"]),
        *np.ones((2, len(found))),
    )
    trains, planned, unplanned = (np.array(column[name], dtype=float) for name in _AMOUNTS)
    traffic = Traffic(trains, planned, unplanned, np.zeros(len(found)))
    return WrittenOut(lines, traffic, column["row"], column["replaced_in"])


class _PlanWriter:
    """A dropped line stays among its plan's with 0 trains, so that a later plan can bring it back.

    A row that gives its ends and stock again is a new line, and takes over nothing from the dropped one.
    """

    def __init__(
        self,
        names: Sequence[str],
        written: WrittenLines,
        plans: WrittenPlans | None,
        cells: Cells,
        plan_cells: Cells,
    ) -> None:
        self._names, self._written, self._plans = names, written, plans
        self._cells, self._plan_cells = cells, plan_cells
        self._rows: defaultdict[int, list[int]] = defaultdict(list)
        for row, plan in enumerate(written.plan.tolist()):
            self._rows[plan].append(row)

    def write(self) -> dict[int, dict[str, _Line]]:
        bases = self._plans.based_on.tolist() if self._plans else [-1] * len(self._names)
        order = TopologicalSorter({plan: [base] if base >= 0 else [] for plan, base in enumerate(bases)})
        done: dict[int, dict[str, _Line]] = {}
        count = 0
        for plan in order.static_order():
            done[plan] = lines = self._inherited(plan, done[bases[plan]]) if bases[plan] >= 0 else {}
            inherited = tuple(lines)
            for row in self._rows[plan]:
                name = self._written.ids[row]
                old = lines.get(name)
                if old is None or (old.trains_per_day == 0 and self._is_whole(row)):
                    lines[name] = self._overridden(_Line(), row)
                    self._check_new(lines[name], inherited)
                else:
                    lines[name] = self._overridden(old, row)
                    self._check_change(old, lines[name])
            if (count := count + len(lines)) > limits.ROWS["lines"]:
                message = f"Written out, the plans have more than {limits.ROWS['lines']:,} lines."
                raise InputError(InputProblem(message, "Remove some plans.", "plans"))
            if all(line.trains_per_day == 0 for line in lines.values()) and not self._cells.has_problems:
                self._report_empty(plan, bases[plan])
        return done

    def _inherited(self, plan: int, base: dict[str, _Line]) -> dict[str, _Line]:
        assert self._plans is not None
        factor, pairs = 1 + float(np.nan_to_num(self._plans.growth[plan])), self._plans.replace[plan]
        new_of = dict(zip(pairs[::2], pairs[1::2], strict=True))
        for old in sorted(new_of.keys() - {line.stock for line in base.values()}):
            message = f"No line runs {quoted(old)} in {quoted(self._names[self._plans.based_on[plan]])}."
            remedy = (
                f"So {quoted(new_of[old])} replaces nothing. Name a fleet that runs there as the old one."
            )
            self._plan_cells.warn(plan, "replace", message, remedy)
        return {
            name: line._replace(
                trains_per_day=line.trains_per_day * factor,
                planned_visits=line.planned_visits * factor,
                unplanned_visits=line.unplanned_visits * factor,
                stock=new_of.get(line.stock, line.stock),
                stock_class="" if line.stock in new_of else line.stock_class,
                replaced_in=plan if line.stock in new_of else line.replaced_in,
            )
            for name, line in base.items()
        }

    def _is_whole(self, row: int) -> bool:
        cells = self._written
        return bool(cells.start[row] >= 0 and cells.end[row] >= 0 and cells.stock[row])

    def _overridden(self, line: _Line, row: int) -> _Line:
        cells = self._written
        amounts = (float(getattr(cells, name)[row]) for name in _AMOUNTS)
        return _Line(
            row,
            -1 if cells.stock[row] else line.replaced_in,
            line.start if cells.start[row] < 0 else int(cells.start[row]),
            line.end if cells.end[row] < 0 else int(cells.end[row]),
            cells.via[row] or line.via,
            cells.stock[row] or line.stock,
            cells.stock_class[row] or (line.stock_class if cells.stock[row] in ("", line.stock) else ""),
            *(old if math.isnan(new) else new for new, old in zip(amounts, line[-3:], strict=True)),
        )

    def _check_new(self, line: _Line, inherited: Sequence[str]) -> None:
        cells, name = self._cells, self._written.ids[line.row]
        given = {"from": line.start >= 0, "to": line.end >= 0, "stock": bool(line.stock)}
        if inherited and not any(given.values()):
            close = nearest(name, inherited[:1000])
            remedy = f"Did you mean {quoted(close)}? " if close else ""
            message = f"The plan that this one is based on has no line {quoted(name)}."
            cells.report(line.row, "line", message, f"{remedy}To add a line, give its from, to and stock.")
            return
        for column in (column for column, is_given in given.items() if not is_given):
            remedy = "Fill it in. Only a line that its plan takes over through based_on may leave it blank."
            cells.report(line.row, column, "The cell is empty.", remedy)
        if math.isnan(line.trains_per_day) and math.isnan(line.planned_visits):
            remedy = "Give the runs a day, both directions together, or else planned_visits a year."
            cells.report(line.row, "trains_per_day", "The cell is empty, and a blank is no zero.", remedy)
        elif math.isnan(line.trains_per_day) and math.isnan(line.unplanned_visits):
            message = "Without trains_per_day, a line is taken to fail as often as it has planned visits."
            cells.warn_once(line.row, "unplanned_visits", message, "Give either.")
        elif line.trains_per_day == 0 and line.planned_visits > 0:
            message = "With 0 trains the line is left out, and its visits too."
            cells.warn(line.row, "trains_per_day", message, "To count the visits, leave this blank.")

    def _check_change(self, old: _Line, new: _Line) -> None:
        """A blank keeps the earlier plan's cell, which can undo what the row was meant to do."""
        cells, row, warn = self._written, new.row, self._cells.warn
        gives_trains = not math.isnan(cells.trains_per_day[row])
        if new.trains_per_day == 0:
            if not gives_trains:
                message = "An earlier plan dropped this line, so the row changes nothing."
                warn(row, "trains_per_day", message, "To bring it back, give its trains.")
            return
        if gives_trains and math.isnan(cells.planned_visits[row]) and not math.isnan(old.planned_visits):
            message = "The line keeps its planned_visits from the earlier plan, whatever its trains."
            warn(row, "planned_visits", message, "Give them here too, or give trains in both plans.")
        if cells.planned_visits[row] == 0 and math.isnan(cells.unplanned_visits[row]) and not gives_trains:
            message = "The line has no planned visits now, but it still runs."
            warn(row, "planned_visits", message, "To drop it, write 0 under trains_per_day.")
        if old.via and not cells.via[row] and (old.start, old.end) != (new.start, new.end):
            message = "The line has another end, but still runs through the earlier plan's via stations."
            warn(row, "via", message, "Give them again. For the shortest way, write its first station here.")

    def _report_empty(self, plan: int, base: int) -> None:
        message = f"No train runs in the plan {quoted(self._names[plan])}."
        if self._rows[plan]:
            self._cells.report(self._rows[plan][0], "trains_per_day", message, "Give a line more than 0.")
        elif base < 0:
            remedy = "Give it rows in the lines table" + (", or name a plan under based_on." if plan else ".")
            self._plan_cells.report(plan, "based_on" if plan else "plan", message, remedy)
