"""A network while it is being edited. Knows nothing of Streamlit."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from railsite.case import Case
from railsite.case.from_tables import Doubt, Reading, read_tables
from railsite.case.tables import editable_tables
from railsite.depots import case_warnings, check_feasible
from railsite.editing.futures import plan_names
from railsite.editing.rows import Rows, Tables, changed, having, new_name, without
from railsite.errors import InputError, InputProblem, RailsiteError
from railsite_dashboard.data.timetable_upload import Timetable

_UNDO_STEPS = 30


class _Step(NamedTuple):
    tables: Tables
    notes: tuple[str, ...]
    doubts: tuple[Doubt, ...]
    guess: str
    timetable: Timetable | None


@dataclass
class Draft:
    """Values are replaced, never changed in place, so that the history and copies can share them."""

    title: str
    case: Case  # the last version without problems, or see `only_fleets_clash`
    caveat: str = ""
    notes: tuple[str, ...] = ()
    tables: Tables = field(default_factory=dict)
    tidy: Tables = field(default_factory=dict)  # as they were understood, which is what the steps edit
    problems: tuple[InputProblem, ...] = ()
    only_fleets_clash: bool = False  # then `case` is these tables, with fleets that can go anywhere
    warnings: tuple[InputProblem, ...] = ()
    warned_tables: Tables = field(default_factory=dict)  # whose rows those count; empty if a file's
    no_plan: str = ""  # why no depot plan can exist, if so
    doubts: tuple[Doubt, ...] = ()
    guess: str = ""  # about the uploaded files' encoding
    timetable: Timetable | None = None  # that it was made from
    history: list[_Step] = field(default_factory=list)
    saved_tables: Tables | None = None
    generation: int = 0  # rises when the tables and boxes on screen must be drawn afresh

    @classmethod
    def of(cls, title: str, reading: Reading, caveat: str = "") -> Draft:
        draft = cls(title, reading.case, caveat, reading.notes, editable_tables(reading.case))
        draft.saved_tables, draft.doubts, draft.guess = draft.tables, reading.doubts, reading.guess
        draft._accept(reading)
        return draft

    @property
    def unsaved(self) -> bool:
        return self.tables is not self.saved_tables

    @property
    def report(self) -> tuple[str, ...]:
        return Reading(self.case, notes=self.notes, doubts=self.doubts).report

    @property
    def plans(self) -> list[str]:
        return plan_names(self.tables)

    def change(self, tables: Mapping[str, Rows], *, redraw: bool = True) -> None:
        """Whatever is typed into a table is kept, with its problems."""
        self._advance(self.tables | dict(tables))
        self._check(redraw)

    def attempt(self, tables: Tables, *, redraw: bool = True) -> None:
        """Raises InputError, and changes nothing, if these tables have problems.

        A fleet that cannot run its lines is let through, as that takes several edits to mend.
        """
        if tables == self.tidy:
            self.generation += redraw
            return
        reading, clashes = self._read(tables)
        self._advance(tables)
        self._accept(reading, clashes, is_file=False)
        self.generation += redraw

    def replace_with(self, reading: Reading) -> None:
        self._advance(editable_tables(reading.case))
        self.generation += 1
        if not reading.is_partial:
            self.notes, self.doubts = reading.notes or self.notes, reading.doubts
        self.guess = reading.guess or self.guess
        self._accept(reading)

    def amend(self, reading: Reading) -> None:
        """As `replace_with`, for a reading made from this draft: what was said of the draft still holds."""
        notes, doubts = dict.fromkeys(reading.notes + self.notes), dict.fromkeys(reading.doubts + self.doubts)
        self.replace_with(replace(reading, notes=tuple(notes), doubts=tuple(doubts), is_partial=False))

    def settle_doubts(self) -> None:
        """The user has looked at them: from now on they are notes."""
        self._advance(dict(self.tables))
        self.notes, self.doubts = (*map(str, self.doubts), *self.notes), ()

    def undo(self) -> None:
        if self.history:
            *self.history, (self.tables, self.notes, self.doubts, self.guess, self.timetable) = self.history
            self._check(redraw=True)

    def with_plan(self, plan: str, rows: Rows) -> Rows:
        """The lines table with this plan's rows replaced."""
        by_plan: dict[str, Rows] = {}
        for row in self.tables["lines"]:
            by_plan.setdefault(row["plan"], []).append(row)
        by_plan[plan] = [row | {"plan": plan} for row in rows]
        return [row for group in by_plan.values() for row in group]

    def copy_plan(self, plan: str, name: str, growth: float = 0.0) -> str:
        """Add a variant of a line plan, with its visits grown by a share. Returns its name."""
        name = new_name(name, self.plans, "line plan")
        rows = [dict(row) for row in self.tables["lines"] if row["plan"] == plan]
        for row in rows if growth else ():
            for column in ("planned_visits", "unplanned_visits"):
                if row.get(column) is not None:
                    row[column] = float(f"{row[column] * (1 + growth):.6g}")
        self.change({"lines": self.with_plan(name, rows)})
        return name

    def remove_plan(self, plan: str) -> None:
        """Its scenarios go with it."""
        scenarios = [row for row in self.tables.get("scenarios", []) if row.get("plan") != plan]
        self.change({"lines": self.with_plan(plan, []), "scenarios": scenarios})

    def _advance(self, tables: Tables) -> None:
        step = _Step(self.tables, self.notes, self.doubts, self.guess, self.timetable)
        self.history, self.tables = [*self.history[1 - _UNDO_STEPS :], step], tables

    def _check(self, redraw: bool) -> None:
        self.generation += redraw
        try:
            self._accept(*self._read(self.tables), is_file=False)
        except InputError as error:
            self.problems, self.only_fleets_clash, self.warnings, self.no_plan = error.problems, False, (), ""

    def _read(self, tables: Tables) -> tuple[Reading, tuple[InputProblem, ...]]:
        """Also returns where fleets clash with tracks or equipment. Any other problem is raised."""
        # A row that was added and left empty has only its plan.
        lines = [
            row if any(row[c] is not None for c in row.keys() - {"plan"}) else {} for row in tables["lines"]
        ]
        tables = tables | {"lines": lines}
        try:
            return read_tables(tables, self.case.name), ()
        except InputError as error:
            if any(problem.column not in ("stock", "replace") for problem in error.problems):
                raise
            anywhere = changed(tables, "fleets", bool, {"power": None, "gauge": None})
            anywhere = without(anywhere, "equipment", having(status="impossible"))
            return read_tables(anywhere, self.case.name), error.problems

    def _accept(
        self, reading: Reading, clashes: tuple[InputProblem, ...] = (), *, is_file: bool = True
    ) -> None:
        self.warned_tables = {} if is_file else self.tables
        self.case, self.problems, self.only_fleets_clash = reading.case, clashes, bool(clashes)
        self.warnings, self.no_plan = () if clashes else reading.warnings, ""
        self.tidy = self._tidied()
        try:
            if self.case.lines.ids and not clashes:
                check_feasible(self.case)
                self.warnings += tuple(map(InputProblem, case_warnings(self.case)))
        except RailsiteError as error:
            self.no_plan = str(error)

    def _tidied(self) -> Tables:
        tidy = editable_tables(self.case)
        if self.only_fleets_clash:  # the case lacks what these two forbid
            tidy |= {name: self.tables[name] for name in ("fleets", "equipment") if name in self.tables}
        return {
            name: old if (old := self.tables.get(name, [])) == rows else rows for name, rows in tidy.items()
        }


def edited_rows(rows: Rows, edits: Mapping[str, Any]) -> Rows:
    """`rows` after the changes that a table editor reports, all relative to the rows it was given."""
    changed = {int(place): cells for place, cells in edits["edited_rows"].items()}
    deleted = set(edits["deleted_rows"])
    kept = [row | changed.get(place, {}) for place, row in enumerate(rows) if place not in deleted]
    return kept + [
        {column: cell for column, cell in row.items() if column != "_index"} for row in edits["added_rows"]
    ]
