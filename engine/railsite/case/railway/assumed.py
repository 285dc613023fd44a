"""The figures of a case that nobody gave, so that they took a typical value."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from railsite.arrays import Bools
from railsite.case.model import Case
from railsite.case.railway.written import Written
from railsite.case.typical import TYPICAL, Typical


@dataclass(frozen=True)
class Assumption:
    setting: str
    rows: tuple[int, ...] = ()  # of the case's fleets or sites; none for a figure that is only a setting
    names: tuple[str, ...] = ()  # of those fleets or sites, for the reader
    everywhere: bool = True  # no row that uses the figure has one of its own

    @property
    def typical(self) -> Typical:
        return TYPICAL[self.setting]

    def __str__(self) -> str:
        return f"{self.typical.label}: {self.typical.text}"


def assumed(case: Case, roadmap: bool = False) -> tuple[Assumption, ...]:
    """Only those that its results rest on. `roadmap` adds what only a roadmap uses."""
    if (written := case.written) is None:
        return ()
    fleet_uses, found = _fleet_uses(case, written), []
    site_is_used = case.sites.allowed | (case.figures.sites.roads > 0)
    site_names = [case.stations.names[station] for station in case.sites.station.tolist()]
    unused = {"build_years": not roadmap, "unplanned_cost_per_km": not _fails(case).any()}
    for name in filter(case.settings.is_typical, TYPICAL):
        if TYPICAL[name].table == "fleets":
            blank = np.isnan(getattr(written.fleets, name))
            if name == "visit_km":
                blank &= ~_has_days(case, written)
            found += _in_rows(name, blank, fleet_uses[name], case.fleets.stock if case.fleets else ())
        elif TYPICAL[name].table == "sites":
            found += _in_rows(name, np.isnan(getattr(written.sites, name)), site_is_used, site_names)
        elif not unused.get(name):
            found.append(Assumption(name))
    return tuple(found)


def _in_rows(name: str, blank: Bools, used: Bools, names: Sequence[str]) -> list[Assumption]:
    rows = tuple(np.flatnonzero(blank & used).tolist())
    return (
        [Assumption(name, rows, tuple(names[row] for row in rows), bool(blank[used].all()))] if rows else []
    )


def _fails(case: Case) -> Bools:
    return case.lines.unplanned_visits * case.settings.unplanned_frequency > 0


def _has_days(case: Case, written: Written) -> Bools:
    return np.asarray(~np.isnan(written.fleets.visit_days) | (case.settings.visit_days is not None))


def _fleet_uses(case: Case, written: Written) -> dict[str, Bools]:
    """By figure and fleet: whether it bears on the work of any line."""
    lines, traffic = case.figures.lines, written.traffic

    def on_a_line(where: Bools) -> Bools:
        return np.isin(np.arange(len(written.fleets.units)), lines.fleet[where])

    visits = on_a_line(np.isnan(traffic.planned_visits))
    failures = on_a_line(np.isnan(traffic.unplanned_visits) & (lines.km > 0) & _fails(case))
    by_units = (visits | failures) & ~np.isnan(written.fleets.units)
    return {
        "km_per_unit": by_units | (visits & _has_days(case, written)),
        "visit_km": visits,
        "visit_hours": on_a_line(lines.planned_visits > 0),
        "failure_km": failures,
        "repair_hours": on_a_line(_fails(case)),
    }
