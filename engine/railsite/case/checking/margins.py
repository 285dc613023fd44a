"""Leaves out the row of units under a header and the row of totals under a table."""

import re
from collections.abc import Collection
from dataclasses import replace

from railsite.case.checking.cells import clean_text
from railsite.case.reading.raw import Findings, RawTable
from railsite.case.schema import ANY_TABLES
from railsite.errors import InputProblem

_TOTAL = re.compile(r"((grand )?totals?|totaal|totale|sum|summe|som|gesamt):?", re.IGNORECASE)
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
        name for name in first if schema[name].kind != "number" and (schema[name].required or name == "name")
    ]
    is_units = (
        bool(keys)
        and all(first[name] in ("", "-", "–") for name in keys[: 2 if table.name == "sites" else 1])
        and not any(character.isdigit() for character in "".join(first.values()))
    )
    label = next(filter(None, last.values()), "")
    # A station, line or scenario may really be called Total, but then its row is complete.
    is_total = bool(_TOTAL.fullmatch(label)) and (
        label not in ids if table.name in _ONLY_REFERENCES else not all(last[name] for name in keys)
    )
    for found, row, what in ((is_units, table.rows[0], "units"), (is_total, table.rows[-1], "totals")):
        if found:
            findings.warnings.append(InputProblem(f"This row of {what} was left out.", "", table.name, row))
    if not is_units and not is_total:
        return table
    kept = slice(int(is_units), len(table.rows) - is_total)
    return replace(
        table, columns={name: cells[kept] for name, cells in table.columns.items()}, rows=table.rows[kept]
    )
