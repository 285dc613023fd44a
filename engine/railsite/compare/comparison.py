"""Two depot plans side by side. Every difference is the second minus the first."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any, Literal

from railsite.compare.differences import InputChange, input_changes
from railsite.errors import InputError
from railsite.runs import store

if TYPE_CHECKING:
    from railsite.depots import DepotResult

Change = Literal["added", "dropped", "enlarged", "reduced", "same"]

# Two networks may use one code for different places; within this many degrees it is the same place.
_SAME_PLACE = 0.1


@dataclass(frozen=True)
class CostChange:
    """`within_gaps`: the difference is no larger than what the solves left unproven."""

    part: str
    first: float
    second: float
    difference: float
    within_gaps: bool


@dataclass(frozen=True)
class DepotChange:
    """Capacities are visits a year; 0 where a plan has no depot."""

    station: str
    name: str
    lat: float
    lon: float
    first: float
    second: float
    change: Change


@dataclass(frozen=True, eq=False)
class Comparison:
    first: DepotResult
    second: DepotResult
    inputs: tuple[InputChange, ...]
    costs: tuple[CostChange, ...]  # the components, then the total
    depots: tuple[DepotChange, ...]

    @property
    def total(self) -> CostChange:
        return self.costs[-1]

    @property
    def proven_range(self) -> tuple[float, float]:
        """Where the difference would lie if both runs were solved exactly."""
        return self.second.lower_bound - self.first.cost, self.second.cost - self.first.lower_bound

    def verdict(self, money: Callable[[float], str] = "{:,.0f}".format) -> str:
        """The difference in plain words, calling the runs A and B."""
        total, (low, high) = self.total, self.proven_range
        if _same(total.first, total.second):
            return "A and B cost the same."
        share = f" ({abs(total.difference) / total.first:.1%})" if total.first > 0 else ""
        more = "more" if total.difference > 0 else "less"
        fact = f"B costs {money(abs(total.difference))} a year{share} {more} than A."
        if total.within_gaps:
            return f"{fact} That is smaller than the gaps: solved exactly, either could be the cheaper."
        if _same(low, high):
            return f"{fact} Both costs are exact."
        least, most = sorted((abs(low), abs(high)))
        return f"{fact} Allowing for the gaps, the difference is from {money(least)} to {money(most)}."

    def summary(self) -> dict[str, Any]:
        return {
            "difference": self.total.difference,
            "within_gaps": self.total.within_gaps,
            "proven_range": list(self.proven_range),
            "verdict": self.verdict(),
            **{name: list(map(asdict, getattr(self, name))) for name in ("inputs", "costs", "depots")},
        }


def compare(first_id: str, second_id: str) -> Comparison:
    """Compare two saved depot runs."""
    for run in map(store.get, (first_id, second_id)):
        if run.model != "depots":
            raise InputError(f"Only depot plans can be compared, and run {run.id} is a {run.model} run.")
    first, second = store.load_result(first_id), store.load_result(second_id)
    inputs = input_changes(first.case, first.options, second.case, second.options)
    return Comparison(first, second, inputs, _cost_changes(first, second), _depot_changes(first, second))


def _cost_changes(first: DepotResult, second: DepotResult) -> tuple[CostChange, ...]:
    from railsite.depots.answer.result import COST_LABELS

    unproven = max(first.cost - first.lower_bound, second.cost - second.lower_bound)
    changes = []
    for part, label in COST_LABELS.items():
        before, after = getattr(first.split, part), getattr(second.split, part)
        small = not _same(before, after) and abs(after - before) <= unproven
        changes.append(CostChange(label, before, after, after - before, small))
    overlap = second.lower_bound <= first.cost and first.lower_bound <= second.cost
    small = overlap and not _same(first.cost, second.cost)
    return (*changes, CostChange("Total", first.cost, second.cost, second.cost - first.cost, small))


def _depot_changes(first: DepotResult, second: DepotResult) -> tuple[DepotChange, ...]:
    def places(result: DepotResult) -> dict[str, tuple[float, float]]:
        stations = result.case.stations
        return dict(
            zip(stations.ids, zip(stations.lat.tolist(), stations.lon.tolist(), strict=True), strict=True)
        )

    old_places, new_places = places(first), places(second)
    unmatched = {depot.station: depot for depot in first.depots}
    changes = []
    for depot in second.depots:
        place, before = new_places[depot.station], 0.0
        if depot.station in unmatched and math.dist(place, old_places[depot.station]) <= _SAME_PLACE:
            before = unmatched.pop(depot.station).capacity
        change: Change = "enlarged" if depot.capacity > before else "reduced"
        change = "added" if not before else "same" if _same(before, depot.capacity) else change
        changes.append(DepotChange(depot.station, depot.name, *place, before, depot.capacity, change))
    changes += [
        DepotChange(depot.station, depot.name, *old_places[depot.station], depot.capacity, 0.0, "dropped")
        for depot in unmatched.values()
    ]
    return tuple(sorted(changes, key=lambda depot: (-round(abs(depot.second - depot.first), 3), depot.name)))


def _same(one: float, other: float) -> bool:
    return math.isclose(one, other, rel_tol=1e-7, abs_tol=1e-6)
