"""A roadmap's cash flow as two sheets whose totals and present values are live formulas."""

from collections.abc import Sequence
from typing import Any

from railsite.case.currency import currency_symbol
from railsite.roadmap import Roadmap, Year
from railsite.workbook import Formula, Heading, Number

_RATE, _LIFE = "'Present values'!$B$2", "'Present values'!$B$3"
_FIRST_FUTURE = 7  # its row in the sheet of present values
_HEADINGS = (
    *("Option", "Future", "Year", "Line plan", "Capital", "Upkeep", "Empty running", "Interchanges"),
    *("Cash paid", "Annuity on capital so far", "Cost of the year", "Present value"),
)


def cash_flow_sheets(roadmap: Roadmap) -> dict[str, dict[str, list[Any]]]:
    flows: list[Sequence[Any]] = []
    futures: list[Sequence[Any]] = []
    has_waiting = roadmap.baseline_present_value is not None
    for row, future in enumerate(roadmap.futures, _FIRST_FUTURE):
        own = _add_years(flows, roadmap, "Roadmap", future.plan, future.years)
        cells: list[Any] = [future.plan, Number(future.probability, "0.0%"), own]
        if has_waiting:
            waiting = _add_years(flows, roadmap, "Waiting", future.plan, future.baseline_years)
            cells += [waiting, Formula(f"D{row}-C{row}", waiting.value - own.value)]
        futures.append(cells)

    last = _FIRST_FUTURE + len(futures) - 1
    means = [
        Formula(
            f"SUMPRODUCT(B{_FIRST_FUTURE}:B{last},{column}{_FIRST_FUTURE}:{column}{last})",
            sum(cells[1].value * cells[place].value for cells in futures),
        )
        for place, column in enumerate("CDE"[: len(futures[0]) - 2], 2)
    ]
    is_assumed, symbol = roadmap.case.settings.is_typical, currency_symbol(roadmap.case).strip()
    values: list[Sequence[Any]] = [
        (
            "Discount rate" + " (assumed)" * is_assumed("discount_rate"),
            Number(roadmap.discount_rate, "0.00%"),
            "Change it here. The decisions stay as they are.",
        ),
        (
            "Years" + " (assumed)" * is_assumed("life_years"),
            roadmap.life_years,
            "Capital is written off over these; what is left at the end is credited.",
        ),
        (f"Money is in {symbol}" if symbol else None, None, roadmap.foresight),
        (),
        [*map(Heading, ("Future", "Probability", "Roadmap", *("Waiting", "Saving") * has_waiting))],
        *futures,
        (Heading("On average"), None, *means),
    ]
    return {
        "Present values": _columns(("Present values", " ", "  ", "   ", "    "), values),
        "Cash flow": _columns(_HEADINGS, flows),
    }


def _add_years(
    flows: list[Sequence[Any]], roadmap: Roadmap, option: str, future: str, years: Sequence[Year]
) -> Formula:
    """Append one future's years and their totals. Returns the reference to its present value."""
    first = len(flows) + 2
    for row, year in enumerate(years, first):
        paid = (year.capital, year.upkeep, year.empty_running, year.interchanges)
        discounted = year.cost / (1 + roadmap.discount_rate) ** (year.year - roadmap.today + 1)
        flows.append(
            (
                *(option, future, year.year, year.line_plan, *map(Number, paid)),
                Formula(f"SUM(E{row}:H{row})", sum(paid)),
                Formula(f"-PMT({_RATE},{_LIFE},SUM(E${first}:E{row}))", year.annuities),
                Formula(f"SUM(F{row}:H{row})+J{row}", year.cost),
                Formula(f"K{row}/(1+{_RATE})^(C{row}-C${first}+1)", discounted),
            )
        )
    last, own = len(flows) + 1, flows[first - 2 :]
    totals = [
        Formula(f"SUM({column}{first}:{column}{last})", sum(cells[place].value for cells in own))
        for place, column in enumerate("EFGHIJKL", 4)
    ]
    flows.append((option, future, Heading("Total"), None, *totals))
    return Formula(f"'Cash flow'!L{last + 1}", totals[-1].value)


def _columns(headings: Sequence[str], rows: Sequence[Sequence[Any]]) -> dict[str, list[Any]]:
    return {
        heading: [cells[place] if place < len(cells) else None for cells in rows]
        for place, heading in enumerate(headings)
    }
