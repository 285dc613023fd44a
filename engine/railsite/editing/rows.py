"""What the edits share: changing rows without touching the old ones, new names, and settings."""

from collections.abc import Callable, Iterable, Mapping
from itertools import count
from typing import Any

from railsite.case.checking.cells import clean_id
from railsite.errors import InputError

Row = dict[str, Any]
Rows = list[Row]
Tables = dict[str, Rows]


def changed(tables: Tables, table: str, where: Callable[[Row], object], cells: Mapping[str, Any]) -> Tables:
    if table not in tables:
        return tables
    return tables | {table: [{**row, **cells} if where(row) else row for row in tables[table]]}


def without(tables: Tables, table: str, where: Callable[[Row], object]) -> Tables:
    return tables | {table: [row for row in tables[table] if not where(row)]} if table in tables else tables


def having(**cells: Any) -> Callable[[Row], bool]:
    return lambda row: all(row.get(column) == cell for column, cell in cells.items())


def find_row(tables: Tables, table: str, **key: Any) -> Row:
    """Empty if there is none."""
    return next(filter(having(**key), tables.get(table, [])), {})


def put(tables: Tables, table: str, key: Mapping[str, Any], cells: Mapping[str, Any]) -> Tables:
    """Change the row with this key, or add it."""
    if find_row(tables, table, **key):
        return changed(tables, table, having(**key), cells)
    return tables | {table: [*tables.get(table, []), {**key, **cells}]}


def new_name(name: str, taken: Iterable[str], noun: str) -> str:
    name = clean_id(name)
    if not name:
        raise InputError(f"Give the {noun} a name.")
    if name.casefold() in {other.casefold() for other in taken}:
        raise InputError(f"There is a {noun} {name!r} already. Choose another name.")
    return name


def free_name(name: str, taken: Iterable[str]) -> str:
    """`name`, with a number after it if it is taken."""
    folded = {other.casefold() for other in taken}
    names = (f"{name} ({number})" if number > 1 else name for number in count(1))
    return next(free for free in names if free.casefold() not in folded)


def set_setting(tables: Tables, setting: str, value: float | str | None) -> Tables:
    """None leaves it to its typical value."""
    text = value if value is None or isinstance(value, str) else f"{value:.12g}"
    return put(tables, "settings", {"setting": setting}, {"value": text or None})
