"""Doubts about what was not used: no list of words knows every language's "planned"."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely

from railsite.arrays import Floats, Ints
from railsite.case.from_tables import Doubt
from railsite.case.model import Case
from railsite.importers.tracks.fitting.columns import UNCONFIRMED, Columns
from railsite.importers.tracks.fitting.shortcuts import Bypass
from railsite.importers.tracks.reading.attributes import Rails
from railsite.importers.tracks.tracing.origins import Origins
from railsite.importers.tracks.tracing.railway import Track, length
from railsite.money import count
from railsite.wording import listed

SHORTCUTS = "The layer brings"
_BLANK = "(blank)"
_DOMINANT = 0.8  # of the layer's length
_COLUMNS_SHOWN, _VALUES_SHOWN, _SHORTCUTS_SHOWN = 12, 8, 5
_MANY_TAGS = 5
_GRAZED_M = 250  # a way can take this much of a line where the two meet


@dataclass(frozen=True)
class Shortcut:
    """A way between two stations that is shorter on the layer than the case had it. Stations are ids."""

    start: str
    end: str
    name: str
    km: float
    old_km: float | None  # None where the case had no way
    values: dict[str, list[str]]  # of the layer's unused columns, where the way is new
    remark: str
    tracks: tuple[int, ...]  # where it is new: rows of the new tracks table, from 0

    def __str__(self) -> str:
        old = "where the case had no way" if self.old_km is None else f"against {self.old_km:,.1f}"
        facts = [f"{self.km:,.1f} km {old}", self.values_text, self.remark]
        return f"{self.name} ({'; '.join(filter(None, facts))})"

    @property
    def values_text(self) -> str:
        shown = list(self.values.items())[:_COLUMNS_SHOWN]
        return "; ".join(f"{name}: {listed(values, _VALUES_SHOWN)}" for name, values in shown)


class Unused:
    """The values of the ignored columns, and where they lie on the new tracks."""

    def __init__(self, rails: Rails, origins: Origins) -> None:
        self._origins, self._ignored = origins, list(rails.unused.columns)
        table, extent = pd.concat([rails.unused, rails.tags], axis="columns"), shapely.length(rails.lines)
        self._columns = {str(name): pd.factorize(cells) for name, cells in table.items()}
        every = np.arange(len(table))
        self._shares = {name: self._totals(name, every, extent / extent.sum()) for name in self._columns}
        self._usual = {name: next(iter(shares)) for name, shares in self._shares.items()}
        # OpenStreetMap has no end of tags that a few lines have. They matter only on a shortcut.
        rare = {name for name, usual in self._usual.items() if usual == _BLANK}
        self._rare = rare if rails.tags.size and len(rare) > _MANY_TAGS else set()

    def report(self) -> tuple[list[Doubt], list[str]]:
        """A doubt about the columns that tell the lines taken apart, and a note on the others."""
        doubted, others = list[str](), list[str]()
        for name in self._ignored:
            taken, shares = self._totals(name, self._origins.line, self._origins.metres), self._shares[name]
            if name in self._rare:
                others.append(name)
            elif len(taken) == 1 and shares[next(iter(taken))] >= _DOMINANT:
                others.append(f"{name} ({listed(shares, 3)})")
            elif len(doubted) < _COLUMNS_SHOWN:
                values = [f"{value}: {taken.get(value, 0) / 1000:,.0f} km" for value in taken | shares]
                doubted.append(f"{name} ({listed(values, _VALUES_SHOWN)})")
            else:
                doubted.append(name)
        text = (
            f"The layer has unused columns (with their km on the new tracks): {'; '.join(doubted)}. "
            "If one marks lines that are closed, planned or not for your trains, filter on it (--where). "
            "If it gives power or gauge, name it (--power, --gauge)."
        )
        note = f"Unused columns that are alike on nearly all the new tracks: {listed(others, 20)}."
        return [Doubt(text)] * bool(doubted), [note] * bool(others)

    def shortcuts(
        self, case: Case, columns: Columns, shortened: Sequence[Bypass], rows: Mapping[Track, int]
    ) -> tuple[Shortcut, ...]:
        """The largest saving first. A `shortened` track counts if it runs over an uncommon value."""
        found: dict[frozenset[int], tuple[Bypass, list[Track]]] = {}
        for bypass in columns.new.values():
            if bypass and bypass.is_shortcut:
                new = [track for track in bypass.way if track in columns.new]
                found.setdefault(frozenset((bypass.start, bypass.end)), (bypass, new))
        for bypass in shortened:
            if any(values != [self._usual[name]] for name, values in self._values(bypass.way).items()):
                found.setdefault(frozenset((bypass.start, bypass.end)), (bypass, bypass.way))
        ids, names, shortcuts = case.stations.ids, case.stations.names, []
        for bypass, new in sorted(found.values(), key=lambda item: -item[0].saving_km):
            a, b = sorted((bypass.start, bypass.end))
            remarks = [f"no {name} given" for name in UNCONFIRMED if columns.closed[name] & set(new)]
            if any(map(self._origins.crosses_gap, new)):
                remarks.append("over a gap in the drawing, so a guess")
            km = round(length(bypass.way) / 1000, 2)
            old_km = round(bypass.old_km, 2) if np.isfinite(bypass.old_km) else None
            facts = (km, old_km, self._values(new), ", ".join(remarks), tuple(rows[track] for track in new))
            shortcuts.append(Shortcut(ids[a], ids[b], f"{names[a]} – {names[b]}", *facts))
        return tuple(shortcuts)

    def _values(self, way: Iterable[Track]) -> dict[str, list[str]]:
        """By column that tells lines apart."""
        lines, metres = map(np.concatenate, zip(*map(self._origins.along, way), strict=True))
        least, found = min(_GRAZED_M, metres.sum() / 4), {}
        for name in (name for name, shares in self._shares.items() if len(shares) > 1):
            values = [value for value, total in self._totals(name, lines, metres).items() if total > least]
            if values and not (name in self._rare and values == [_BLANK]):
                found[name] = values
        return found

    def _totals(self, name: str, lines: Ints, amounts: Floats) -> dict[str, float]:
        """By the column's value, the largest first."""
        codes, values = self._columns[name]
        totals = np.bincount(codes[lines], amounts, len(values))
        order = np.argsort(-totals, kind="stable")
        return {" ".join(values[i].split())[:60] or _BLANK: totals[i] for i in order if totals[i]}


def shortcut_doubts(shortcuts: Sequence[Shortcut], columns: Columns) -> list[Doubt]:
    doubts = []
    if shortcuts:
        shown = shortcuts[:_SHORTCUTS_SHOWN]
        text = (
            f"{SHORTCUTS} {count(len(shortcuts), 'shortcut')}. Check that your trains can run there: "
            f"{listed(map(str, shortcuts), _SHORTCUTS_SHOWN)}."
        )
        doubts.append(Doubt(text, tuple(dict.fromkeys(end for one in shown for end in (one.start, one.end)))))
    for name, word in UNCONFIRMED.items():
        if closed := columns.closed[name]:
            text = (
                f"Nothing gives the {name} of {count(len(closed), 'new track')}, so it is written as "
                f"{word}, which is closed to fleets that name a {name}. Fill it in where you know it."
            )
            doubts.append(Doubt(text))
    return doubts
