"""A case as bytes: compact, versioned, and the same for the same case.

Layout: a signature line, the length of a JSON header, that header, then the arrays it lists in order.
Nothing is compressed, because compressors differ between machines and these bytes are hashed.
"""

from __future__ import annotations

import json
from dataclasses import fields, replace
from operator import attrgetter
from typing import Any

import numpy as np

from railsite.case import model
from railsite.case.model import Case
from railsite.case.railway import written
from railsite.case.railway.figures import with_figures
from railsite.case.schema import TABLES
from railsite.case.settings import Settings
from railsite.errors import InputError

_SIGNATURE = b"railsite case\n"
_VERSION = 3
_WITHOUT_RAILWAY_TERMS = 2  # a case that needs no more is written as it was, and so keeps its hash
_ADDED_IN_VERSION_2 = {
    "tracks": ("power", "gauge", "geometry"),
    "sites": ("existing_capacity", "existing_cost", "max_capacity"),
}
_TABLES: dict[str, Any] = {
    "stations": model.Stations,
    "tracks": model.Tracks,
    "lines": model.Lines,
    "sites": model.Sites,
    "sizes": model.Sizes,
    "scenarios": model.Scenarios,
    "deadhead": model.Deadhead,
    "disruptions": model.Disruptions,
    "fleets": model.Fleets,
    "equipment": model.Equipment,
}
_WRITTEN: dict[str, Any] = {
    "written.lines": written.WrittenLines,
    "written.traffic": written.Traffic,
    "written.fleets": written.WrittenFleets,
    "written.sites": written.WrittenSites,
    "written.plans": written.WrittenPlans,
    "written.equipment": written.WrittenEquipment,
    "written.tracks": model.Tracks,
    "written.disruptions": model.Disruptions,
}


def dump_case(case: Case) -> bytes:
    tables: dict[str, dict[str, Any]] = {}
    arrays = []
    if case.written:  # as its settings have it, even if those were put in its place by hand
        case = with_figures(case, case.figures.required_roads(case.sites))
    for name in _TABLES | _WRITTEN if case.written else _TABLES:
        if (table := attrgetter(name)(case)) is None:
            continue
        tables[name] = {}
        for column in fields(table):
            values, entry = getattr(table, column.name), {}
            if not isinstance(values, np.ndarray):
                code = {value: place for place, value in enumerate(dict.fromkeys(values))}
                values, entry = np.array(list(map(code.__getitem__, values)), int), {"values": list(code)}
            if values.dtype.kind == "f":
                values = np.where(np.isnan(values), np.nan, values + 0.0).astype("<f8")  # one NaN, one zero
            else:
                values = values.astype("<i2" if values.max(initial=0) < 2**15 else "<i4")
            tables[name][column.name] = entry | {"type": values.dtype.str, "count": len(values)}
            arrays.append(values.tobytes())
    # Typical values are stored too, so that a run means the same after they have been revised.
    settings = {
        name: text for name, text in case.settings.as_text(typical=True).items() if text or name != "caveat"
    }
    version = _VERSION if case.written or case.settings.caveat else _WITHOUT_RAILWAY_TERMS
    record = {"version": version, "name": case.name, "settings": settings, "tables": tables}
    if case.written:
        record["railway"] = {"stations": case.written.station_count, "given": sorted(case.settings.given)}
    header = json.dumps(record, separators=(",", ":"), default=int).encode("ascii")
    return b"".join([_SIGNATURE, len(header).to_bytes(8, "little"), header, *arrays])


def load_case(data: bytes) -> Case:
    """The case that `dump_case` wrote."""
    try:
        return _load(bytes(data))
    except (ValueError, LookupError, TypeError, AttributeError, OverflowError) as error:
        raise InputError("The stored case is damaged. Read it again from its tables.") from error


def _blank_columns(table: str, count: int) -> dict[str, Any]:
    """What a column means in a case that was stored before it existed."""
    added = (TABLES[table].columns[name] for name in _ADDED_IN_VERSION_2.get(table, ()))
    return {
        column.name: ("",) * count if column.blank is None else np.broadcast_to(column.blank, count)
        for column in added
    }


def _load(data: bytes) -> Case:
    if not data.startswith(_SIGNATURE):
        raise ValueError("no signature")
    start = len(_SIGNATURE) + 8
    offset = start + int.from_bytes(data[start - 8 : start], "little")
    record = json.loads(data[start:offset])
    if record["version"] > _VERSION:
        raise InputError("The case was stored by a newer railsite. Update railsite to open it.")
    tables = {}
    for name, entries in record["tables"].items():
        columns: dict[str, Any] = {}
        for column, entry in entries.items():
            stored = np.frombuffer(data, entry["type"], entry["count"], offset)
            offset += stored.nbytes
            if "values" in entry:
                values = [tuple(value) if isinstance(value, list) else value for value in entry["values"]]
                columns[column] = tuple(map(values.__getitem__, stored.tolist()))
            else:
                columns[column] = stored.astype(np.float64 if stored.dtype.kind == "f" else np.int64)
                columns[column].flags.writeable = False
        tables[name] = (_TABLES | _WRITTEN)[name](**(_blank_columns(name, entry["count"]) | columns))
    if offset != len(data):
        raise ValueError("bytes left over")
    railway = record.get("railway")
    settings = Settings.in_terms(bool(railway)).changed(record["settings"])
    if railway:
        cells = {name.removeprefix("written."): tables.pop(name) for name in _WRITTEN if name in tables}
        tables["written"] = written.Written(railway["stations"], **cells)
        settings = replace(settings, given=frozenset(railway["given"]))
    return Case(record["name"], settings=settings, **tables)
