"""The choices that turn a layer into tracks."""

from __future__ import annotations

import re
from dataclasses import dataclass

from railsite.case.reading.raw import quoted
from railsite.errors import InputError, InputProblem

RANGES = {"gap": (0, 1000), "station_reach": (10, 10_000), "longest_detour": (1, 100)}


@dataclass(frozen=True)
class Filter:
    """Keeps the lines whose `column` has one of `values` or, if `excludes`, none of them."""

    column: str
    values: tuple[str, ...]
    excludes: bool = False

    @classmethod
    def parse(cls, text: str) -> Filter:
        match = re.fullmatch(r"([^=!]+)(!=|==?)(.*)", text.strip(), re.DOTALL)
        if not match:
            message = f"The filter {quoted(text)} cannot be read."
            raise InputError(InputProblem(message, "Write COLUMN=VALUE, COLUMN=A,B or COLUMN!=VALUE."))
        return cls(match[1].strip(" '\""), (match[3].strip(" '\""),), match[2] == "!=")

    def __str__(self) -> str:
        return f"{self.column} is {'not ' * self.excludes}{' or '.join(v or 'blank' for v in self.values)}"


@dataclass(frozen=True, kw_only=True)
class TrackOptions:
    layers: tuple[str, ...] = ()  # where the file holds several
    crs: str = ""  # replaces the coordinate system that the layer states
    where: tuple[str | Filter, ...] = ()  # as COLUMN=VALUE; a line must pass on every column named
    power_column: str | None = None  # None finds it by name; empty text reads none
    gauge_column: str | None = None
    gap: float = 60  # metres
    station_reach: float = 1000  # metres; a station further from every line lies off the layer
    longest_detour: float = 1.5  # the layer's way over the case's own track, beyond which that is kept

    def __post_init__(self) -> None:
        for name, (low, high) in RANGES.items():
            if not low <= (value := getattr(self, name)) <= high:
                raise InputError(f"{name} cannot be {value:g}. Give a number from {low:,} to {high:,}.")

    @property
    def filters(self) -> list[Filter]:
        given = [self.where] if isinstance(self.where, str) else self.where
        values: dict[tuple[str, bool], tuple[str, ...]] = {}
        for one in (Filter.parse(one) if isinstance(one, str) else one for one in given):
            values[one.column, one.excludes] = values.get((one.column, one.excludes), ()) + one.values
        return [Filter(column, either, excludes) for (column, excludes), either in values.items()]
