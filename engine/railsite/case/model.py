"""A validated case: each table as read-only columns, with stations referred to by position."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from railsite.arrays import Bools, Floats, Ints
from railsite.case.railway.figures import Figures, resolve, with_figures
from railsite.case.railway.plans import Plans
from railsite.case.railway.written import Written
from railsite.case.schema import Table, tables_in
from railsite.case.settings import Settings


@dataclass(frozen=True, eq=False)
class Stations:
    ids: tuple[str, ...]
    names: tuple[str, ...]
    lat: Floats
    lon: Floats
    interchange_capacity: Floats  # infinite where blank
    demand: Floats  # zero where blank

    @cached_property
    def position(self) -> dict[str, int]:
        return {station: position for position, station in enumerate(self.ids)}


@dataclass(frozen=True, eq=False)
class Tracks:
    """Optional columns are NaN where blank or absent."""

    start: Ints
    end: Ints
    km: Floats
    minutes: Floats
    passengers: Floats
    freight: Floats
    transit: Floats
    industry: Floats
    road_access: Floats
    exposure: Floats
    power: tuple[str, ...]  # words in their one spelling, between spaces; empty text suits every fleet
    gauge: tuple[str, ...]
    geometry: tuple[str, ...]  # WKT from start to end (see geometry.py); empty text for a straight line


@dataclass(frozen=True, eq=False)
class Lines:
    """The lines of all line plans. `plan` points into `plans`, whose first entry is today's."""

    plans: tuple[str, ...]
    plan: Ints
    ids: tuple[str, ...]
    start: Ints
    end: Ints
    via: tuple[tuple[int, ...], ...]
    stock: tuple[str, ...]
    stock_class: tuple[str, ...]  # empty text where blank
    planned_visits: Floats
    unplanned_visits: Floats

    def stops(self, row: int | np.integer) -> tuple[int, ...]:
        return int(self.start[row]), *self.via[row], int(self.end[row])


@dataclass(frozen=True, eq=False)
class Sites:
    station: Ints
    annual_cost: Floats
    status: tuple[str, ...]  # candidate, required or forbidden
    min_capacity: Floats  # zero where blank
    relief_cost: Floats
    existing_capacity: Floats  # zero where no depot stands today
    existing_cost: Floats  # NaN for the cost rule's price
    max_capacity: Floats  # infinite where blank

    @property
    def allowed(self) -> Bools:
        return np.array([status != "forbidden" for status in self.status], dtype=bool)


@dataclass(frozen=True, eq=False)
class Sizes:
    station: Ints
    capacity: Floats
    annual_cost: Floats


@dataclass(frozen=True, eq=False)
class Scenarios:
    ids: tuple[str, ...]
    plan: Ints
    upgrade_factor: Floats
    open_factor: Floats
    close_factor: Floats
    interchange_budget: Floats  # infinite where blank
    probability: Floats  # sums to one


@dataclass(frozen=True, eq=False)
class Deadhead:
    """Costs per visit for the lines with this id, in every plan. NaN keeps the computed cost."""

    line: tuple[str, ...]
    station: Ints
    planned_cost: Floats
    unplanned_cost: Floats


@dataclass(frozen=True, eq=False)
class Disruptions:
    scenario: tuple[str, ...]
    event: tuple[str, ...]  # site_down, track_down or no_demand
    station: Ints
    to: Ints  # -1 unless the event is track_down


@dataclass(frozen=True, eq=False)
class Fleets:
    """A stock type without a row here runs anywhere and needs no equipment."""

    stock: tuple[str, ...]
    power: tuple[str, ...]  # as on the tracks; empty text needs no wires
    gauge: tuple[str, ...]
    equipment_cost: Floats  # zero where blank


@dataclass(frozen=True, eq=False)
class Equipment:
    station: Ints
    stock: tuple[str, ...]
    status: tuple[str, ...]  # available, installed or impossible
    annual_cost: Floats  # NaN keeps the fleet's equipment_cost


@dataclass(frozen=True, eq=False, repr=False)
class Case:
    """One railway with its line plans, sites and settings. Optional tables are None when absent."""

    name: str
    stations: Stations
    tracks: Tracks
    lines: Lines
    sites: Sites
    sizes: Sizes | None = None
    scenarios: Scenarios | None = None
    deadhead: Deadhead | None = None
    disruptions: Disruptions | None = None
    settings: Settings = field(default_factory=Settings)
    fleets: Fleets | None = None
    equipment: Equipment | None = None
    written: Written | None = None  # in railway terms: the cells from which the tables above were filled in

    def __repr__(self) -> str:
        return f"<Case {self.name!r}: {len(self.stations.ids)} stations, {len(self.sites.station)} sites>"

    @property
    def in_railway_terms(self) -> bool:
        """Fleets, kilometres, roads and capital, rather than the paper's visits and annual costs."""
        return self.written is not None

    @property
    def has_fleets(self) -> bool:
        return bool(self.fleets or self.equipment)

    @property
    def schemas(self) -> Mapping[str, Table]:
        """The tables and columns of its terms."""
        return tables_in(self.in_railway_terms)

    @cached_property
    def figures(self) -> Figures:
        """For a case in railway terms: each from its cell, or else the setting, or else a typical value."""
        return resolve(self)

    @cached_property
    def plans(self) -> Plans:
        return Plans.of(self.lines.plans, self.written.plans if self.written else None)

    @property
    def workload_today(self) -> float:
        """The depot work of today's lines: in planned visits a year, or in railway terms in hours."""
        if self.in_railway_terms:
            return float(self.figures.hours_by_plan[:1].sum())
        lines, settings, today = self.lines, self.settings, self.lines.plan == 0
        unplanned = (lines.unplanned_visits[today] * settings.unplanned_frequency).sum()
        return float(lines.planned_visits[today].sum() + settings.unplanned_workload * unplanned)

    @property
    def reference_workload(self) -> float:
        """M, of which sizes and interchange budgets are shares. In railway terms, today's planned visits."""
        if self.in_railway_terms:
            return float(self.lines.planned_visits[self.lines.plan == 0].sum())
        return self.settings.reference_workload or self.workload_today

    def with_settings(self, /, **changes: object) -> Case:
        """A copy with some settings changed. Values are numbers, or text as in the settings table.

        A change in the work to be done leaves the reference workload, and so every depot size, as it was.
        """
        changed = replace(self, settings=self.settings.changed(changes))
        changed.settings.check_plans(self.lines.plans)
        if self.in_railway_terms:
            return with_figures(changed, self.figures.required_roads(self.sites))
        if "reference_workload" in changes or changed.workload_today == self.workload_today:
            return changed
        # Unpinned again on the way back, so that undoing a what-if gives the very same case.
        is_back = changed.workload_today == self.reference_workload
        pinned = None if is_back else self.reference_workload or None
        return replace(changed, settings=replace(changed.settings, reference_workload=pinned))
