"""A case and its options as arrays, and what any set of bases achieves on them."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from railsite.arrays import Bools, Floats, Ints
from railsite.errors import InputError, NoPlanError
from railsite.network import Network
from railsite.relief.options import ReliefOptions
from railsite.relief.problem.exposure import some_tracks, track_exposure

if TYPE_CHECKING:
    from railsite.case import Case

# Sums that differ by less than this share are equal: 0.1 + 0.2 fits a budget of 0.3.
ROUNDING = 1e-9


@dataclass(frozen=True, eq=False)
class Plan:
    is_open: Bools
    exposure: float
    minutes: float


@dataclass(frozen=True, eq=False)
class Problem:
    """Sites are those that may have a base. Matrices have a row per site and a column per track."""

    station: Ints
    cost: Floats
    existing: Bools
    minutes: Floats  # infinite where there is no way
    signal: Floats
    exposure: Floats
    importance: Floats
    threshold: float
    budget: float
    notes: tuple[str, ...]

    @property
    def needed_signal(self) -> float:
        return self.threshold * (1 - ROUNDING)

    @property
    def spendable(self) -> float:
        return self.budget * (1 + ROUNDING)

    def covered(self, is_open: Bools) -> Bools:
        return self.signal[is_open].sum(axis=0) >= self.needed_signal

    def response(self, is_open: Bools) -> Floats:
        return self.minutes[is_open].min(axis=0, initial=np.inf)

    def plan(self, is_open: Bools) -> Plan:
        exposure = self.exposure[self.covered(is_open)].sum()
        return Plan(is_open, float(exposure), float(self.response(is_open).sum()))

    def cheapest(self) -> Bools:
        """The existing bases, and the cheapest site in each part of the network that they cannot reach."""
        is_open = self.existing.copy()
        while len(unreached := np.flatnonzero(np.isinf(self.response(is_open)))):
            is_open[np.where(np.isfinite(self.minutes[:, unreached[0]]), self.cost, np.inf).argmin()] = True
        return is_open

    @property
    def least_budget(self) -> float:
        return float(self.cost[self.cheapest()].sum())

    def without_idle_bases(self, plan: Plan) -> Plan:
        """The same figures from fewer bases, where some add nothing. The dearest go first."""
        for site in sorted(np.flatnonzero(plan.is_open & ~self.existing), key=lambda s: -self.cost[s]):
            fewer = self.plan(plan.is_open & (np.arange(len(self.cost)) != site))
            if fewer.exposure >= plan.exposure and fewer.minutes <= plan.minutes:
                plan = fewer
        return plan

    def as_plain_covering(self, reach: float) -> Problem:
        """All or nothing: a track is covered if one base is within `reach` minutes."""
        return replace(self, signal=cover_signal(self.minutes, reach, reach), threshold=1.0)


def cover_signal(minutes: Floats, full: float, zero: float) -> Floats:
    """1 up to `full` minutes, falling in a straight line to 0 at `zero`."""
    fading = np.clip((zero - minutes) / (zero - full), 0, 1) if zero > full else 0.0
    return np.where(minutes <= full * (1 + ROUNDING), 1.0, fading)


def site_status(case: Case, options: ReliefOptions) -> dict[str, str]:
    """Each site's station id with `candidate`, `required` or `forbidden`."""
    ids = [case.stations.ids[station] for station in case.sites.station]
    status = dict(zip(ids, case.sites.status, strict=True))
    chosen = {"required": options.existing, "forbidden": options.forbidden, "candidate": options.candidates}
    for kind, stations in chosen.items():
        for station in stations:
            if station not in status:
                some = ", ".join(ids[:12]) + (", …" if len(ids) > 12 else "")
                raise InputError(f"There is no site {station!r}. Give a station of the sites table: {some}.")
            status[station] = kind
    return status


def build_problem(case: Case, options: ReliefOptions) -> Problem:
    if not len(case.tracks.km):
        raise InputError("The case has no tracks for relief trains to cover. Add rows to the tracks table.")
    status = np.array(list(site_status(case, options).values()))
    allowed = status != "forbidden"
    if not allowed.any():
        raise NoPlanError("Every site is forbidden. Allow a relief train at one site at least.")
    station, untimed = case.sites.station[allowed], np.isnan(case.tracks.minutes)
    running = np.where(untimed, 60 * case.tracks.km / options.speed, case.tracks.minutes)
    minutes = Network(case, running).midpoint_distances(station)
    _require_reachable(case, minutes)
    exposure = track_exposure(case, options.judgements)
    notes = list(exposure.notes)
    if untimed.any():
        notes.append(f"Minutes are blank on {some_tracks(untimed)}: trains run at {options.speed:g} km/h.")
    return Problem(
        station=station,
        cost=case.sites.relief_cost[allowed],
        existing=status[allowed] == "required",
        minutes=minutes,
        signal=cover_signal(minutes, options.full_minutes, options.zero_minutes),
        exposure=exposure.values,
        importance=exposure.importance,
        threshold=options.threshold,
        budget=options.budget,
        notes=tuple(notes),
    )


def _require_reachable(case: Case, minutes: Floats) -> None:
    cut_off = np.isinf(minutes.min(axis=0))
    if cut_off.any():
        first, names = cut_off.argmax(), case.stations.names
        raise NoPlanError(
            f"No allowed site can reach {some_tracks(cut_off)}, such as {names[case.tracks.start[first]]} – "
            f"{names[case.tracks.end[first]]}. Allow a site there, connect those tracks or remove them."
        )


def require_affordable(problem: Problem) -> None:
    if problem.least_budget <= problem.spendable:
        return
    cheapest = problem.cheapest()
    if (cheapest == problem.existing).all():
        what = "the existing bases alone cost"
    elif cheapest.sum() == 1:
        what = "the cheapest base costs"
    else:
        what = "a base in every separate part of the network, with any existing ones, costs"
    raise NoPlanError(
        f"A budget of {problem.budget:,.10g} is too small: {what} {problem.least_budget:,.10g}. "
        "Raise the budget."
    )
