"""The answer of an outage solve on a case."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING, Any, Self

from railsite.case import Case
from railsite.case.currency import currency_symbol
from railsite.case.unsized_depots import describe_todays_depots
from railsite.disruption.answer import tables
from railsite.disruption.answer.plan import Plan, Recovery
from railsite.disruption.options import DisruptionOptions
from railsite.disruption.problem.outages import Outage
from railsite.disruption.problem.rail import customers_of
from railsite.disruption.search.comparisons import GainOfRecovery, Variant
from railsite.errors import InputError
from railsite.money import count, money
from railsite.progress import relative_gap
from railsite.results import Feature, Result, RunInfo, describe_gap, require_readable

if TYPE_CHECKING:
    import pandas as pd

_RECORD_VERSION = 1
_SCENARIOS_PRINTED = 5
_MOST_NAMED = 3


@dataclass(frozen=True, eq=False)
class DisruptionResult(Result):
    """Customers and sites are station ids. `outages` and `plan.recoveries` are in the same order."""

    options: DisruptionOptions = field(repr=False)
    outages: tuple[Outage, ...] = field(repr=False)
    plan: Plan = field(repr=False)
    lower_bound: float
    gain_of_recovery: GainOfRecovery | None = None
    price_of_robustness: tuple[Variant, ...] = field(default=(), repr=False)

    @property
    def cost(self) -> float:
        return self.plan.cost

    @property
    def gap(self) -> float:
        return relative_gap(self.cost, self.lower_bound)

    @property
    def depots(self) -> tuple[str, ...]:
        return self.plan.depots

    @property
    def customers(self) -> list[str]:
        return [self.case.stations.ids[station] for station in customers_of(self.case)]

    def name_of(self, station: str | None) -> str:
        return tables.name_of(self.case, station)

    def demand_of(self, station: str) -> float:
        return tables.demand_of(self.case, station)

    def scenario(self, name: str) -> tuple[Outage, Recovery]:
        """What is down in a scenario, and what is done about it."""
        for outage, recovery in zip(self.outages, self.plan.recoveries, strict=True):
            if outage.name == name:
                return outage, recovery
        raise InputError(f"There is no scenario {name!r}. The first is called {self.outages[0].name!r}.")

    def describe_todays_depots(self) -> str:
        words = describe_todays_depots(self.case, self.depots, ("keeps", "closes"))
        return words and f"{words} In this model a depot has room for any demand."

    def describe_recovery(self, recovery: Recovery) -> str:
        parts = []
        for words, noun, stations in (
            ("Lost", "depots", recovery.lost),
            ("Opened late", "depots", recovery.opened),
            ("Re-allocated", "customers", [service.customer for service in recovery.served("reallocated")]),
            ("Unserved", "customers", [service.customer for service in recovery.served("unserved")]),
        ):
            if len(stations) > _MOST_NAMED:
                parts.append(f"{words}: {len(stations)} {noun}.")
            elif stations:
                parts.append(f"{words}: {', '.join(map(self.name_of, stations))}.")
        return " ".join(parts) or "No depot is lost or opened, and nobody is re-allocated."

    def describe_gain(self) -> str:
        if (gain := self.gain_of_recovery) is None:
            return ""
        low, high = gain.proven_range
        proof = (
            f" Between the best possible plans it is {low:.1%} to {high:.1%}." if high - low > 5e-4 else ""
        )
        return f"Recovery saves {gain.share:.1%} of the worst-case cost.{proof}"

    def summary(self) -> dict[str, Any]:
        plan, gain = self.plan, self.gain_of_recovery
        summary = {
            **self.info.summary(),
            "cost": self.cost,
            "lower_bound": self.lower_bound,
            "gap": self.gap,
            "depots": list(self.depots),
            "allocation": dict(plan.allocation),
            "first_stage_cost": plan.first_stage_cost,
            "recovery_cost": plan.worst.cost,
            "worst_scenario": plan.worst.scenario,
            "scenarios": len(self.outages),
            "recoveries": [
                {
                    "scenario": recovery.scenario,
                    "cost": plan.first_stage_cost + recovery.cost,
                    "lost": list(recovery.lost),
                    "opened": list(recovery.opened),
                    "allocated": {each.customer: each.site for each in recovery.served("allocated")},
                    "reallocated": {each.customer: each.site for each in recovery.served("reallocated")},
                    "unserved": [each.customer for each in recovery.served("unserved")],
                    "is_best": recovery.is_best,
                }
                for recovery in plan.ranked()
            ],
        }
        if gain is not None:
            shares = {"share": gain.share, "second_stage_share": gain.second_stage_share}
            summary["gain_of_recovery"] = {**shares, "proven_range": list(gain.proven_range), **asdict(gain)}
        if self.price_of_robustness:
            summary["price_of_robustness"] = list(map(asdict, self.price_of_robustness))
        return summary

    def _money(self, amount: float) -> str:
        return money(amount, currency_symbol(self.case))

    def headlines(self) -> dict[str, str]:
        gain = self.gain_of_recovery
        return {
            "Worst-case cost": f"{self._money(self.cost)} a year",
            "Depots to open now": str(len(self.depots)),
            "Customers allocated now": f"{len(self.plan.allocation)} of {len(self.customers)}",
            "Dearest scenario": self.plan.worst.scenario,
            **({} if gain is None else {"Gain of recovery": f"{gain.share:.1%}"}),
        }

    def tables(self) -> dict[str, pd.DataFrame]:
        import pandas as pd

        case, plan = self.case, self.plan
        titled = {
            "Depots": tables.depot_rows(case, plan),
            "Scenarios": tables.scenario_rows(case, plan),
            "Customers": tables.customer_rows(case, plan),
            **tables.comparison_rows(self.gain_of_recovery, self.price_of_robustness),
            "Changes": [row for each in plan.ranked() for row in tables.change_rows(case, plan, each)],
            "Outages": tables.outage_rows(self.outages),
        }
        found = {title: pd.DataFrame(rows) for title, rows in titled.items() if rows}
        if self.price_of_robustness:  # a plan that fails in some scenario has no cost there
            found["Price of robustness"] = found["Price of robustness"].astype(
                {"cost_in_all_scenarios": float}
            )
        return found

    def features(self) -> list[Feature]:
        return tables.features(self.case, self.plan, self.outages)

    def describe(self) -> str:
        plan, money = self.plan, self._money
        lines = [
            f"Worst-case cost: {money(self.cost)} a year, over {count(len(self.outages), 'outage scenario')}"
            + ("." if self.options.recovery else ", without recovery."),
            describe_gap(self.cost, self.lower_bound),
            "",
            f"Now, for {money(plan.first_stage_cost)} a year: have {count(len(self.depots), 'depot')} "
            f"and allocate {len(plan.allocation)} of {count(len(self.customers), 'customer')}.",
            *(
                f"  {row['name']} ({row['station']}): {row['customers']} allocated"
                for row in tables.depot_rows(self.case, plan)
            ),
            *filter(None, [self.describe_todays_depots()]),
            "",
            "Dearest scenarios, first stage included:",
            *(
                f"  {money(plan.first_stage_cost + recovery.cost):>12}  {recovery.scenario}. "
                + self.describe_recovery(recovery)
                for recovery in plan.ranked()[:_SCENARIOS_PRINTED]
            ),
        ]
        if (gain := self.gain_of_recovery) is not None:
            costs = money(gain.with_recovery.cost), money(gain.without_recovery.cost)
            lines += ["", f"With recovery {costs[0]}, without {costs[1]}.", self.describe_gain()]
        if self.price_of_robustness:
            lines += ["", "Price of robustness:", "  Scenarios  Worst-case cost     At least  Depots"]
            lines += [
                f"  {each.scenarios:9}{money(each.cost):>17}{money(each.lower_bound):>13}{each.depots:8}"
                for each in self.price_of_robustness
            ]
        return "\n".join([*lines, "", self.info.describe(), *self.info.notes])

    def to_record(self) -> dict[str, Any]:
        return {
            "version": _RECORD_VERSION,
            "info": self.info.to_record(),
            "outages": list(map(asdict, self.outages)),
            "plan": asdict(self.plan),
            "lower_bound": self.lower_bound,
            "gain_of_recovery": self.gain_of_recovery and asdict(self.gain_of_recovery),
            "price_of_robustness": list(map(asdict, self.price_of_robustness)),
        }

    @classmethod
    def from_record(cls, case: Case, options: Any, record: Mapping[str, Any]) -> Self:
        require_readable(record, _RECORD_VERSION)
        outages = tuple(
            Outage(
                each["name"],
                tuple(each["sites_down"]),
                tuple((start, end) for start, end in each["tracks_down"]),
                tuple(each["no_demand"]),
            )
            for each in record["outages"]
        )
        gain = record["gain_of_recovery"]
        return cls(
            case,
            options,
            RunInfo.from_record(record["info"]),
            outages,
            Plan.from_record(record["plan"]),
            record["lower_bound"],
            gain and GainOfRecovery(**{name: Variant(**variant) for name, variant in gain.items()}),
            tuple(Variant(**variant) for variant in record["price_of_robustness"]),
        )
