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
    from railsite.depots.terms import Terms

Change = Literal["added", "dropped", "enlarged", "reduced", "refitted", "same"]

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
    """Sizes are in `Comparison.terms`; 0 where a plan has no depot. Refitted is one size with other fleets.

    An action is what that plan does at the site now: keep, enlarge, close, build, or "" for nothing.
    """

    station: str
    name: str
    lat: float
    lon: float
    first: float
    second: float
    change: Change
    first_action: str = ""
    second_action: str = ""
    first_fleets: tuple[str, ...] = ()
    second_fleets: tuple[str, ...] = ()


@dataclass(frozen=True)
class FleetChange:
    """The names of the depots that are equipped for one fleet."""

    stock: str
    in_both: tuple[str, ...]
    only_first: tuple[str, ...]
    only_second: tuple[str, ...]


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
    def terms(self) -> Terms:
        return self.first.terms

    @property
    def capital(self) -> tuple[float, float] | None:
        return None if "capital" in self.terms.unused else (self.first.capital, self.second.capital)

    @property
    def fleets(self) -> tuple[FleetChange, ...]:
        """Empty where neither case tells fleets apart."""

        def depots(stock: str, in_first: bool, in_second: bool) -> tuple[str, ...]:
            wanted = in_first, in_second
            fitting = (
                d for d in self.depots if (stock in d.first_fleets, stock in d.second_fleets) == wanted
            )
            return tuple(sorted(depot.name for depot in fitting))

        stocks = {stock for depot in self.depots for stock in depot.first_fleets + depot.second_fleets}
        return tuple(
            FleetChange(s, depots(s, True, True), depots(s, True, False), depots(s, False, True))
            for s in sorted(stocks)
        )

    @property
    def proven_range(self) -> tuple[float, float]:
        """Where the difference would lie if both runs were solved exactly."""
        return self.second.lower_bound - self.first.cost, self.second.cost - self.first.lower_bound

    def verdict(self, money: Callable[[float], str] | None = None) -> str:
        """The difference in plain words, calling the runs A and B."""
        money = money or self.terms.money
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
            "size_unit": self.terms.size_unit,
            "capital": self.capital and list(self.capital),
            "baselines": [each.baseline and asdict(each.baseline) for each in (self.first, self.second)],
            **{
                name: list(map(asdict, getattr(self, name)))
                for name in ("inputs", "costs", "depots", "fleets")
            },
        }


def compare(first_id: str, second_id: str) -> Comparison:
    """Compare two saved depot runs."""
    for run in map(store.get, (first_id, second_id)):
        if run.model != "depots":
            raise InputError(f"Only depot plans can be compared, and run {run.id} is a {run.model} run.")
    first, second = store.load_result(first_id), store.load_result(second_id)
    if first.terms.size_unit != second.terms.size_unit:
        raise InputError(
            f"Run {first_id} sizes its depots in {first.terms.size_unit}, and run {second_id} in "
            f"{second.terms.size_unit}. Compare two runs whose cases are in the same terms."
        )
    inputs = input_changes(first.case, first.options, second.case, second.options)
    return Comparison(first, second, inputs, _cost_changes(first, second), _depot_changes(first, second))


def _cost_changes(first: DepotResult, second: DepotResult) -> tuple[CostChange, ...]:
    unproven = max(first.cost - first.lower_bound, second.cost - second.lower_bound)
    old, new, changes = first.cost_parts(), second.cost_parts(), []
    for label in max(old, new, key=len):  # only a case with fleets has equipment
        before, after = old.get(label, 0.0), new.get(label, 0.0)
        small = not _same(before, after) and abs(after - before) <= unproven
        changes.append(CostChange(label, before, after, after - before, small))
    overlap = second.lower_bound <= first.cost and first.lower_bound <= second.cost
    small = overlap and not _same(first.cost, second.cost)
    return (*changes, CostChange("Total", first.cost, second.cost, second.cost - first.cost, small))


@dataclass(frozen=True)
class _Site:
    """What one plan does at one station."""

    name: str = ""
    place: tuple[float, float] = (0, 0)
    action: str = ""
    size: float = 0.0
    fleets: tuple[str, ...] = ()


def _sites(result: DepotResult) -> dict[str, _Site]:
    stations = result.case.stations
    fleets = {depot.station: depot.fleets for depot in result.depots if result.has_fleets}
    sites = {}
    for each in result.actions:
        at = stations.position[each.station]
        place = float(stations.lat[at]), float(stations.lon[at])
        sites[each.station] = _Site(each.name, place, each.action, each.size, fleets.get(each.station, ()))
    return sites


def _depot_changes(first: DepotResult, second: DepotResult) -> tuple[DepotChange, ...]:
    unmatched, pairs = _sites(first), []
    for station, new in _sites(second).items():
        is_shared = station in unmatched and math.dist(new.place, unmatched[station].place) <= _SAME_PLACE
        pairs.append((station, unmatched.pop(station) if is_shared else _Site(), new))
    pairs += [(station, old, _Site()) for station, old in unmatched.items()]
    by_fleet = first.has_fleets and second.has_fleets
    changes = []
    for station, old, new in pairs:
        if old.size or new.size:
            site = new if new.action else old
            sizes, actions = (old.size, new.size), (old.action, new.action)
            change = _change(*sizes, is_refitted=by_fleet and set(old.fleets) != set(new.fleets))
            changes.append(
                DepotChange(station, site.name, *site.place, *sizes, change, *actions, old.fleets, new.fleets)
            )
    return tuple(sorted(changes, key=lambda depot: (-round(abs(depot.second - depot.first), 3), depot.name)))


def _change(before: float, after: float, *, is_refitted: bool) -> Change:
    if not (before and after):
        return "added" if after else "dropped"
    if _same(before, after):
        return "refitted" if is_refitted else "same"
    return "enlarged" if after > before else "reduced"


def _same(one: float, other: float) -> bool:
    return math.isclose(one, other, rel_tol=1e-7, abs_tol=1e-6)
