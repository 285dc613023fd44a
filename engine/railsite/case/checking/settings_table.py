"""Reads the settings table."""

import datetime
import re
from collections.abc import Sequence
from typing import Any

from railsite.case.checking.cells import Cells, clean_text, written_number
from railsite.case.checking.numbers import marks_shown
from railsite.case.reading.raw import BadCell, Unreadable, quoted
from railsite.case.schema import Column, keyword
from railsite.case.settings import NUMERIC_SETTINGS, SETTING_MEANINGS, Settings, highest_value
from railsite.errors import InputError


def read_settings(
    cells: Cells, plans: Sequence[str], *, has_scenarios: bool, railway_terms: bool
) -> Settings:
    names = [keyword(name) for name in cells.texts("setting")]
    cells.report_repeats(names, "setting", lambda i: f"The setting {quoted(names[i])}")
    written = cells.table.columns.get("value", [None] * cells.size)
    defaults = Settings.in_terms(railway_terms)
    changes, index_of = {}, {}
    for index, (name, cell) in enumerate(zip(names, written, strict=True)):
        if name and (clean_text(cell) or name not in SETTING_MEANINGS):
            try:
                changes[name], index_of[name] = _value(name, cell, cells), index
            except BadCell as error:
                cells.report(index, "value", *error.args)
    try:
        settings = defaults.changed(changes)
        settings.check_plans(plans)
    except InputError as error:
        for problem in error.problems:
            name = str(problem.column)
            message, _, remedy = (
                (problem.message, "", "") if problem.remedy else problem.message.rpartition(". ")
            )
            cells.report(
                index_of.get(name, index_of.get(name.replace("_min", "_max"), 0)),
                "value" if defaults.applies(name) else "setting",
                f"{message.removesuffix('.')}.",
                remedy or problem.remedy,
            )
        return defaults
    if settings.scenario_plans and has_scenarios:
        message = "scenario_plans is not used, because the scenarios table says which plans come true."
        cells.warn(index_of["scenario_plans"], "value", message, "Clear it, or empty that table.")
    return settings


def _value(name: str, cell: Any, cells: Cells) -> object:
    if isinstance(cell, Unreadable):
        raise BadCell(cell.message, cell.remedy)
    if isinstance(cell, datetime.date):
        raise BadCell(
            f"The spreadsheet turned this into a date ({cell:%Y-%m-%d}).",
            "Format the cell as text and type the value again.",
        )
    text = clean_text(cell)
    if name == "sizes":
        # "0,25 0,5" has decimal commas; "1/6,1/3" and "0.25,0.5" are lists.
        parts = re.split(r"[\s;]+", text)
        return " ".join(p.replace(",", "." if re.fullmatch(r"\d+,\d+", p) else " ") for p in parts)
    if name not in NUMERIC_SETTINGS or "/" in text or not isinstance(cell, str):
        return text
    column = Column(name, "number", SETTING_MEANINGS[name], highest=highest_value(name))

    def mark() -> str | None:
        marks = marks_shown(cells.table.columns["value"], Column("value", "number", ""))
        return marks.pop() if len(marks) == 1 else cells.mark_of_similar_files("," in text)

    return written_number(text, column, mark)
