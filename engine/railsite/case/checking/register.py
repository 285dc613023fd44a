"""Looks up the ids that one table takes from another."""

from collections.abc import Collection, Sequence
from functools import cached_property

from railsite.case.reading.raw import BadCell, nearest, quoted

_SUGGESTIONS = 100  # each one searches all names


def with_leading_zeros(key: str, ids: Collection[str]) -> str:
    """The one id that is the same number as `key`, so that 7 finds 007. Otherwise `key` itself."""
    if key in ids or not key.isdecimal():
        return key
    same = {other for other in ids if other.isdecimal() and other.lstrip("0") == key.lstrip("0")}
    return same.pop() if len(same) == 1 else key


class Register:
    """The ids of one table, for the other tables to refer to."""

    def __init__(self, noun: str, table: str, ids: Sequence[str], names: Sequence[str] = ()) -> None:
        self.noun, self.table, self.ids, self.names = noun, table, ids, names or ids
        self.position = {key: place for place, key in reversed(list(enumerate(ids))) if key}
        self._by_name = dict(zip(names, ids, strict=False))
        self._suggested = 0

    @cached_property
    def _by_number(self) -> dict[str, list[int]]:
        found: dict[str, list[int]] = {}
        for key, place in self.position.items():
            if key.isdecimal():
                found.setdefault(key.lstrip("0"), []).append(place)
        return found

    def find(self, key: str) -> int:
        if key in self.position:
            return self.position[key]
        if not self.position:
            return -1  # the table itself has been reported
        same_number = self._by_number.get(key.lstrip("0"), []) if key.isdecimal() else []
        if len(same_number) == 1:  # a spreadsheet dropped the leading zeros in one of the tables
            return same_number[0]
        remedy = f"Correct it, or add it to the {self.table} table."
        self._suggested += 1
        if self._suggested <= min(_SUGGESTIONS, 250_000 // len(self.ids)):
            close = nearest(key, [*self._by_name, *self.position], 0.5)
            if close:
                meant = close if close in self.position else self._by_name[close]
                name = next((name for name, key in self._by_name.items() if key == meant != name), "")
                remedy = f"Did you mean {quoted(meant)}{f' ({name})' if name else ''}? {remedy}"
        raise BadCell(f"There is no {self.noun} {quoted(key)}.", remedy)
