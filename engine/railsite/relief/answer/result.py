"""The answer of the relief-train model."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from railsite.errors import InputError
from railsite.relief.answer import fuzzy, tables
from railsite.relief.answer.front import BudgetStep, Front, ReliefPlan
from railsite.relief.options import ReliefOptions
from railsite.relief.problem.ahp import priorities
from railsite.relief.problem.exposure import uses_judgements
from railsite.relief.problem.instance import Problem, build_problem
from railsite.results import Feature, Result, Rows, RunInfo, require_readable

if TYPE_CHECKING:
    import pandas as pd

    from railsite.case import Case

_RECORD_VERSION = 1


class SearchInfo(RunInfo):
    """The tree search needs no solver."""

    def describe(self) -> str:
        if self.solver != "none":
            return super().describe()
        stopped = {"time_limit": "Stopped at the time limit after", "cancelled": "Cancelled after"}
        return f"{stopped.get(self.status, 'Solved in')} {self.seconds:.1f} s by tree search."


def percent(share: float) -> str:
    """Never 100% while something is missing."""
    return "99.9%" if 0.999 < share < 1 - 1e-9 else f"{share:.1%}"


@dataclass(frozen=True, eq=False)
class ReliefResult(Result):
    """Tables, headlines and features describe `plan`: the preferred one, unless another is chosen."""

    options: ReliefOptions
    method: str
    front: Front
    finished: bool  # the search for the front was not stopped
    total_exposure: float
    sweep: tuple[BudgetStep, ...] = ()

    @property
    def complete(self) -> bool:
        """Whether the front is proven to be the whole Pareto front."""
        return self.finished and not self.options.gap

    @property
    def preferred(self) -> int:
        return self.front.preferred(self.options.coverage_weight)

    @property
    def shown(self) -> int:
        number = self.options.plan_number
        return number - 1 if number and number <= len(self.front.plans) else self.preferred

    @property
    def plan(self) -> ReliefPlan:
        return self.front.plans[self.shown]

    def choose(self, *, coverage_weight: float | None = None, plan_number: int | None = None) -> Self:
        """The same front with another weight, or with plan `plan_number` (from 1) in detail."""
        weight = self.options.coverage_weight if coverage_weight is None else coverage_weight
        options = replace(self.options, coverage_weight=weight, plan_number=plan_number)
        if (plan_number or 0) > len(self.front.plans):
            raise InputError(f"There is no plan {plan_number}. Choose 1 to {len(self.front.plans)}.")
        return replace(self, options=options)

    def share(self, exposure: float) -> float:
        return tables.share(exposure, self.total_exposure)

    def mean_minutes(self, plan: ReliefPlan) -> float:
        return tables.mean_minutes(self.case, plan)

    def plan_rows(self) -> Rows:
        return tables.plan_rows(self.case, self.front, self.options.coverage_weight, self.total_exposure)

    def budget_rows(self) -> Rows:
        return tables.budget_rows(self.case, self.sweep, self.options.coverage_weight, self.total_exposure)

    @cached_property
    def _problem(self) -> Problem:
        return build_problem(self.case, self.options)

    @cached_property
    def tracks(self) -> Rows:
        """Each track's base, response time and cover under `plan`, in the case's order."""
        return tables.track_rows(self.case, self.plan, self._problem)

    @cached_property
    def bases(self) -> Rows:
        return tables.base_rows(self.case, self.plan, self._problem, self.tracks)

    @property
    def slowest_track(self) -> dict[str, Any]:
        return max(self.tracks, key=lambda track: track["response_minutes"])

    def describe_uneven_tracks(self) -> str:
        """Empty unless counting each track once, as the model does, moves the mean by a tenth or more."""
        km, mean = self.case.tracks.km, self.mean_minutes(self.plan)
        by_km = km @ [track["response_minutes"] for track in self.tracks] / km.sum() if km.any() else mean
        if abs(by_km - mean) <= 0.1 * mean:
            return ""
        return (
            f"The mean of {mean:,.1f} minutes counts each track once, however short; "
            f"per km of track it is {by_km:,.1f} minutes."
        )

    @property
    def coverable_exposure(self) -> float:
        """What a base at every allowed site would cover."""
        return self._problem.plan(np.ones_like(self._problem.existing)).exposure

    @property
    def proof(self) -> str:
        count = len(self.front.plans)
        if self.complete and count == 1:
            return "Complete: one plan both covers most and is quickest."
        if self.complete:
            return f"Complete: no plan within the budget beats any of these {count} on both cover and time."
        if self.finished:
            return (
                f"Approximate: a plan that covers as much may be up to {100 * self.options.gap:g}% quicker."
            )
        proven = sum(plan.proven for plan in self.front.plans)
        return f"Incomplete: {count} found, {proven} proven unbeatable. Better or further plans may exist."

    def summary(self) -> dict[str, Any]:
        degrees = fuzzy.degrees(*self.front.objectives, self.options.coverage_weight).tolist()
        judged = priorities(self.options.judgements) if uses_judgements(self.case) else None

        def figures(plan: ReliefPlan) -> dict[str, Any]:
            return {"exposure": plan.exposure, "minutes": plan.minutes, "stations": list(plan.stations)}

        return self.info.summary() | {
            "method": self.method,
            "complete": self.complete,
            "budget": self.front.budget,
            "total_exposure": self.total_exposure,
            "front": [
                figures(plan) | {"cost": plan.cost, "membership": degree, "proven": plan.proven}
                for plan, degree in zip(self.front.plans, degrees, strict=True)
            ],
            "preferred": self.preferred,
            "shown": self.shown,
            "weights": judged and judged.weights,
            "consistency_ratio": judged and judged.consistency_ratio,
            "sweep": [
                {
                    "budget": step.front.budget,
                    **figures(step.front.plans[step.front.preferred(self.options.coverage_weight)]),
                    "most_exposure": step.front.plans[0].exposure,
                    "plain": figures(step.plain) | {"own_exposure": step.plain_own_exposure},
                }
                for step in self.sweep
            ],
        }

    def headlines(self) -> dict[str, str]:
        plan, role = self.plan, "preferred" if self.shown == self.preferred else "chosen"
        return {
            "Exposure covered": percent(self.share(plan.exposure)),
            "Mean response": f"{self.mean_minutes(plan):,.1f} min",
            "Bases": f"{len(plan.stations)}, costing {plan.cost:,.10g} of {self.front.budget:,.10g}",
            "Plan": f"{self.shown + 1} of {len(self.front.plans)} ({role})",
            "Front": self.proof,
        }

    def tables(self) -> dict[str, pd.DataFrame]:
        import pandas as pd

        rows = {
            "Plans": self.plan_rows(),
            "Bases": self.bases,
            "Response times": sorted(self.tracks, key=lambda track: -track["response_minutes"]),
            "Budgets": self.budget_rows(),
        }
        if uses_judgements(self.case):
            weights = priorities(self.options.judgements).weights
            rows["Traffic weights"] = [{"attribute": name, "weight": w} for name, w in weights.items()]
        return {title: pd.DataFrame(table) for title, table in rows.items() if table}

    def features(self) -> list[Feature]:
        bases = [Feature("base", (base["station"],), base) for base in self.bases]
        return bases + [Feature("track", (track["from"], track["to"]), track) for track in self.tracks]

    def describe(self) -> str:
        lines = [
            f"Relief trains for {self.case.name}, with a budget of {self.front.budget:,.10g}",
            self.proof,
            "",
            "  Plan  Covered    Exposure  Total min  Mean min  Score  Bases",
        ]
        for row, plan in zip(self.plan_rows(), self.front.plans, strict=True):
            lines.append(
                f"{'*' if row['preferred'] else ' '} {row['plan']:>4} {percent(row['covered_share']):>8} "
                f"{plan.exposure:>11,.3f} {plan.minutes:>10,.1f} {row['mean_minutes']:>9,.1f} "
                f"{row['score']:>6.2f}  {' '.join(plan.stations)}{'' if plan.proven else '  (not proven)'}"
            )
        uncovered = sum(not track["covered"] for track in self.tracks)
        slowest = self.slowest_track
        lines += [
            f"* preferred, with a weight of {self.options.coverage_weight:g} on cover",
            "",
            f"Plan {self.shown + 1}: {tables.station_names(self.case, self.plan)}",
            f"Tracks not covered: {uncovered:,} of {len(self.tracks):,}. "
            f"Longest response: {slowest['response_minutes']:,.0f} min, to {slowest['track']}.",
            *filter(None, [self.describe_uneven_tracks()]),
        ]
        if self.sweep:
            lines += [
                "",
                f"{'':10}{'Preferred plan':>19}{'Plain maximal covering':>33}",
                f"{'Budget':>10}  Covered  Mean min    Covered  Mean min  Own rule",
            ]
        lines += [
            f"{row['budget']:>10,.10g} {percent(row['covered_share']):>8} {row['mean_minutes']:>9,.1f} "
            f"{percent(row['plain_covered_share']):>10} {row['plain_mean_minutes']:>9,.1f} "
            f"{percent(row['plain_own_share']):>9}"
            for row in self.budget_rows()
        ]
        return "\n".join([*lines, "", *self.info.notes, self.info.describe()])

    def to_record(self) -> dict[str, Any]:
        return {
            "version": _RECORD_VERSION,
            "info": self.info.to_record(),
            "method": self.method,
            "front": asdict(self.front),
            "finished": self.finished,
            "total_exposure": self.total_exposure,
            "sweep": [asdict(step) for step in self.sweep],
        }

    @classmethod
    def from_record(cls, case: Case, options: Any, record: Mapping[str, Any]) -> Self:
        require_readable(record, _RECORD_VERSION)
        return cls(
            case,
            options,
            SearchInfo.from_record(record["info"]),
            record["method"],
            Front.from_record(record["front"]),
            record["finished"],
            record["total_exposure"],
            tuple(map(BudgetStep.from_record, record["sweep"])),
        )
