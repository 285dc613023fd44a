"""Doubts about figures that are valid, but far from those of real railways."""

from collections.abc import Iterator, Sequence

import numpy as np

from railsite.case.model import Case
from railsite.case.railway.loads import PlanLoad
from railsite.case.railway.written import Written
from railsite.case.typical import TYPICAL, is_in_euros
from railsite.errors import InputProblem
from railsite.money import number
from railsite.wording import listing

_REAL_DEPOTS = "Real depots keep 7 to 30."
_UNITS_A_ROAD = 3, 60
_UNITS_OVER_TIMETABLE = 0.6, 3.5  # three coupled units and their empty runs come to a little over 3
_FAR = 3  # times beyond a figure's plausible range
_FAR_IN_OTHER_MONEY = 100
_HOURS_IN_A_YEAR = 8784
_MOST_TRAINS_A_DAY = 1000  # a metro's


def doubts(case: Case, written: Written, loads: Sequence[PlanLoad]) -> Iterator[InputProblem]:
    if loads:
        yield from _roads_today(case, loads[0])
        yield from _work_of_a_unit(loads)
        yield from _units_against_timetable(case)
        yield from _trains(case)
        yield from _years(case)
    yield from _far_figures(case, written)


def _roads_today(case: Case, today: PlanLoad) -> Iterator[InputProblem]:
    sites = case.figures.sites
    if not (roads := int(sites.roads.sum())):
        return
    each, hours = today.units / roads, float(sites.roads @ sites.road_hours)
    if not _UNITS_A_ROAD[0] <= each <= _UNITS_A_ROAD[1]:
        message = f"There are {number(each)} units a road: {today.units:,.0f} on {roads}. {_REAL_DEPOTS}"
        remedy = "Is a depot or a fleet missing? Count the roads in the shed, not those for stabling."
        yield InputProblem(message, remedy, "sites", column="roads")
    if today.hours > hours * (1 + 1e-9):
        message = (
            f"Today's work takes {today.roads_needed:,.1f} roads, but the depots have {roads}, "
            "so every plan will build."
        )
        remedy = "If they cope today, add the missing roads, or correct road_hours and the fleets' visits."
        yield InputProblem(message, remedy, "sites", column="roads")


def _work_of_a_unit(loads: Sequence[PlanLoad]) -> Iterator[InputProblem]:
    first = {fleet.stock: fleet for plan in reversed(loads) for fleet in plan.fleets if fleet.roads_needed}
    odd = [
        f"{number(each)} units of {stock}"
        for stock, fleet in first.items()
        if not _UNITS_A_ROAD[0] <= (each := fleet.units / fleet.roads_needed) <= _UNITS_A_ROAD[1]
    ]
    if odd:
        message = f"By these intervals and hours, one road keeps {listing(odd)}. {_REAL_DEPOTS}"
        remedy = "Count every visit that takes a road, inspections too, and check visit_hours and road_hours."
        yield InputProblem(message, remedy, "fleets", column="visit_km")


def _units_against_timetable(case: Case) -> Iterator[InputProblem]:
    fleets, lines = case.figures.fleets, case.figures.lines
    for row, stock in enumerate(case.fleets.stock if case.fleets else ()):
        units, factor, trains = (
            fleets.units[row],
            fleets.km_factor[row],
            lines.trains_per_day[lines.fleet == row],
        )
        if np.isnan(units) or not len(trains):
            continue
        needed = f"{number(units / factor)} at {fleets.km_per_unit[row]:,.0f} km a year"
        if np.isnan(trains).any():
            message = (
                f"Some lines of {stock} give no trains, so their visits come on top of its {units:g} units'."
            )
            if np.isnan(trains).all():
                message = f"The units of {stock} are not used, as its lines give visits and no trains."
            remedy = "Give those lines their trains_per_day, or clear the units."
        elif factor > _UNITS_OVER_TIMETABLE[1]:
            message = f"The timetable cannot fill the {units:g} units of {stock}: it takes {needed}."
            remedy = "Are lines missing, or are these cars? The work of all of them was put on its lines."
        elif factor < _UNITS_OVER_TIMETABLE[0]:
            message = f"The {units:g} units of {stock} are too few for its timetable, which takes {needed}."
            remedy = "Check km_per_unit and trains_per_day. Only the work of these units was counted."
        else:
            continue
        yield InputProblem(message, remedy, "fleets", column="units")


def _trains(case: Case) -> Iterator[InputProblem]:
    busy = np.flatnonzero(case.figures.lines.trains_per_day > _MOST_TRAINS_A_DAY).tolist()
    if names := list(dict.fromkeys(case.lines.ids[row] for row in busy)):
        message = f"More than {_MOST_TRAINS_A_DAY:,} trains a day run on {listing(names)}."
        yield InputProblem(message, "Is that a week's or a year's?", "lines", column="trains_per_day")


def _years(case: Case) -> Iterator[InputProblem]:
    plans = case.plans
    if plans.year[0] is None:
        return
    end = plans.year[0] + int(case.settings.life_years)
    if late := [name for name, year in zip(plans.names, plans.year, strict=True) if year and year >= end]:
        message = f"Present values stop at {end}, before the start of {listing(late)}."
        yield InputProblem(
            message, "Check the year, or raise the setting life_years.", "plans", column="year"
        )


def _far_figures(case: Case, written: Written) -> Iterator[InputProblem]:
    """Mostly a figure in the wrong unit: millions, thousands of km, or hours a day."""
    settings = case.settings
    rows = {
        "fleets": case.fleets.stock if case.fleets else (),
        "sites": [case.stations.names[station] for station in case.sites.station.tolist()],
    }
    for name, typical in TYPICAL.items():
        if name in ("max_roads", "build_years", "discount_rate"):  # any that is allowed may be meant
            continue
        low, high = typical.low / _FAR, _HOURS_IN_A_YEAR if name == "road_hours" else typical.high * _FAR
        if typical.is_price and not is_in_euros(settings.currency):
            low, high = typical.low / _FAR_IN_OTHER_MONEY, np.inf
        given = {"settings": ([""], [getattr(settings, name)])}
        if typical.table in rows:
            given[typical.table] = list(rows[typical.table]), getattr(getattr(written, typical.table), name)
        for table, (names, values) in given.items():
            odd = [
                f"{value:,.10g}{owner and f' for {owner}'}"
                for owner, value in zip(names, values, strict=True)
                if 0 < value < low or value > high
            ]
            if odd:
                usual = f"{typical.shown(typical.low)} to {typical.shown(typical.high)}"
                remedy = "Write money in full, not in millions." if typical.is_price else "Check its unit."
                message = f"{typical.label} is {listing(odd)}, where {usual} is usual."
                yield InputProblem(message, remedy, table, column=name)
