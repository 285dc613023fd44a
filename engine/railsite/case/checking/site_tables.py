"""Reads the sites, with their own sizes and costs per visit."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from railsite.arrays import Ints
from railsite.case.checking.cells import Cells
from railsite.case.checking.register import Register
from railsite.case.model import Case, Deadhead, Sites, Sizes
from railsite.case.reading.raw import quoted
from railsite.case.schema import STATUSES


def read_status(cells: Cells, station: Ints, names: Sequence[str], size_column: str) -> tuple[str, ...]:
    """Also sees that no site has two rows."""
    keys = [place if place >= 0 else None for place in station.tolist()]
    cells.report_repeats(keys, "station", lambda i: f"The site at {quoted(names[station[i]])}")
    hints = {"existing": f"For a depot that stands today, give its {size_column} and leave this blank."}
    return tuple(cells.choices("status", STATUSES, hints))


def read_sites(cells: Cells, known: Register) -> Sites:
    station = cells.references("station", known)
    status = read_status(cells, station, known.names, "existing_capacity")
    cost, least, relief = map(cells.numbers, ("annual_cost", "min_capacity", "relief_cost"))
    existing, keeping, most = map(cells.numbers, ("existing_capacity", "existing_cost", "max_capacity"))
    for index in np.flatnonzero(least > 0).tolist():
        if status[index] == "forbidden":
            message = "A forbidden site cannot be made to have a depot."
            cells.report(index, "min_capacity", message, "Clear min_capacity, or change the status.")
        elif least[index] > most[index] and least[index] > existing[index]:
            message = f"min_capacity ({least[index]:,g}) is above max_capacity ({most[index]:,g})."
            cells.report(index, "min_capacity", message, "Lower the one or raise the other.")
    for index in np.flatnonzero((keeping > 0) & (existing == 0)).tolist():
        message = "There is a cost of keeping a depot, but no depot."
        cells.report(index, "existing_cost", message, "Give its existing_capacity, or clear this cell.")
    keeping[existing == 0] = np.nan
    return Sites(station, cost, status, least, relief, existing, keeping, most)


def warn_of_small_plots(case: Case, cells: Cells) -> None:
    sites, sizes = case.sites, case.sizes
    for index in np.flatnonzero(np.isfinite(sites.max_capacity) & (sites.existing_capacity == 0)).tolist():
        own = sizes.capacity[sizes.station == sites.station[index]].tolist() if sizes else []
        smallest = min(own, default=min(case.settings.sizes) * case.reference_workload)
        if sites.max_capacity[index] < smallest * (1 - 1e-9) and sites.status[index] != "forbidden":
            message = f"No depot fits here: the smallest takes {smallest:,.0f} visits a year."
            cells.warn(index, "max_capacity", message, "Raise it, or add a smaller size.")


def require_sites(cells: Cells, station: Ints, known: Register, sites: Sites) -> None:
    if len(sites.station) and sites.station.min() >= 0:
        for index in np.flatnonzero((station >= 0) & ~np.isin(station, sites.station)).tolist():
            message = f"{quoted(known.names[station[index]])} is not a site."
            cells.report(index, "station", message, "Add it to the sites table, or remove this row.")


def read_sizes(cells: Cells, known: Register, sites: Sites) -> Sizes | None:
    if not cells.size:
        return None
    sizes = Sizes(cells.references("station", known), cells.numbers("capacity"), cells.numbers("annual_cost"))
    require_sites(cells, sizes.station, known, sites)
    for index in np.flatnonzero(sizes.capacity == 0).tolist():
        cells.report(index, "capacity", "A depot cannot have a capacity of zero.", "Give more than zero.")
    pairs = zip(sizes.station.tolist(), sizes.capacity.tolist(), strict=True)
    cells.report_repeats([pair if pair[0] >= 0 else None for pair in pairs], "capacity", lambda i: "The size")
    return sizes


def read_deadhead(cells: Cells, known: Register, sites: Sites, lines: Sequence[str]) -> Deadhead | None:
    if not cells.size:
        return None
    register = Register("line", "lines", tuple(dict.fromkeys(lines)))
    line, station = cells.references("line", register), cells.references("station", known)
    require_sites(cells, station, known, sites)
    pairs = zip(line.tolist(), station.tolist(), strict=True)
    keys = [pair if min(pair) >= 0 else None for pair in pairs]
    cells.report_repeats(keys, "station", lambda i: "This pair of line and site")
    ids = tuple(register.ids[place] if place >= 0 else "" for place in line.tolist())
    return Deadhead(ids, station, cells.numbers("planned_cost"), cells.numbers("unplanned_cost"))
