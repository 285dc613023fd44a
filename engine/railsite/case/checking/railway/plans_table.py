"""Reads the plans table: years, bases, probabilities, growth and replaced fleets."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from railsite.arrays import Ints
from railsite.case.checking.cells import Cells, clean_id, clean_text
from railsite.case.checking.register import Register
from railsite.case.railway.plans import shares_what_is_left
from railsite.case.railway.written import WrittenPlans
from railsite.case.reading.raw import BadCell, quoted

_ARROW = re.compile(r"[-=]?>|→")
_MOST_GROWTH = 4  # more than fivefold traffic is a percentage without its sign


def read_plan_names(cells: Cells) -> tuple[str, ...]:
    names = cells.texts("plan")
    cells.report_repeats(names, "plan", lambda i: f"The plan {quoted(names[i])}")
    return tuple(names)


def read_plans(cells: Cells, names: Sequence[str], fleets: Register) -> WrittenPlans:
    based_on = _without_circles(cells, names, cells.references("based_on", Register("plan", "plans", names)))
    year, probability, growth = map(cells.numbers, ("year", "probability", "growth"))
    replaced = tuple(cells.convert("replace", lambda cell: _replacements(cell, fleets), ()))
    plans = WrittenPlans(year, based_on, probability, growth, replaced)
    if not cells.has_problems:
        _check_changes(cells, plans)
        _check_years(cells, names, plans)
        _check_probabilities(cells, names, plans)
    return plans


def _without_circles(cells: Cells, names: Sequence[str], based_on: Ints) -> Ints:
    first_reached_from: dict[int, int] = {}
    for start in range(len(names)):
        plan, chain = start, []
        while plan >= 0 and plan not in first_reached_from:
            first_reached_from[plan] = start
            chain.append(plan)
            plan = int(based_on[plan])
        if plan >= 0 and first_reached_from[plan] == start and chain:
            circle = [quoted(names[member]) for member in [*chain[chain.index(plan) :][:8], plan]]
            message = f"The plans form a circle: {' is based on '.join(circle)}."
            cells.report(plan, "based_on", message, "Base one of them on an earlier plan, such as today's.")
            based_on[plan] = -1
    if based_on[0] >= 0:
        message = "The first row is today, which is based on no other plan."
        cells.report(0, "based_on", message, "Clear the cell, or put today's plan first.")
        based_on[0] = -1
    return based_on


def _replacements(cell: Any, fleets: Register) -> tuple[str, ...]:
    if not (text := clean_text(cell).strip(",; ")):
        return ()
    parts = _ARROW.split(text)
    names = [parts[0], *(name for part in parts[1:-1] for name in _two_fleets(part, fleets)), parts[-1]]
    if len(parts) == 1 or not all(names := list(map(clean_id, names))):
        remedy = "Write the old fleet, >, and the new one, with commas between pairs: DMU>Battery, ICM>ICNG."
        raise BadCell(f"{quoted(text)} does not say which fleet is replaced by which.", remedy)
    stock = [fleets.ids[place] if (place := fleets.find(name)) >= 0 else name for name in names]
    new_of: dict[str, str] = {}
    for old, new in zip(stock[::2], stock[1::2], strict=True):
        if old in new_of:
            remedy = "Keep one. To split a fleet, give some lines a row with their new stock."
            raise BadCell(f"{quoted(old)} is replaced twice.", remedy)
        new_of[old] = new
    return tuple(stock for pair in new_of.items() for stock in pair)


def _two_fleets(text: str, fleets: Register) -> tuple[str, str]:
    """The end of one pair and the start of the next. A fleet's own name may have a comma."""
    splits = [(text[: comma.start()], text[comma.end() :]) for comma in re.finditer("[,;]", text)]
    return max(
        splits, key=lambda two: sum(clean_id(name) in fleets.position for name in two), default=(text, "")
    )


def _check_changes(cells: Cells, plans: WrittenPlans) -> None:
    for plan, growth in enumerate(plans.growth.tolist()):
        changes = {"growth": abs(growth) > 0, "replace": bool(plans.replace[plan])}
        if plans.based_on[plan] < 0 and any(changes.values()):
            remedy = "Name one under based_on, or clear this cell." if plan else "Give it a row of its own."
            column = next(name for name, is_given in changes.items() if is_given)
            cells.report(plan, column, "There is no earlier plan to change.", remedy)
        elif not -1 < growth <= _MOST_GROWTH and changes["growth"]:
            message = f"A growth of {growth:g} is {growth:,.0%}. It must be above -100%, and at most 400%."
            cells.report(plan, "growth", message, _likelier_growth(growth))
        elif growth >= 1 and "%" not in str(cells.table.columns["growth"][plan]):
            message = f"A growth of {growth:g} was read as {growth:.0%} more trains."
            cells.warn(plan, "growth", message, _likelier_growth(growth))


def _likelier_growth(growth: float) -> str:
    if growth == -1:
        return "To drop a line, give it 0 trains in the lines table."
    if 1 <= growth < 2:
        return f"For {growth:g} times the trains, write {100 * (growth - 1):.6g}%."
    return f"For {growth:g}%, write {growth:g}% or {growth / 100:g}."


def _check_years(cells: Cells, names: Sequence[str], plans: WrittenPlans) -> None:
    year, blank = plans.year, np.isnan(plans.year)
    if blank.any() and not blank.all():
        message = "The year is blank, so there can be no roadmap."
        cells.warn(int(blank.argmax()), "year", message, "Give every plan its year.")
    for plan in range(1, len(names)):
        base = int(plans.based_on[plan])
        while base > 0 and blank[base]:
            base = int(plans.based_on[base])
        if year[plan] < year[base := max(base, 0)]:
            what = "on which it is based" if base else "which is today"
            message = (
                f"{year[plan]:.0f} is before {year[base]:.0f}, the year of {quoted(names[base])}, {what}."
            )
            cells.report(plan, "year", message, "Give a later year.")


def _check_probabilities(cells: Cells, names: Sequence[str], plans: WrittenPlans) -> None:
    running = np.nan_to_num(plans.probability).cumsum()
    total, sharing = running[-1], shares_what_is_left(plans)
    if total > 1 + 1e-9:
        message = f"The probabilities add up to {total:.10g}, which is more than 1."
        remedy = "Lower some. Give one only to a plan that the future may end with, not to a step on the way."
        cells.report(int((running > 1 + 1e-9).argmax()), "probability", message, remedy)
    elif sharing.any() and total > 1 - 1e-9:
        plan = int(sharing.argmax())
        message = f"The other probabilities add up to 1, which leaves none for {quoted(names[plan])}."
        cells.warn(plan, "probability", message, "Lower them, or write 0 here.")
    elif not sharing.any() and total == 0:
        cells.report(
            len(names) - 1,
            "probability",
            "Every probability is zero.",
            "Leave them blank to make them equal.",
        )
    elif not sharing.any() and total < 1 - 1e-9:
        message = f"The probabilities add up to {total:g}, and were scaled to 1."
        cells.warn(len(names) - 1, "probability", message)
