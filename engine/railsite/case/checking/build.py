"""Raw tables in, a validated Case out, with every problem reported together."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from railsite.case.checking.cells import Cells, clean_id, clean_text
from railsite.case.checking.geography import check_coordinates, check_reach
from railsite.case.checking.margins import without_margins
from railsite.case.checking.register import Register
from railsite.case.checking.settings_table import read_settings
from railsite.case.model import (
    Case,
    Deadhead,
    Disruptions,
    Equipment,
    Fleets,
    Lines,
    Scenarios,
    Sites,
    Sizes,
    Stations,
    Tracks,
)
from railsite.case.reading import limits
from railsite.case.reading.raw import BadCell, Findings, RawTable, quoted
from railsite.case.schema import DEFAULT_PLAN, EQUIPMENT_STATUSES, EVENTS, STATUSES, TABLES
from railsite.case.words import gauge_words, power_words
from railsite.errors import InputProblem


def build_case(name: str, tables: Mapping[str, RawTable], findings: Findings) -> Case:
    unreadable = {problem.table for problem in findings.problems}
    written = tables["stations"].columns.get("station", ()) if "stations" in tables else ()
    tables = {table: without_margins(raw, written, findings) for table, raw in tables.items()}
    cells = {}
    for table, schema in TABLES.items():
        raw = tables.get(table, RawTable(table, {}, ()))
        cells[table] = Cells(raw, findings, list(tables.values()))
        if schema.required and table not in unreadable:
            header = ", ".join(column.name for column in schema.columns.values() if column.required)
            if table not in tables:
                remedy = f"Add a file {table}.csv or a sheet {table}, with the columns {header}."
                findings.add(InputProblem("The table is missing.", remedy, table))
            elif not raw.rows and table != "tracks":
                findings.add(InputProblem("The table has no rows.", f"Add at least one: {header}.", table))

    stations = _stations(cells["stations"])
    known = Register("station", "stations", stations.ids, stations.names)
    tracks = _tracks(cells["tracks"], known)
    lines = _lines(cells["lines"], known)
    sites = _sites(cells["sites"], known)
    case = Case(
        clean_text(name),
        stations,
        tracks,
        lines,
        sites,
        _sizes(cells["sizes"], known, sites),
        _scenarios(cells["scenarios"], lines, "lines" not in unreadable),
        _deadhead(cells["deadhead"], known, sites, lines, "lines" not in unreadable),
        _disruptions(cells["disruptions"], known, sites, tracks),
        read_settings(cells["settings"]),
        _fleets(cells["fleets"]),
        _equipment(cells["equipment"], known),
    )
    check_coordinates(case, cells)
    if "tracks" in tables:
        check_reach(case, cells)
    findings.raise_problems()
    for part in vars(case).values():
        for column in getattr(part, "__dict__", {}).values():
            if isinstance(column, np.ndarray):
                column.flags.writeable = False
    return case


def _stations(cells: Cells) -> Stations:
    ids = cells.texts("station")
    cells.report_repeats(ids, "station", lambda i: f"Station {quoted(ids[i])}")
    names = tuple(name or key for name, key in zip(cells.texts("name"), ids, strict=True))
    return Stations(tuple(ids), names, *map(cells.numbers, ("lat", "lon", "interchange_capacity", "demand")))


def _tracks(cells: Cells, known: Register) -> Tracks:
    start, end = cells.references("from", known), cells.references("to", known)
    numbers = {name: cells.numbers(name) for name, column in cells.schema.items() if column.kind == "number"}
    tracks = Tracks(
        start,
        end,
        **numbers,
        power=tuple(map(power_words, cells.texts("power"))),
        gauge=tuple(map(gauge_words, cells.texts("gauge"))),
        geometry=tuple(cells.convert("geometry", clean_text, "")),
    )
    rows = list(zip(start.tolist(), end.tolist(), tracks.km.tolist(), strict=True))
    cells.report_repeats([row if min(row[:2]) >= 0 else None for row in rows], "to", lambda i: "The track")
    first: dict[frozenset[int], int] = {}
    for index, (a, b, _) in enumerate(rows):
        if a == b >= 0:
            message = f"The track starts and ends at {quoted(known.ids[a])}."
            cells.report(index, "to", message, "Give its other end, or remove the row.")
        elif (earlier := first.setdefault(frozenset((a, b)), index)) != index:
            message = f"Row {cells.table.rows[earlier]} joins the same stations. Trains take the shorter."
            cells.warn(index, "to", message, "One row serves both directions.")
    return tracks


def _lines(cells: Cells, known: Register) -> Lines:
    def read_via(cell: Any) -> tuple[int, ...]:
        stops, errors = [], []
        text = clean_id(cell)
        for key in [text] if text in known.position else filter(None, map(clean_id, text.split(">"))):
            try:
                stops.append(known.find(key))
            except BadCell as error:
                errors.append(error.args)
        if errors:
            hint = " Separate stations by >." if ">" not in text and set(text) & set(",;|- ") else ""
            raise BadCell(" ".join(message for message, _ in errors[:10]), errors[0][1] + hint)
        return tuple(stops)

    named = cells.texts("plan")
    today = (named[0] if named else "") or DEFAULT_PLAN
    plans = tuple(dict.fromkeys(plan or today for plan in dict.fromkeys(named)))
    if len(plans) > limits.PLANS:
        message = f"There are {len(plans):,} line plans; the limit is {limits.PLANS:,}."
        cells.findings.add(InputProblem(message, "Remove some.", "lines", column="plan"))
    position = {"": 0} | {plan: place for place, plan in enumerate(plans)}
    plan = np.array(list(map(position.__getitem__, named)), dtype=np.int64)
    ids = cells.texts("line")
    code = {line: place for place, line in enumerate(dict.fromkeys(ids))}
    line = np.array(list(map(code.__getitem__, ids)), dtype=np.int64)
    keys = np.where(line == code.get("", -1), -1 - np.arange(len(ids)), plan * len(code) + line)
    cells.report_repeats(
        keys.tolist(), "line", lambda i: f"Line {quoted(ids[i])} in plan {quoted(plans[plan[i]])}"
    )
    stock = cells.texts("stock")
    spellings: dict[str, str] = {}
    for kind in dict.fromkeys(stock):
        if (other := spellings.setdefault(kind.casefold(), kind)) != kind:
            message = f"{quoted(kind)} and {quoted(other)} count as two stock types."
            cells.warn(stock.index(kind), "stock", message, "If they are one, spell them the same.")
    planned, unplanned = cells.numbers("planned_visits"), cells.numbers("unplanned_visits")
    return Lines(
        plans,
        plan,
        tuple(ids),
        cells.references("from", known),
        cells.references("to", known),
        tuple(cells.convert("via", read_via, (-1,))),
        tuple(stock),
        tuple(cells.texts("stock_class")),
        planned,
        np.where(np.isnan(unplanned), planned, unplanned),
    )


def _sites(cells: Cells, known: Register) -> Sites:
    station = cells.references("station", known)
    keys = [known.ids[place] if place >= 0 else None for place in station]
    cells.report_repeats(keys, "station", lambda i: f"The site at {quoted(keys[i])}")
    hints = {"existing": "For an existing depot, write required and give its size under min_capacity."}
    status = tuple(cells.choices("status", STATUSES, hints))
    cost, least, relief = map(cells.numbers, ("annual_cost", "min_capacity", "relief_cost"))
    for index in np.flatnonzero(least > 0).tolist():
        if status[index] == "forbidden":
            message = "A forbidden site cannot have an existing depot."
            cells.report(index, "min_capacity", message, "Clear min_capacity, or change the status.")
    return Sites(
        station,
        cost,
        status,
        least,
        relief,
        *map(cells.numbers, ("existing_capacity", "existing_cost", "max_capacity")),
    )


def _require_sites(cells: Cells, station: np.ndarray, known: Register, sites: Sites) -> None:
    if len(sites.station) and sites.station.min() >= 0:
        for index in np.flatnonzero((station >= 0) & ~np.isin(station, sites.station)).tolist():
            message = f"{quoted(known.ids[station[index]])} is not a site."
            cells.report(index, "station", message, "Add it to the sites table, or remove this row.")


def _sizes(cells: Cells, known: Register, sites: Sites) -> Sizes | None:
    if not cells.size:
        return None
    sizes = Sizes(cells.references("station", known), cells.numbers("capacity"), cells.numbers("annual_cost"))
    _require_sites(cells, sizes.station, known, sites)
    for index in np.flatnonzero(sizes.capacity == 0).tolist():
        cells.report(index, "capacity", "A depot cannot have a capacity of zero.", "Give more than zero.")
    pairs = zip(sizes.station.tolist(), sizes.capacity.tolist(), strict=True)
    cells.report_repeats([pair if pair[0] >= 0 else None for pair in pairs], "capacity", lambda i: "The size")
    return sizes


def _fleets(cells: Cells) -> Fleets | None:
    if not cells.size:
        return None
    power, gauge = map(power_words, cells.texts("power")), map(gauge_words, cells.texts("gauge"))
    return Fleets(tuple(cells.texts("stock")), tuple(power), tuple(gauge), cells.numbers("equipment_cost"))


def _equipment(cells: Cells, known: Register) -> Equipment | None:
    if not cells.size:
        return None
    stock, status = cells.texts("stock"), cells.choices("status", EQUIPMENT_STATUSES)
    return Equipment(
        cells.references("station", known), tuple(stock), tuple(status), cells.numbers("annual_cost")
    )


def _needs_lines(cells: Cells, lines: Lines, lines_readable: bool) -> None:
    if lines_readable and not lines.ids:
        message = "The table refers to lines, but the case has none."
        cells.findings.add(
            InputProblem(message, "Add the lines table, or remove this one.", cells.table.name)
        )


def _scenarios(cells: Cells, lines: Lines, lines_readable: bool) -> Scenarios | None:
    if not cells.size:
        return None
    _needs_lines(cells, lines, lines_readable)
    ids = cells.texts("scenario")
    cells.report_repeats(ids, "scenario", lambda i: f"Scenario {quoted(ids[i])}")
    plan = cells.references("plan", Register("line plan", "lines", lines.plans))
    upgrade, opening, closing, budget, probability = map(cells.numbers, list(cells.schema)[2:])
    for index in np.flatnonzero(closing > 1)[:1].tolist():
        cells.warn(index, "close_factor", "Above 1, closing a depot saves more than the depot costs.")
    blank = np.isnan(probability)
    left = 1 - probability[~blank].sum()
    if blank.any() and left < -1e-9:
        message = "The other probabilities add up to more than 1, which leaves nothing for this blank."
        cells.report(int(blank.argmax()), "probability", message, "Give every scenario a probability.")
    probability[blank] = max(left, 0) / max(blank.sum(), 1)
    total = probability.sum()
    if total == 0:
        cells.report(0, "probability", "Every probability is zero.", "Leave them blank to make them equal.")
    elif abs(total - 1) > 1e-9:
        cells.warn(0, "probability", f"The probabilities add up to {total:g}, and were scaled to 1.")
        probability /= total
    return Scenarios(tuple(ids), plan, upgrade, opening, closing, budget, probability)


def _deadhead(cells: Cells, known: Register, sites: Sites, lines: Lines, readable: bool) -> Deadhead | None:
    if not cells.size:
        return None
    _needs_lines(cells, lines, readable)
    register = Register("line", "lines", tuple(dict.fromkeys(lines.ids)))
    line, station = cells.references("line", register), cells.references("station", known)
    _require_sites(cells, station, known, sites)
    pairs = zip(line.tolist(), station.tolist(), strict=True)
    keys = [pair if min(pair) >= 0 else None for pair in pairs]
    cells.report_repeats(keys, "station", lambda i: "This pair of line and site")
    ids = tuple(register.ids[place] if place >= 0 else "" for place in line.tolist())
    return Deadhead(ids, station, cells.numbers("planned_cost"), cells.numbers("unplanned_cost"))


def _disruptions(cells: Cells, known: Register, sites: Sites, tracks: Tracks) -> Disruptions | None:
    if not cells.size:
        return None
    scenario, event = cells.texts("scenario"), cells.choices("event", EVENTS)
    station, to = cells.references("station", known), cells.references("to", known)
    _require_sites(cells, np.where(np.array(event) == "site_down", station, -1), known, sites)
    joined = set(map(frozenset, zip(tracks.start.tolist(), tracks.end.tolist(), strict=True)))
    written = cells.table.columns.get("to", [None] * cells.size)
    for index, (kind, a, b) in enumerate(zip(event, station.tolist(), to.tolist(), strict=True)):
        if kind == "track_down" and not clean_text(written[index]):
            cells.report(index, "to", "A track_down event needs both ends.", "Give the track's other end.")
        elif kind == "track_down" and min(a, b) >= 0 and frozenset((a, b)) not in joined:
            message = f"No track joins {quoted(known.ids[a])} and {quoted(known.ids[b])}."
            cells.report(index, "to", message, "Give the two ends of one row of the tracks table.")
        elif kind and kind != "track_down" and b >= 0:
            cells.report(
                index, "to", f"A {kind} event has one station.", "Clear the cell, or use track_down."
            )
    return Disruptions(tuple(scenario), tuple(event), station, to)
