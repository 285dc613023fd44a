"""Leaves out a row of units under a header, a row of totals, and the second track of a double line."""

import re
from collections.abc import Collection

from railsite.case.checking.cells import clean_text
from railsite.case.reading.raw import Findings, RawTable
from railsite.case.schema import ANY_TABLES
from railsite.errors import InputProblem

_TOTAL = re.compile(r"((grand )?totals?|totaal|totale|sum|summe|som|gesamt):?", re.IGNORECASE)
_TELLING = ("name", "based_on")  # optional, but filled in where a row is no total
_ONLY_REFERENCES = ("tracks", "sites", "sizes", "fleets")  # their first column is an id of another table


def without_margins(table: RawTable, ids: Collection[object], findings: Findings) -> RawTable:
    if len(table.rows) < 2:
        return table
    schema = ANY_TABLES[table.name].columns
    first, last = (
        {name: clean_text(table.columns[name][index]) for name in schema if name in table.columns}
        for index in (0, -1)
    )
    keys = [
        name
        for name in first
        if schema[name].kind != "number" and (schema[name].required or name in _TELLING)
    ]
    is_units = (
        bool(keys)
        and all(first[name] in ("", "-", "–") for name in keys[: 2 if table.name == "sites" else 1])
        and not any(character.isdigit() for character in "".join(first.values()))
    )
    label = next(filter(None, (*map(last.get, keys), *last.values())), "")
    # A station, site, line or scenario may really be called Total, but then its row is complete.
    is_total = bool(_TOTAL.fullmatch(label)) and (
        label not in ids and not last.get("lat")
        if table.name in _ONLY_REFERENCES
        else not all(last[name] for name in keys)
    )
    for found, row, what in ((is_units, table.rows[0], "units"), (is_total, table.rows[-1], "totals")):
        if found:
            findings.warnings.append(InputProblem(f"This row of {what} was left out.", "", table.name, row))
    if not is_units and not is_total:
        return table
    return table.only(range(is_units, len(table.rows) - is_total))


def without_second_tracks(tracks: RawTable, findings: Findings) -> RawTable:
    """Registers of infrastructure give each track of a double line a row of its own."""
    first: dict[tuple[object, ...], int] = {}
    for index, cells in enumerate(zip(*tracks.columns.values(), strict=True)):
        first.setdefault(cells, index)
    if not first or len(first) == len(tracks.rows):
        return tracks
    kept = list(first.values())
    repeats = sorted(set(range(len(tracks.rows))) - set(kept))
    more = f" So were {len(repeats) - 1:,} more." if len(repeats) > 1 else ""
    message = f"This row is a duplicate, as for the second track of a double line, and was left out.{more}"
    findings.warnings.append(InputProblem(message, "", "tracks", tracks.rows[repeats[0]]))
    return tracks.only(kept)
