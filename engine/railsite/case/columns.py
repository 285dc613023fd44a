"""A case as the columns of its tables, in the terms that it was written in. Blanks are None."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from railsite.arrays import Floats, Ints
from railsite.case.model import Case, Lines
from railsite.case.railway.written import Written, WrittenLines
from railsite.case.words import written_column

Columns = dict[str, Sequence[Any]]


def case_to_columns(case: Case) -> dict[str, dict[str, list[Any]]]:
    """The tables that the case has."""
    tables = _shared_tables(case) | (
        _railway_tables(case, case.written) if case.written else _paper_tables(case)
    )
    _spell_out_traction(tables["tracks"], tables.get("fleets", {}))
    return {
        table: {name: list(tables[table][name]) for name in schema.columns}
        for table, schema in case.schemas.items()
        if table in tables
    }


def _spell_out_traction(tracks: Columns, fleets: Columns) -> None:
    for name in ("power", "gauge"):
        words = ([cell or "" for cell in table.get(name, ())] for table in (tracks, fleets))
        tracks[name], fleets[name] = map(_texts, written_column(name, *words))


def _numbers(values: Floats, blank: float = math.nan) -> list[float | None]:
    return [value if math.isfinite(value) and value != blank else None for value in values.tolist()]


def _texts(values: Sequence[str], blank: str = "") -> list[str | None]:
    return [None if value == blank else value for value in values]


def _named(names: Sequence[str], positions: Ints) -> list[str | None]:
    return [names[place] if place >= 0 else None for place in positions.tolist()]


def _plain(table: Any, count: int | None = None) -> Columns:
    """The first `count` rows of each column of numbers or of text. Positions are for the caller to name."""
    return {
        name: _numbers(values[:count]) if isinstance(values, np.ndarray) else _texts(values[:count])
        for name, values in vars(table).items()
        if isinstance(values, np.ndarray | tuple)
    }


def _lines(case: Case, lines: Lines | WrittenLines) -> Columns:
    ids = case.stations.ids
    return _plain(lines) | {
        "plan": _named(case.lines.plans, lines.plan),
        "line": lines.ids,
        "from": _named(ids, lines.start),
        "to": _named(ids, lines.end),
        "via": [">".join(ids[stop] for stop in via) or None for via in lines.via],
    }


def _shared_tables(case: Case) -> dict[str, Columns]:
    stations, ids, written = case.stations, case.stations.ids, case.written
    own = written.station_count if written else None
    tracks = (written and written.tracks) or case.tracks
    named = {"station": ids[:own], "name": stations.names[:own], "demand": _numbers(stations.demand[:own], 0)}
    tables = {
        "stations": _plain(stations, own) | named,
        "tracks": _plain(tracks) | {"from": _named(ids, tracks.start), "to": _named(ids, tracks.end)},
    }
    if futures := case.scenarios:
        equal = (futures.probability == 1 / len(futures.ids)).all()
        tables["scenarios"] = _plain(futures) | {
            "scenario": futures.ids,
            "plan": _named(case.lines.plans, futures.plan),
            "probability": [None] * len(futures.ids) if equal else _numbers(futures.probability),
        }
    if deadhead := case.deadhead:
        tables["deadhead"] = _plain(deadhead) | {"station": _named(ids, deadhead.station)}
    if events := (written and written.disruptions) or case.disruptions:
        tables["disruptions"] = _plain(events) | {
            "station": _named(ids, events.station),
            "to": _named(ids, events.to),
        }
    return tables


def _settings(case: Case, left_blank: dict[str, str]) -> Columns:
    values = {name: value for name, value in case.settings.as_text().items() if value or name != "caveat"}
    shown = [None if value in ("", left_blank.get(name)) else value for name, value in values.items()]
    return {"setting": list(values), "value": shown}


def _paper_tables(case: Case) -> dict[str, Columns]:
    ids, sites = case.stations.ids, case.sites
    capacities = {name: _numbers(getattr(sites, name), 0) for name in ("min_capacity", "existing_capacity")}
    tables = {
        "lines": _lines(case, case.lines),
        "sites": _plain(sites) | capacities | {"station": _named(ids, sites.station)},
        "settings": _settings(case, {}),
    }
    if fleets := case.fleets:
        tables["fleets"] = _plain(fleets) | {"equipment_cost": _numbers(fleets.equipment_cost, 0)}
    for name, table in (("sizes", case.sizes), ("equipment", case.equipment)):
        if table:
            tables[name] = _plain(table) | {"station": _named(ids, table.station)}
    return tables


def _railway_tables(case: Case, written: Written) -> dict[str, Columns]:
    rules: Columns = {
        "status": _texts(case.sites.status, "candidate"),
        "required_roads": _numbers(case.figures.required_roads(case.sites).astype(float), 0),
        "relief_cost": _numbers(case.sites.relief_cost, 1),
    }
    tables = {
        "lines": _lines(case, written.lines),
        "sites": _plain(written.sites) | rules,
        "settings": _settings(case, case.settings.defaults().as_text()),
    }
    if listed := int(written.fleets.has_row.sum()):
        tables["fleets"] = _plain(case.fleets, listed) | _plain(written.fleets, listed)
    if fitted := case.equipment:
        tables["equipment"] = _plain(written.equipment) | {
            "station": _named(case.stations.ids, fitted.station),
            "stock": fitted.stock,
            "status": _texts(fitted.status, "available"),
        }
    if plans := written.plans:
        pairs = (zip(stock[::2], stock[1::2], strict=True) for stock in plans.replace)
        tables["plans"] = _plain(plans) | {
            "plan": case.lines.plans,
            "based_on": _named(case.lines.plans, plans.based_on),
            "replace": [", ".join(map(">".join, replaced)) or None for replaced in pairs],
        }
    return tables
