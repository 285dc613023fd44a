"""The cells of a case in railway terms, as its user wrote them. A blank is NaN, -1 or empty text."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from railsite.arrays import Floats, Ints

if TYPE_CHECKING:
    from railsite.case.model import Disruptions, Tracks


@dataclass(frozen=True, eq=False)
class WrittenPlans:
    year: Floats
    based_on: Ints
    probability: Floats
    growth: Floats
    replace: tuple[tuple[str, ...], ...]  # an old fleet, its new one, the next old one, and so on


@dataclass(frozen=True, eq=False)
class WrittenLines:
    plan: Ints
    ids: tuple[str, ...]
    start: Ints
    end: Ints
    via: tuple[tuple[int, ...], ...]
    stock: tuple[str, ...]
    stock_class: tuple[str, ...]
    trains_per_day: Floats
    planned_visits: Floats
    unplanned_visits: Floats


@dataclass(frozen=True, eq=False)
class Traffic:
    """By row of the case's lines: what each says once its plan is written out, before any setting."""

    trains_per_day: Floats
    planned_visits: Floats
    unplanned_visits: Floats
    route_km: Floats


@dataclass(frozen=True, eq=False)
class WrittenFleets:
    """By row of the case's fleets, which end with the stock types that the user gave no row."""

    has_row: Ints
    units: Floats
    km_per_unit: Floats
    visit_km: Floats
    visit_days: Floats
    visit_hours: Floats
    failure_km: Floats
    repair_hours: Floats
    equipment_capital: Floats


@dataclass(frozen=True, eq=False)
class WrittenSites:
    station: tuple[str, ...]
    name: tuple[str, ...]
    lat: Floats
    lon: Floats
    roads: Floats
    max_roads: Floats
    road_hours: Floats
    site_capital: Floats
    road_capital: Floats
    site_upkeep: Floats
    road_upkeep: Floats
    closing_cost: Floats


@dataclass(frozen=True, eq=False)
class WrittenEquipment:
    capital: Floats


@dataclass(frozen=True, eq=False)
class Written:
    station_count: int  # the case's further stations are sites given by coordinates, and their junctions
    lines: WrittenLines
    traffic: Traffic
    fleets: WrittenFleets
    sites: WrittenSites
    plans: WrittenPlans | None = None
    equipment: WrittenEquipment | None = None
    tracks: Tracks | None = None  # only if such sites changed them
    disruptions: Disruptions | None = None  # likewise
