"""From a railway's cells and settings to visits, hours and prices. A cell outranks its setting."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from railsite.arrays import Floats, Ints
from railsite.case.frozen import frozen
from railsite.case.railway.written import Written, WrittenFleets, WrittenSites
from railsite.case.settings import Settings
from railsite.case.typical import ROOM_TO_GROW

if TYPE_CHECKING:
    from railsite.case.model import Case, Sites

DAYS_A_YEAR = 365


@dataclass(frozen=True, eq=False)
class LineFigures:
    """By row of the case's lines, and a year."""

    fleet: Ints  # row of the case's fleets
    trains_per_day: Floats  # NaN for a line that gives its visits instead
    km: Floats  # scaled to the fleet's units, where those are given
    planned_visits: Floats
    unplanned_visits: Floats  # before the setting unplanned_frequency, as in the lines table
    hours: Floats  # on a road, with unplanned_frequency


@dataclass(frozen=True, eq=False)
class FleetFigures:
    units: Floats  # NaN where blank
    km_per_unit: Floats
    interval_km: Floats  # between planned visits
    visit_hours: Floats
    failure_km: Floats
    repair_hours: Floats
    equipment_capital: Floats  # before the setting equipment_cost_factor
    km_factor: Floats  # the km that its units run, over those of the timetable


@dataclass(frozen=True, eq=False)
class SiteFigures:
    """With the settings' factors applied."""

    roads: Ints  # today; zero where there is no depot
    min_roads: Ints  # of a new depot
    max_roads: Ints  # never below today's
    road_hours: Floats
    site_capital: Floats
    road_capital: Floats
    site_upkeep: Floats
    road_upkeep: Floats
    closing_cost: Floats


@dataclass(frozen=True, eq=False)
class Figures:
    annuity: float  # what a one-off cost of 1 counts each year
    lines: LineFigures
    fleets: FleetFigures
    sites: SiteFigures
    equipment_capital: Floats  # by row of the case's equipment; NaN keeps the fleet's
    hours_by_plan: Floats

    def required_roads(self, sites: Sites) -> Ints:
        """The sites' `min_capacity`, in whole roads."""
        return np.ceil(sites.min_capacity / self.sites.road_hours - 1e-9).astype(np.int64)


def annuity(rate: float, years: float) -> float:
    return float(rate / -np.expm1(-years * np.log1p(rate))) if rate else 1 / years


def resolve(case: Case) -> Figures:
    written, settings, plan = case.written, case.settings, case.lines.plan
    if written is None:
        raise ValueError("Only a case in railway terms has these figures.")
    row_of = {stock: row for row, stock in enumerate(case.fleets.stock if case.fleets else ())}
    fleet = np.array([row_of[stock] for stock in case.lines.stock], dtype=np.int64)
    timetable_km = np.nan_to_num(written.traffic.trains_per_day * DAYS_A_YEAR * written.traffic.route_km)
    fleets = _fleet_figures(written.fleets, settings, _first_km(timetable_km, fleet, plan, len(row_of)))
    lines = _line_figures(written, settings, fleets, fleet, timetable_km * fleets.km_factor[fleet])
    return Figures(
        annuity(settings.discount_rate, settings.life_years),
        frozen(lines),
        frozen(fleets),
        frozen(_site_figures(written.sites, settings)),
        written.equipment.capital if written.equipment else np.empty(0),
        np.bincount(plan, lines.hours, len(case.lines.plans)).astype(float),
    )


def with_figures(case: Case, required_roads: Ints) -> Case:
    """Fills in the tables that every model reads: visits, annual costs, and capacities in hours a year."""
    figures = resolve(case)
    lines, site, yearly = figures.lines, figures.sites, figures.annuity
    smallest_capital = site.site_capital + site.min_roads * site.road_capital
    sites = replace(
        case.sites,
        annual_cost=site.site_upkeep + site.min_roads * site.road_upkeep + yearly * smallest_capital,
        min_capacity=required_roads * site.road_hours,
        existing_capacity=site.roads * site.road_hours,
        existing_cost=np.where(site.roads > 0, site.site_upkeep + site.roads * site.road_upkeep, np.nan),
        max_capacity=site.max_roads * site.road_hours,
    )
    fleets, equipment = case.fleets, case.equipment
    if fleets:
        fleets = frozen(replace(fleets, equipment_cost=yearly * figures.fleets.equipment_capital))
    if equipment:
        equipment = frozen(replace(equipment, annual_cost=yearly * figures.equipment_capital))
    visited = replace(
        case.lines, planned_visits=lines.planned_visits, unplanned_visits=lines.unplanned_visits
    )
    return replace(case, lines=visited, sites=frozen(sites), fleets=fleets, equipment=equipment)


def _filled(cells: Floats, blank: Floats | float) -> Floats:
    return np.where(np.isnan(cells), blank, cells)


def _first_km(km: Floats, fleet: Ints, plan: Ints, fleet_count: int) -> Floats:
    """By fleet: its km in the first plan in which it runs."""
    first = np.full(fleet_count, np.iinfo(np.int64).max)
    np.minimum.at(first, fleet[km > 0], plan[km > 0])
    return np.bincount(fleet, km * (plan == first[fleet]), fleet_count).astype(float)


def _fleet_figures(cells: WrittenFleets, settings: Settings, first_km: Floats) -> FleetFigures:
    km_per_unit = _filled(cells.km_per_unit, settings.km_per_unit)
    days = _filled(cells.visit_days, settings.visit_days or np.inf)
    # The typical distance is for fleets of which nothing is known: it must not cut given days short.
    goes_by_days = np.isfinite(days) & settings.is_typical("visit_km")
    visit_km = _filled(cells.visit_km, np.where(goes_by_days, np.inf, settings.visit_km))
    return FleetFigures(
        cells.units,
        km_per_unit,
        np.minimum(visit_km, km_per_unit * days / DAYS_A_YEAR),
        _filled(cells.visit_hours, settings.visit_hours),
        _filled(cells.failure_km, settings.failure_km),
        _filled(cells.repair_hours, settings.repair_hours),
        _filled(cells.equipment_capital, settings.equipment_capital),
        _filled(cells.units * km_per_unit / np.where(first_km > 0, first_km, np.nan), 1.0),
    )


def _line_figures(
    written: Written, settings: Settings, fleets: FleetFigures, fleet: Ints, km: Floats
) -> LineFigures:
    traffic = written.traffic
    planned = _filled(traffic.planned_visits, km / fleets.interval_km[fleet])
    failures = np.where(np.isnan(traffic.trains_per_day), planned, km / fleets.failure_km[fleet])
    planned, unplanned = planned * settings.planned_frequency, _filled(traffic.unplanned_visits, failures)
    visit_hours, repair_hours = fleets.visit_hours[fleet], fleets.repair_hours[fleet]
    hours = planned * visit_hours + unplanned * settings.unplanned_frequency * repair_hours
    return LineFigures(fleet, traffic.trains_per_day, km, planned, unplanned, hours)


def _site_figures(cells: WrittenSites, settings: Settings) -> SiteFigures:
    roads = _filled(cells.roads, 0)
    most = _filled(
        cells.max_roads, roads + ROOM_TO_GROW if settings.max_roads is None else settings.max_roads
    )
    capital, upkeep, site = settings.capital_factor, settings.upkeep_factor, settings.site_cost_factor
    return SiteFigures(
        roads.astype(np.int64),
        np.full(len(roads), int(settings.min_roads)),
        np.maximum(most, roads).astype(np.int64),
        _filled(cells.road_hours, settings.road_hours) * settings.road_hours_factor,
        _filled(cells.site_capital, settings.site_capital) * capital * site,
        _filled(cells.road_capital, settings.road_capital) * capital,
        _filled(cells.site_upkeep, settings.site_upkeep) * upkeep * site,
        _filled(cells.road_upkeep, settings.road_upkeep) * upkeep,
        _filled(cells.closing_cost, settings.closing_cost),
    )
