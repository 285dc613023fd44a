"""How the input of one run differs from another's."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any

from railsite.runs.wording import describe_option, stated_options

if TYPE_CHECKING:
    from railsite.case import Case
    from railsite.options import SolveOptions

# The columns that say which row is which.
_ROW_KEYS = {
    "stations": ("station",),
    "tracks": ("from", "to"),
    "lines": ("plan", "line"),
    "sites": ("station",),
    "sizes": ("station", "capacity"),
    "plans": ("plan",),
    "scenarios": ("scenario",),
    "deadhead": ("line", "station"),
    "fleets": ("stock",),
    "equipment": ("station", "stock"),
}
_MOST_PER_TABLE = 12

_Rows = dict[tuple[Any, ...], dict[str, Any]]


@dataclass(frozen=True)
class InputChange:
    what: str
    first: str
    second: str


def input_changes(
    first: Case, first_options: SolveOptions, second: Case, second_options: SolveOptions
) -> tuple[InputChange, ...]:
    from railsite.case import case_to_tables

    changes = []
    if first.name != second.name:
        changes.append(InputChange("Network", first.name, second.name))
    before, after = _settings(first), _settings(second)
    if math.isclose(first.reference_workload, second.reference_workload):
        before.pop("reference_workload", None)  # a what-if on the workload pins it, just so that it stays
    changes += [
        InputChange(_label(name), value, after[name])
        for name, value in before.items()
        if value != after.get(name, value)
    ]
    asked, now = stated_options(asdict(first_options)), stated_options(asdict(second_options))
    changes += [
        InputChange(
            _label(name),
            describe_option(name, asked.get(name), first),
            describe_option(name, now.get(name), second),
        )
        for name in asked | now
        if asked.get(name) != now.get(name)
    ]
    old_tables, new_tables = case_to_tables(first), case_to_tables(second)
    for table in _ROW_KEYS:
        changes += _table_changes(table, old_tables.get(table, []), new_tables.get(table, []))
    return tuple(changes)


def _settings(case: Case) -> dict[str, str]:
    in_force = case.settings.as_text(typical=True)
    return {
        name: given or (f"{in_force[name]} (assumed)" if in_force[name] else "not set")
        for name, given in case.settings.as_text().items()
    }


def _table_changes(table: str, old: list[dict[str, Any]], new: list[dict[str, Any]]) -> list[InputChange]:
    if old == new:
        return []
    before, after = _by_key(table, old), _by_key(table, new)
    changes = list(_row_changes(table, before, after))
    if not changes:  # the order decides what is sampled, and which plan is today's
        return [InputChange(f"{_label(table)} table", "one order of rows", "another order")]
    if len(changes) <= _MOST_PER_TABLE:
        return changes
    counts = {
        "added": len(after.keys() - before.keys()),
        "removed": len(before.keys() - after.keys()),
        "changed": sum(before[key] != after[key] for key in before.keys() & after.keys()),
    }
    tally = ", ".join(f"{count:,} {verb}" for verb, count in counts.items() if count)
    return [InputChange(f"{_label(table)} table", f"{len(old):,} rows", f"{len(new):,} rows: {tally}")]


def _by_key(table: str, rows: list[dict[str, Any]]) -> _Rows:
    keyed: _Rows = {}
    for row in rows:
        key = tuple(row.get(column) or row.get("name") for column in _ROW_KEYS[table])
        while key in keyed:  # parallel tracks
            key = (*key, "again")
        keyed[key] = row
    return keyed


def _row_changes(table: str, before: _Rows, after: _Rows) -> Iterator[InputChange]:
    for key in before | after:
        what = f"{_label(table)}: {' / '.join(map(_cell, key))}"
        if key not in after:
            yield InputChange(what, "present", "removed")
        elif key not in before:
            yield InputChange(what, "absent", "added")
        else:
            for column in before[key] | after[key]:
                old, new = before[key].get(column), after[key].get(column)
                if old != new and column == "geometry":
                    drawn = "another course" if old else "a course"
                    yield InputChange(
                        f"{what}, geometry", "a course" if old else "straight", drawn if new else "straight"
                    )
                elif old != new:
                    yield InputChange(f"{what}, {column}", _cell(old), _cell(new))


def _label(name: str) -> str:
    return name.replace("_", " ").capitalize()


def _cell(value: Any) -> str:
    return "blank" if value is None else f"{value:,.12g}" if isinstance(value, float) else str(value)
