"""Reads what each fleet needs, and where its equipment is."""

from __future__ import annotations

from collections.abc import Sequence

from railsite.case.checking.cells import Cells
from railsite.case.checking.register import Register
from railsite.case.checking.site_tables import require_sites
from railsite.case.model import Case, Equipment, Fleets, Lines, Sites, Tracks
from railsite.case.reading.raw import nearest, quoted
from railsite.case.schema import EQUIPMENT_STATUSES
from railsite.case.words import NO_WIRES, gauge_words, power_words

Texts = tuple[str, ...]
_OWN_POWER = {"diesel", "hydrogen", "steam"}


def read_fleets(cells: Cells, lines: Lines, tracks: Tracks) -> Fleets | None:
    if not cells.size:
        return None
    return Fleets(*read_traction(cells, lines.stock, tracks), cells.numbers("equipment_cost"))


def read_traction(
    cells: Cells, running: Sequence[str], tracks: Tracks, alike: float = 0.6
) -> tuple[Texts, Texts, Texts]:
    """Each row's stock type, power and gauge. A spare fleet so `alike` to one that runs is a misspelling."""
    stock = _stock(cells, set(running), alike)
    power, gauge = list(cells.words("power", power_words)), cells.words("gauge", gauge_words)
    wires, rails = (set(" ".join(set(column)).split()) for column in (tracks.power, tracks.gauge))
    for index, words in enumerate(power):
        if own := sorted(set(words.split()) & _OWN_POWER - wires):
            power[index] = ""
            message = f"A {own[0]} fleet needs no wires, so this was read as blank."
            cells.warn(index, "power", message, "Clear the cell.")
        elif words == NO_WIRES and wires - {NO_WIRES}:
            message = f"With {NO_WIRES!r}, the fleet keeps to tracks without wires."
            cells.warn(index, "power", message, "If it can also run under wires, leave the cell blank.")
        else:
            _warn_of_unused(cells, index, "power", words, wires)
        _warn_of_unused(cells, index, "gauge", gauge[index], rails)
    return stock, tuple(power), gauge


def _stock(cells: Cells, running: set[str], alike: float) -> Texts:
    """A spare fleet is harmless. A misspelt one would leave the real one free to run anywhere."""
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
            cells.warn(index, "stock", message, "Spell it as in the lines table, or remove the row.")
    return tuple(stock)


def _warn_of_unused(cells: Cells, index: int, column: str, words: str, on_tracks: set[str]) -> None:
    if unused := [word for word in words.split() if word not in on_tracks]:
        remedy = (
            f"The tracks have: {', '.join(sorted(on_tracks)[:12])}."
            if on_tracks
            else f"The tracks' {column} column is blank, so every track suits."
        )
        cells.warn(index, column, f"No track has {' or '.join(map(quoted, unused))}.", remedy)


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
