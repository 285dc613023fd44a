"""A case to and from plain tables."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from railsite.case.model import Case
from railsite.case.reading import limits
from railsite.case.reading.raw import Findings, RawTable, is_blank, known_columns, nearest, quoted
from railsite.case.schema import TABLES, keyword
from railsite.errors import InputError, InputProblem


def raw_tables(tables: Mapping[str, Any], findings: Findings) -> dict[str, RawTable]:
    raw = {}
    for given, rows in tables.items():
        table = keyword(given)
        if table not in TABLES:
            close = nearest(table, TABLES)
            remedy = f"Did you mean {close}?" if close else f"The tables are: {', '.join(TABLES)}."
            findings.add(InputProblem(f"There is no table {quoted(given)}.", remedy))
        elif rows is not None:
            raw[table] = _raw_table(table, rows, findings)
    return raw


def _raw_table(table: str, rows: Any, findings: Findings) -> RawTable:
    if hasattr(rows, "columns"):
        header = list(rows.columns)
        columns = rows.astype(object).where(rows.notna(), None).to_numpy().T.tolist()
    elif isinstance(rows, Sequence) and all(isinstance(row, Mapping) for row in rows):
        header = list({key: None for row in rows for key in row})
        columns = [[row.get(key) for row in rows] for key in header]
    else:
        raise InputError(InputProblem("This is not a table.", "Give a list of dicts or a DataFrame.", table))
    limits.check_rows(table, len(rows))
    places = known_columns(table, header, 1, findings)
    known = {column: list(map(_cell, columns[place])) for column, place in places.items()}
    cells = zip(*known.values(), strict=True)
    kept = [i for i, row in enumerate(cells) if not all(map(is_blank, row))] if known else range(len(rows))
    return RawTable(
        table, {c: [values[i] for i in kept] for c, values in known.items()}, [i + 2 for i in kept]
    )


def _cell(value: Any) -> Any:
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float):
        return None if math.isnan(value) else value
    return value if value is None or type(value) in (str, int) else str(value)


def case_to_tables(case: Case) -> dict[str, list[dict[str, Any]]]:
    """The tables that the case has, as rows of plain JSON values. Blanks are None."""
    return {
        table: [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
        for table, columns in case_to_columns(case).items()
    }


def case_to_columns(case: Case) -> dict[str, dict[str, list[Any]]]:
    """As `case_to_tables`, by column."""
    stations, tracks, lines, sites = case.stations, case.tracks, case.lines, case.sites

    def ids(positions: np.ndarray) -> list[str | None]:
        return [stations.ids[place] if place >= 0 else None for place in positions.tolist()]

    def plans(positions: np.ndarray) -> list[str]:
        return [lines.plans[place] for place in positions.tolist()]

    def numbers(values: np.ndarray, blank: float = math.nan) -> list[float | None]:
        return [value if math.isfinite(value) and value != blank else None for value in values.tolist()]

    def texts(values: Sequence[str]) -> list[str | None]:
        return [value or None for value in values]

    tables: dict[str, list[Any]] = {
        "stations": [
            stations.ids,
            stations.names,
            *map(numbers, (stations.lat, stations.lon, stations.interchange_capacity)),
            numbers(stations.demand, blank=0),
        ],
        "tracks": [
            ids(tracks.start),
            ids(tracks.end),
            *(numbers(getattr(tracks, column)) for column in list(TABLES["tracks"].columns)[2:-3]),
            *map(texts, (tracks.power, tracks.gauge, tracks.geometry)),
        ],
        "lines": [
            plans(lines.plan),
            lines.ids,
            ids(lines.start),
            ids(lines.end),
            [">".join(stations.ids[stop] for stop in via) or None for via in lines.via],
            lines.stock,
            [family or None for family in lines.stock_class],
            numbers(lines.planned_visits),
            numbers(lines.unplanned_visits),
        ],
        "sites": [
            ids(sites.station),
            numbers(sites.annual_cost),
            sites.status,
            numbers(sites.min_capacity, blank=0),
            numbers(sites.relief_cost),
            numbers(sites.existing_capacity, blank=0),
            *map(numbers, (sites.existing_cost, sites.max_capacity)),
        ],
    }
    if sizes := case.sizes:
        tables["sizes"] = [ids(sizes.station), numbers(sizes.capacity), numbers(sizes.annual_cost)]
    if futures := case.scenarios:
        factors = (
            futures.upgrade_factor,
            futures.open_factor,
            futures.close_factor,
            futures.interchange_budget,
        )
        equal = (futures.probability == 1 / len(futures.ids)).all()
        probability = [None] * len(futures.ids) if equal else numbers(futures.probability)
        tables["scenarios"] = [futures.ids, plans(futures.plan), *map(numbers, factors), probability]
    if deadhead := case.deadhead:
        costs = deadhead.planned_cost, deadhead.unplanned_cost
        tables["deadhead"] = [deadhead.line, ids(deadhead.station), *map(numbers, costs)]
    if events := case.disruptions:
        tables["disruptions"] = [events.scenario, events.event, ids(events.station), ids(events.to)]
    if fleets := case.fleets:
        price = numbers(fleets.equipment_cost, blank=0)
        tables["fleets"] = [fleets.stock, texts(fleets.power), texts(fleets.gauge), price]
    if fitted := case.equipment:
        tables["equipment"] = [ids(fitted.station), fitted.stock, fitted.status, numbers(fitted.annual_cost)]
    settings = case.settings.as_text()
    tables["settings"] = [settings, [value or None for value in settings.values()]]
    return {
        table: dict(zip(TABLES[table].columns, map(list, columns), strict=True))
        for table, columns in tables.items()
    }
