"""Reads what each fleet needs, and where its equipment is."""

from __future__ import annotations

from collections.abc import Sequence

from railsite.case.checking.cells import Cells
from railsite.case.checking.register import Register
from railsite.case.checking.site_tables import require_sites
from railsite.case.checking.traction import Words
from railsite.case.model import Case, Equipment, Fleets, Lines, Sites
from railsite.case.reading.raw import nearest, quoted
from railsite.case.schema import EQUIPMENT_STATUSES


def read_fleets(cells: Cells, lines: Lines, words: Words) -> Fleets | None:
    if not cells.size:
        return None
    stock = read_fleet_names(cells, set(lines.stock))
    return Fleets(stock, words["power"], words["gauge"], cells.numbers("equipment_cost"))


def read_fleet_names(cells: Cells, running: set[str], alike: float = 0.6) -> tuple[str, ...]:
    """A spare fleet is harmless, unless so `alike` to one without a row that it must be a misspelling."""
    stock = cells.texts("stock")
    cells.report_repeats(stock, "stock", lambda i: f"The fleet {quoted(stock[i])}")
    without_row = sorted(running - {*stock, ""})
    for index, kind in enumerate(stock):
        if not kind or not running or kind in running:
            continue
        message = f"No line runs {quoted(kind)}."
        if close := nearest(kind, without_row[:1000], alike):
            remedy = f"Did you mean {quoted(close)}? Correct it, or give that a row of its own."
            cells.report(index, "stock", message, remedy)
        else:
            cells.warn(index, "stock", message, "Give it some lines, or remove it.")
    return tuple(stock)


def read_equipment(
    cells: Cells, known: Register, sites: Sites, stock_types: Sequence[str], price_column: str
) -> Equipment | None:
    if not cells.size:
        return None
    types = Register("stock type", "lines", tuple(dict.fromkeys(stock_types)))
    station, kind = cells.references("station", known), cells.references("stock", types)
    require_sites(cells, station, known, sites)
    pairs = zip(station.tolist(), kind.tolist(), strict=True)
    keys = [pair if min(pair) >= 0 else None for pair in pairs]
    cells.report_repeats(keys, "stock", lambda i: "This pair of site and stock type")
    status, price = cells.choices("status", EQUIPMENT_STATUSES), cells.numbers(price_column)
    for index, state in enumerate(status):
        if state in ("installed", "impossible") and price[index] > 0:
            message = f"The price is not used, because the equipment is {state}."
            cells.warn(index, price_column, message, "Clear the price, or the status.")
    stock = tuple(types.ids[place] if place >= 0 else "" for place in kind.tolist())
    return Equipment(station, stock, tuple(status), price)


def check_fleets_run(case: Case, lines: Cells) -> None:
    """For a case without other problems."""
    if case.has_fleets:
        from railsite.network import fleet_faults  # spares other cases scipy's import

        for fault in fleet_faults(case):
            lines.report(fault.row, "stock", fault.message, fault.remedy)
