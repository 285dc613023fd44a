"""A plan in a planner's terms: stations by id, distances in km, and what it costs and risks."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

from railsite.trucks.options import TruckOptions


@dataclass(frozen=True)
class Tour:
    """One truck's yards in order. `km` is the whole round trip from each of its ranked `depots`."""

    yards: tuple[str, ...]
    demand: float
    depots: tuple[str, ...]
    km: tuple[float, ...]

    def level_in_use(self, down: Collection[str]) -> int | None:
        """The rank of the depot that it runs from while those in `down` are out; None if it cannot run."""
        return next((level for level, depot in enumerate(self.depots) if depot not in down), None)


@dataclass(frozen=True)
class Costs:
    """`cost` is the model's objective. The penalty is kept apart, because no plan with R ranks changes it."""

    depots: float
    travel: float
    fees: float
    penalty: float
    km: float
    lost_demand: float

    @property
    def cost(self) -> float:
        return self.depots + self.travel + self.fees

    @property
    def total(self) -> float:
        return self.cost + self.penalty


@dataclass(frozen=True)
class Design:
    """`depots` maps each open station to its cost."""

    depots: Mapping[str, float]
    tours: tuple[Tour, ...]

    def expected(self, options: TruckOptions, failure: float | None = None) -> Costs:
        """The average over all failures, at the options' failure probability or at another."""
        q = options.failure if failure is None else failure
        return self._costs(options, [[(1 - q) * q**r for r in range(len(tour.km))] for tour in self.tours])

    def during(self, options: TruckOptions, down: Collection[str]) -> Costs:
        """The cost if just these depots were down throughout."""
        levels = [(tour.level_in_use(down), len(tour.km)) for tour in self.tours]
        return self._costs(options, [[float(r == used) for r in range(ranks)] for used, ranks in levels])

    def _costs(self, options: TruckOptions, chances: list[list[float]]) -> Costs:
        km = trips = lost = 0.0
        for tour, shares in zip(self.tours, chances, strict=True):
            km += options.trips * sum(share * length for share, length in zip(shares, tour.km, strict=True))
            trips += options.trips * sum(shares)
            lost += tour.demand * max(0.0, 1 - sum(shares))
        fees, penalty = options.inbound_fee * trips, options.penalty * lost
        return Costs(sum(self.depots.values()), options.cost_per_km * km, fees, penalty, km, lost)

    @classmethod
    def from_record(cls, record: Mapping[str, Any]) -> Design:
        tours = (
            Tour(tuple(tour["yards"]), tour["demand"], tuple(tour["depots"]), tuple(tour["km"]))
            for tour in record["tours"]
        )
        return cls(dict(record["depots"]), tuple(tours))
