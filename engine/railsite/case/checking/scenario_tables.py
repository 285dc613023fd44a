"""Reads the futures to plan for, and the outages."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from railsite.case.checking.cells import Cells, clean_text
from railsite.case.checking.register import Register
from railsite.case.checking.site_tables import require_sites
from railsite.case.model import Disruptions, Scenarios, Sites, Tracks
from railsite.case.reading.raw import quoted
from railsite.case.schema import EVENTS


def read_scenarios(cells: Cells, plans: Sequence[str], plans_table: str = "lines") -> Scenarios | None:
    if not cells.size:
        return None
    ids = cells.texts("scenario")
    cells.report_repeats(ids, "scenario", lambda i: f"Scenario {quoted(ids[i])}")
    plan = cells.references("plan", Register("line plan", plans_table, plans))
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


def read_disruptions(cells: Cells, known: Register, sites: Sites, tracks: Tracks) -> Disruptions | None:
    if not cells.size:
        return None
    scenario, event = cells.texts("scenario"), cells.choices("event", EVENTS)
    station, to = cells.references("station", known), cells.references("to", known)
    require_sites(cells, np.where(np.array(event) == "site_down", station, -1), known, sites)
    joined = set(map(frozenset, zip(tracks.start.tolist(), tracks.end.tolist(), strict=True)))
    written = cells.table.columns.get("to", [None] * cells.size)
    for index, (kind, a, b) in enumerate(zip(event, station.tolist(), to.tolist(), strict=True)):
        if kind == "track_down" and not clean_text(written[index]):
            cells.report(index, "to", "A track_down event needs both ends.", "Give the track's other end.")
        elif kind == "track_down" and min(a, b) >= 0 and frozenset((a, b)) not in joined:
            message = f"No track joins {quoted(known.names[a])} and {quoted(known.names[b])}."
            cells.report(index, "to", message, "Give the two ends of one row of the tracks table.")
        elif kind and kind != "track_down" and b >= 0:
            cells.report(
                index, "to", f"A {kind} event has one station.", "Clear the cell, or use track_down."
            )
    return Disruptions(tuple(scenario), tuple(event), station, to)
