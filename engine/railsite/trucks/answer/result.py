"""The answer of the service-truck model."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

from railsite.case import Case
from railsite.case.currency import currency_symbol
from railsite.case.unsized_depots import describe_todays_depots
from railsite.errors import InputError
from railsite.money import money
from railsite.network import Network
from railsite.progress import relative_gap
from railsite.results import Feature, Result, Rows, RunInfo, describe_gap, require_readable
from railsite.trucks.answer.comparisons import Comparisons
from railsite.trucks.answer.design import Costs, Design, Tour
from railsite.trucks.options import TruckOptions
from railsite.trucks.vrp import is_plane

if TYPE_CHECKING:
    import pandas as pd

_RECORD_VERSION = 1
DESIGN_NAMES = {
    "plan": "This plan",
    "direct_visits": "Direct visits",
    "ignoring_failures": "Ignoring failures",
}


@dataclass(frozen=True, eq=False)
class TruckResult(Result):
    """`capacity` is that of a truck: the one asked for, or else the default that was worked out."""

    options: TruckOptions = field(repr=False)
    design: Design
    lower_bound: float
    capacity: float
    comparisons: Comparisons | None = field(default=None, repr=False)

    @property
    def costs(self) -> Costs:
        return self.design.expected(self.options)

    @property
    def cost(self) -> float:
        """Depots, expected travel and fees; without the penalty."""
        return self.costs.cost

    @property
    def gap(self) -> float:
        return relative_gap(self.cost, self.lower_bound)

    @property
    def depots(self) -> tuple[str, ...]:
        return tuple(self.design.depots)

    @property
    def tours(self) -> tuple[Tour, ...]:
        return self.design.tours

    def describe_todays_depots(self) -> str:
        return describe_todays_depots(self.case, self.depots, ("bases trucks at", "does without"))

    def outage(self, *down: str) -> Costs:
        """The cost if these depots were down throughout, and all others up."""
        if unknown := sorted(set(down) - set(self.depots)):
            raise InputError(f"This plan has no depot at {unknown[0]!r}. It has: {', '.join(self.depots)}.")
        return self.design.during(self.options, down)

    def name(self, station: str) -> str:
        return self.case.stations.names[self.case.stations.position[station]]

    def names(self, stations: tuple[str, ...], between: str = ", ") -> str:
        return between.join(map(self.name, stations))

    def route(self, *stops: str) -> tuple[str, ...]:
        """The stations that a truck passes on its way through `stops`."""
        stations = self.case.stations
        if is_plane(self.case):
            return stops
        return tuple(stations.ids[at] for at in self._network.path([stations.position[s] for s in stops]))

    @cached_property
    def _network(self) -> Network:
        return Network(self.case)

    def tour_rows(self) -> Rows:
        return [
            {
                "tour": number,
                "first_depot": self.name(tour.depots[0]),
                "backup_depots": self.names(tour.depots[1:]),
                "yards": self.names(tour.yards, " > "),
                "demand": tour.demand,
                "utilisation": tour.demand / self.capacity,
                "km": tour.km[0],
                "km_from_first_backup": tour.km[1] if tour.km[1:] else None,
            }
            for number, tour in enumerate(self.tours, 1)
        ]

    def depot_rows(self) -> Rows:
        return [
            {
                "station": depot,
                "name": self.name(depot),
                "depot_cost": cost,
                "tours": sum(tour.depots[0] == depot for tour in self.tours),
                "backup_for": sum(depot in tour.depots[1:] for tour in self.tours),
                "extra_km_when_down": sum(t.km[1] - t.km[0] for t in self.tours if t.depots[0] == depot)
                if self.options.levels > 1
                else None,
            }
            for depot, cost in self.design.depots.items()
        ]

    def compared(self) -> dict[str, Design]:
        """The plan and the paper's two comparisons, under the keys of `DESIGN_NAMES`."""
        if self.comparisons is None:
            return {}
        designs = self.design, self.comparisons.direct_visits, self.comparisons.ignoring_failures
        return dict(zip(DESIGN_NAMES, designs, strict=True))

    def comparison_rows(self) -> Rows:
        """All at the failure probability of the options."""
        return [
            {"design": DESIGN_NAMES[key], **_figures(design, design.expected(self.options))}
            for key, design in self.compared().items()
        ]

    def failure_rows(self) -> Rows:
        """The best plan found for each failure probability, and what this plan would cost there."""
        return [
            {
                "probability": failure,
                **_figures(design, design.expected(self.options, failure)),
                "cost_of_this_plan": self.design.expected(self.options, failure).cost,
            }
            for failure, design in (self.comparisons.by_failure if self.comparisons else ())
        ]

    def summary(self) -> dict[str, Any]:
        figures = _figures(self.design, self.costs)
        return {
            **self.info.summary(),
            **{name: value for name, value in figures.items() if name != "trucks"},
            "lower_bound": self.lower_bound,
            "gap": self.gap,
            "capacity": self.capacity,
            "depots": list(self.depots),
            "tours": [list(tour.yards) for tour in self.tours],
            "tour_depots": [list(tour.depots) for tour in self.tours],
            "comparisons": {
                key: _figures(design, design.expected(self.options))
                for key, design in self.compared().items()
                if key != "plan"
            },
            "by_failure": self.failure_rows(),
        }

    def money(self, value: float) -> str:
        """A benchmark file's costs have no unit, and are compared to the second decimal."""
        return f"{value:,.2f}" if is_plane(self.case) else money(value, currency_symbol(self.case))

    def headlines(self) -> dict[str, str]:
        costs = self.costs
        return {
            "Expected cost": self.money(costs.cost),
            "Depots": str(len(self.depots)),
            "Trucks": f"{len(self.tours)} of {self.options.vehicles}, capacity {self.capacity:,.12g}",
            "Penalty, apart": f"{self.money(costs.penalty)} for {_lost(costs.lost_demand)} "
            "of demand not served",
            "Proof": describe_gap(self.cost, self.lower_bound),
        }

    def tables(self) -> dict[str, pd.DataFrame]:
        import pandas as pd

        tables = {
            "Tours": self.tour_rows(),
            "Depots": self.depot_rows(),
            "Comparisons": self.comparison_rows(),
            "Failure probability": self.failure_rows(),
        }
        return {title: pd.DataFrame(rows).dropna(axis=1, how="all") for title, rows in tables.items() if rows}

    def features(self) -> list[Feature]:
        features = [
            Feature(
                "depot", (row["station"],), {key: row[key] for key in ("depot_cost", "tours", "backup_for")}
            )
            for row in self.depot_rows()
        ]
        stations = self.case.stations
        for number, tour in enumerate(self.tours, 1):
            for stop, yard in enumerate(tour.yards, 1):
                demand = float(stations.demand[stations.position[yard]])
                features.append(Feature("yard", (yard,), {"tour": number, "stop": stop, "demand": demand}))
            for level, (depot, km) in enumerate(zip(tour.depots, tour.km, strict=True)):
                if len(set(route := self.route(depot, *tour.yards, depot))) > 1:
                    about: dict[str, Any] = {"tour": number, "rank": level + 1, "depot": depot, "km": km}
                    features.append(Feature("backup_tour" if level else "tour", route, about))
        return features

    def describe(self) -> str:
        costs, money = self.costs, self.money
        lines = [
            f"Expected cost {money(costs.cost)}: depots {money(costs.depots)}, "
            f"travel {money(costs.travel)}, inbound fees {money(costs.fees)}.",
            f"Apart from that, a penalty of {money(costs.penalty)} for an expected "
            f"{_lost(costs.lost_demand)} of demand not served.",
            f"Lower bound {money(self.lower_bound)}. {describe_gap(self.cost, self.lower_bound)}",
            "",
            f"Depots: {self.names(self.depots)}",
            *filter(None, [self.describe_todays_depots()]),
            f"Trucks: {self.headlines()['Trucks']}",
        ]
        for row in self.tour_rows():
            backups = f" (then {row['backup_depots']})" if row["backup_depots"] else ""
            lines.append(
                f"{row['tour']:3}. From {row['first_depot']}{backups}, demand {row['demand']:,.12g}, "
                f"{row['km']:,.1f} km: {row['yards']}"
            )
        if compared := self.comparison_rows()[1:]:
            lines += ["", "For comparison, the best found:"]
        lines += [
            f"  {row['design']}: cost {money(row['cost'])}, penalty {money(row['penalty'])}, "
            f"demand not served {_lost(row['lost_demand'])}, depots {row['depots']}"
            for row in compared
        ]
        return "\n".join([*lines, "", self.info.describe(), *self.info.notes])

    def to_record(self) -> dict[str, Any]:
        return {
            "version": _RECORD_VERSION,
            "info": self.info.to_record(),
            "design": asdict(self.design),
            "lower_bound": self.lower_bound,
            "capacity": self.capacity,
            "comparisons": self.comparisons and asdict(self.comparisons),
        }

    @classmethod
    def from_record(cls, case: Case, options: TruckOptions, record: Mapping[str, Any]) -> Self:
        require_readable(record, _RECORD_VERSION)
        comparisons = record["comparisons"] and Comparisons.from_record(record["comparisons"])
        info, design = RunInfo.from_record(record["info"]), Design.from_record(record["design"])
        return cls(case, options, info, design, record["lower_bound"], record["capacity"], comparisons)


def _lost(demand: float) -> str:
    return f"{demand:,.0f}" if demand >= 100 else f"{demand:.3g}"


def _figures(design: Design, costs: Costs) -> dict[str, Any]:
    return {
        "depots": len(design.depots),
        "trucks": len(design.tours),
        "facility_cost": costs.depots,
        "travel_cost": costs.travel,
        "fees": costs.fees,
        "cost": costs.cost,
        "lost_demand": costs.lost_demand,
        "penalty": costs.penalty,
    }
