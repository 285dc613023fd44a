"""The answer of a depot solve, as the command line and the exports present it."""

from __future__ import annotations

from collections import Counter
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any

from railsite.depots.answer.depot import Equipment
from railsite.depots.answer.detail import table_of
from railsite.depots.answer.later_changes import LaterChange
from railsite.depots.answer.solved_plan import COST_LABELS, SolvedPlan
from railsite.depots.answer.today import Shortage
from railsite.results import Feature

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["COST_LABELS", "DepotResult"]

_MOST_PLANS_LISTED = 12


@dataclass(frozen=True, eq=False)
class DepotResult(SolvedPlan):
    """Money is per year. With `options.plan`, `lower_bound` is a bound on that plan's cost alone."""

    def tables(self) -> dict[str, pd.DataFrame]:
        tables = {"Actions": self.actions_table()} if self.has_existing_depots else {}
        tables |= {"Depots": self.depots_table(), "Cost split": self.cost_table()}
        if self.has_fleets:
            tables["Equipment"] = table_of(Equipment, self.equipment)
            tables["Fleets in the worst scenario"] = self.worst.fleets_table()
        if self.has_existing_depots:
            tables["Room in today's depots"] = table_of(Shortage, self.shortages)
        if changes := self.later_changes():
            tables["Later changes"] = table_of(LaterChange, changes)
        return tables | {
            "Depots in the worst scenario": self.worst.depots_table(),
            "Flows in the worst scenario": self.worst.flows_table(),
            "Interchanges, worst scenario": self.worst.interchanges_table(),
            "Scenarios": self.scenarios_table(),
        }

    def _depot_rows(self) -> list[dict[str, Any]]:
        action = {each.station: each.action for each in self.actions}
        rows = [
            asdict(depot) | {"fleets": list(depot.fleets), "action": action[depot.station]}
            for depot in self.depots
        ]
        unused = () if self.has_fleets or self.has_existing_depots else ("fleets", "equipment_cost")
        return [{key: value for key, value in row.items() if key not in unused} for row in rows]

    def features(self) -> list[Feature]:
        features = [
            Feature(
                "depots",
                (row["station"],),
                row | ({"fleets": ", ".join(row["fleets"])} if "fleets" in row else {}),
            )
            for row in self._depot_rows()
        ]
        closed = (action for action in self.actions if action.action == "close")
        features += [Feature("closed_depots", (action.station,), asdict(action)) for action in closed]
        changed = (use for use in self.worst.depots if use.action != "kept")
        features += [Feature("worst_scenario_changes", (use.station,), asdict(use)) for use in changed]
        for start, end, _, planned, unplanned in self.worst.track_flows().itertuples(index=False):
            if planned or unplanned:
                visits = {"planned_visits": planned, "unplanned_visits": unplanned}
                features.append(Feature("worst_scenario_flows", (start, end), visits))
        return features

    def summary(self) -> dict[str, Any]:
        summary = {
            **self.info.summary(),
            "objective": self.options.objective,
            "recovery": self.options.recovery,
            "plan_given": self.options.plan is not None,
            "cost": self.cost,
            "lower_bound": self.lower_bound,
            "gap": self.gap,
            "facility_cost": self.facility_cost,
            "cost_split": asdict(self.split),
            "worst_scenario": self.worst_scenario,
            "scenarios": len(self.scenario_costs),
            "depots": self._depot_rows(),
            "actions": [asdict(action) for action in self.actions],
            "baseline": self.baseline and asdict(self.baseline),
        }
        if self.has_existing_depots:
            summary |= {
                "saving": self.saving and dict(zip(("least", "most"), self.saving, strict=True)),
                "no_baseline_reason": self.no_baseline_reason or None,
                "shortages": [asdict(shortage) for shortage in self.shortages],
            }
        return summary

    def headlines(self) -> dict[str, str]:
        label = "Worst-case cost" if self.options.objective == "worst" else "Expected cost"
        equipment = " with their equipment" * bool(self.split.equipment)
        lines = {
            label: f"{self.cost:,.0f} a year",
            "Depots": f"{len(self.depots)}, costing {self.facility_cost:,.0f} a year{equipment}",
        }
        if self.has_existing_depots:
            counts = Counter(action.action for action in self.actions)
            lines["Actions"] = ", ".join(f"{action} {count}" for action, count in counts.items())
            lines["Baseline"] = self.baseline_text
        return lines | {
            "Scenarios": f"{len(self.scenario_costs):,}, of which {self.worst_scenario} is the dearest",
            "Proof": self.proof,
        }

    def describe(self) -> str:
        parts = self.cost_parts()
        width = max(map(len, [*parts, *(action.name for action in self.actions)]))
        blocks = [
            [f"{label}: {text}" for label, text in self.headlines().items()],
            self._describe_depots(width),
            [f"{label:{width}}  {cost:12,.0f}" for label, cost in parts.items()],
            self._describe_shortages(),
            [self.info.describe(), *self.info.notes],
        ]
        return "\n\n".join("\n".join(block) for block in blocks if block)

    def _describe_depots(self, width: int) -> list[str]:
        fleets: dict[str, list[str]] = {}
        for piece in self.equipment:
            fleets.setdefault(piece.station, []).append(piece.stock + "*" * (piece.equipment == "bought"))
        action = f"  {'Action':20}" * self.has_existing_depots
        lines = [
            f"{'Depot':{width}}  {'Cost a year':>12}  {'Capacity':>9}{action}"
            + "  Fleets (* to equip)" * self.has_fleets
        ]
        for each in self.actions:
            words = f"enlarge from {each.capacity_today:,.0f}" if each.action == "enlarge" else each.action
            action = f"  {words:20}" * self.has_existing_depots
            lines.append(
                f"{each.name:{width}}  {each.annual_cost:12,.0f}  {each.capacity:9,.0f}{action}  "
                f"{', '.join(fleets.get(each.station, ()))}"
            )
        return [*map(str.rstrip, lines), "Capacity is in planned visits a year."]

    def _describe_shortages(self) -> list[str]:
        short = [each for each in self.shortages if each.share]
        if not short:
            return ["Today's depots have room in every scenario."] * self.has_existing_depots
        if len(short) > _MOST_PLANS_LISTED:
            count = sum(round(each.share * each.scenarios) for each in short)
            return [
                f"Unchanged, today's depots run out of room in {count:,} of {len(self.scenario_costs):,} "
                f"scenarios, by up to {max(each.largest_shortfall for each in short):,.0f} visits a year."
            ]
        return ["Unchanged, today's depots run out of room:"] + [
            f"  line plan {each.line_plan}: in {round(each.share * each.scenarios):,} of {each.scenarios:,} "
            "scenarios, "
            f"by {each.mean_shortfall:,.0f} visits a year on average and {each.largest_shortfall:,.0f} at "
            "most"
            for each in short
        ]
