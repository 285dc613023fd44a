"""Futures, and how each differs from the plan that it follows."""

import re
from collections.abc import Collection, Mapping, Sequence
from datetime import date
from typing import Any

from railsite.case import Case
from railsite.case.checking.cells import clean_id
from railsite.case.schema import DEFAULT_PLAN
from railsite.case.settings import parse_plans, plan_text
from railsite.editing.names import station_names
from railsite.editing.rows import (
    Row,
    Tables,
    changed,
    find_row,
    free_name,
    having,
    new_name,
    put,
    set_setting,
    without,
)
from railsite.errors import InputError


def plan_names(tables: Tables) -> list[str]:
    named = [row.get("plan") for table in ("plans", "lines") for row in tables.get(table, [])]
    return [name for name in dict.fromkeys(named) if name] or [DEFAULT_PLAN]


def today(tables: Tables) -> str:
    return plan_names(tables)[0]


def set_plan(tables: Tables, plan: str, cells: Mapping[str, Any]) -> Tables:
    """The first year that is given makes today this year, unless it has one."""
    first = today(tables)
    for name in plan_names(tables):
        tables = put(tables, "plans", {"plan": name}, {})
    if cells.get("year") is not None:
        tables = changed(tables, "plans", having(plan=first, year=None), {"year": date.today().year})
    return put(tables, "plans", {"plan": plan}, cells)


def add_future(tables: Tables, name: str, year: int, growth: float = 0.0, based_on: str = "") -> Tables:
    """It becomes the last row of the plans table. Without a name it gets one, and it follows today."""
    trend = "Growth" if growth > 0 else "Decline" if growth < 0 else "Future"
    taken = plan_names(tables)
    name = new_name(clean_id(name) or free_name(f"{trend} {year}", taken), taken, "future")
    return set_plan(tables, name, {"year": year, "based_on": based_on or taken[0], "growth": growth or None})


def rename_future(tables: Tables, old: str, name: str) -> Tables:
    name = new_name(name, set(plan_names(tables)) - {old}, "future")
    for table in ("plans", "lines", "scenarios"):
        tables = changed(tables, table, having(plan=old), {"plan": name})
    return _resample(changed(tables, "plans", having(based_on=old), {"based_on": name}), old, name)


def _resample(tables: Tables, old: str, new: str = "") -> Tables:
    """Keeps up the setting that lists the plans from which scenarios are drawn."""
    text = find_row(tables, "settings", setting="scenario_plans").get("value")
    if not text:
        return tables
    listed = parse_plans(text)
    plans = filter(None, (new if plan == old else plan for plan in listed))
    return set_setting(tables, "scenario_plans", ">".join(map(plan_text, plans)))


def remove_future(tables: Tables, plan: str) -> Tables:
    """The futures that follow it, and the scenarios of all of them, go with it."""
    if plan == today(tables):
        raise InputError("Today's lines cannot be removed.")
    for table in ("plans", "lines", "scenarios"):
        tables = without(tables, table, having(plan=plan))
    while follower := find_row(tables, "plans", based_on=plan):
        tables = remove_future(tables, follower["plan"])
    return _resample(tables, plan)


def read_replacements(plan: Row) -> dict[str, str]:
    """Old fleet to new, from a row of the plans table."""
    pairs = (pair.partition(">") for pair in re.split("[,;]", plan.get("replace") or ""))
    return {clean_id(old): clean_id(new) for old, sign, new in pairs if sign}


def write_replacements(pairs: Mapping[str, str]) -> Row:
    return {"replace": ", ".join(f"{old}>{new}" for old, new in pairs.items()) or None}


def replace_fleet(tables: Tables, plan: str, old: str, new: str) -> Tables:
    """`old` is a fleet of the plan that this one follows. Replacing it by itself takes the change back."""
    pairs = read_replacements(find_row(tables, "plans", plan=plan)) | {old: new}
    return set_plan(tables, plan, write_replacements({a: b for a, b in pairs.items() if a != b}))


def add_line(tables: Tables, plan: str, stops: Sequence[str], fleet: str, trains_per_day: float) -> Tables:
    """It is named after its ends."""
    if not trains_per_day > 0:
        raise InputError("Give the new line some trains a day.")
    names, taken = station_names(tables), [row["line"] for row in tables["lines"] if row.get("line")]
    line = free_name(f"{names[stops[0]]} – {names[stops[-1]]}", taken)
    way = {"from": stops[0], "to": stops[-1], "via": ">".join(stops[1:-1]) or None}
    cells = way | {"stock": fleet, "trains_per_day": trains_per_day}
    return put(tables, "lines", {"plan": plan, "line": line}, cells)


def lines_in(case: Case, plan: int | None) -> dict[str, str]:
    """Each line's fleet, with all of the plan's changes made."""
    lines = case.lines
    return {
        line: stock for line, stock, at in zip(lines.ids, lines.stock, lines.plan, strict=True) if at == plan
    }


def drop_lines(tables: Tables, case: Case, plan: str, lines: Collection[str]) -> Tables:
    """A line that the plan inherits gets no trains; one of its own is taken out."""
    inherited = lines_in(case, case.plans.based_on[case.plans.names.index(plan)])
    for line in lines:
        tables = forget_line(tables, plan, line)
        if line in inherited:
            tables = put(tables, "lines", {"plan": plan, "line": line}, {"trains_per_day": 0})
    return tables


def forget_line(tables: Tables, plan: str, line: str) -> Tables:
    """Take back whatever the plan itself says of the line."""
    return without(tables, "lines", having(plan=plan, line=line))
