"""How much each track needs a relief train: its importance by TOPSIS, divided by its access by road."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from railsite.arrays import Bools, Floats
from railsite.case.traffic import line_traffic
from railsite.network import Network
from railsite.relief.problem.ahp import ATTRIBUTES, priorities

if TYPE_CHECKING:
    from railsite.case import Case

_NO_ROAD = 0.1  # the paper's value for a track that no road reaches


@dataclass(frozen=True, eq=False)
class Exposure:
    """A value per track. `notes` says what had to be assumed."""

    values: Floats
    importance: Floats  # NaN where the exposure is given
    notes: tuple[str, ...]


def topsis(attributes: Floats, weights: Floats) -> Floats:
    """Each row's closeness to the ideal row, from 0 to 1. More is better in every column."""
    norm = np.linalg.norm(attributes, axis=0)
    weighted = weights * attributes / np.where(norm > 0, norm, 1)
    to_best = np.linalg.norm(weighted - weighted.max(axis=0), axis=1)
    to_worst = np.linalg.norm(weighted - weighted.min(axis=0), axis=1)
    span = to_best + to_worst
    return np.divide(to_worst, span, out=np.ones_like(span), where=span > 0)  # all alike: all count


def some_tracks(which: Bools) -> str:
    return "every track" if which.all() else f"{which.sum():,} of the {len(which):,} tracks"


def uses_judgements(case: Case) -> bool:
    """Whether the attributes' weights have any say on this network."""
    columns = sum(bool(np.nansum(getattr(case.tracks, name))) for name in ATTRIBUTES)
    return columns > 1 and bool(np.isnan(case.tracks.exposure).any())


def track_exposure(case: Case, judgements: Sequence[float]) -> Exposure:
    given = case.tracks.exposure
    blank = np.isnan(given)
    if not blank.any():
        return Exposure(given, np.full(len(given), np.nan), ("Exposure is as given in the tracks table.",))
    notes: list[str] = []
    judged = priorities(judgements)
    if judged.warning and uses_judgements(case):
        notes.append(judged.warning)
    importance = topsis(_traffic(case, notes), np.array(list(judged.weights.values())))
    computed = importance / _road_access(case, notes)
    if not blank.all():
        notes.append(
            f"Exposure is blank on {some_tracks(blank)}, and computed there "
            f"(up to {computed[blank].max():.3g}). "
            f"Check that the given values (up to {given[~blank].max():.3g}) are on the same scale."
        )
    return Exposure(np.where(blank, computed, given), np.where(blank, importance, np.nan), tuple(notes))


def _traffic(case: Case, notes: list[str]) -> Floats:
    traffic = np.column_stack([getattr(case.tracks, name) for name in ATTRIBUTES])
    blank = np.isnan(traffic)
    traffic[blank] = 0
    if not blank.all():
        notes += [
            f"The column {name} is blank on {some_tracks(missing)}, and counts as 0 there."
            for name, missing in zip(ATTRIBUTES, blank.T, strict=True)
            if missing.any()
        ]
        return traffic
    weights, unit = line_traffic(case, np.flatnonzero(case.lines.plan == 0))
    traffic[:, 0] = _on_tracks(case, weights)
    notes.append(
        "The tracks have no traffic columns, so traffic is derived from the lines: "
        f"each of today's lines adds its {unit} to the tracks it runs on."
        if traffic.any()
        else "The tracks have no traffic columns and no line runs on them, so all are equally important."
    )
    return traffic


def _on_tracks(case: Case, weights: Floats) -> Floats:
    network, lines = Network(case), case.lines
    traffic = np.zeros(len(case.tracks.km))
    for line, weight in zip(np.flatnonzero(lines.plan == 0), weights, strict=True):
        stations = network.path(lines.stops(line))
        traffic[network.tracks_along(stations)] += weight
    return traffic


def _road_access(case: Case, notes: list[str]) -> Floats:
    access = case.tracks.road_access.copy()
    blank, none = np.isnan(access), access == 0
    known = access[~blank & ~none]
    if blank.any():
        access[blank] = best = known.max(initial=1.0)
        notes.append(f"Road access is blank on {some_tracks(blank)}, and counts as good ({best:g}) there.")
    if none.any():
        access[none] = worst = known.min(initial=_NO_ROAD)
        notes.append(f"Road access is 0 on {some_tracks(none)}, and counts as {worst:g} there.")
    return access
