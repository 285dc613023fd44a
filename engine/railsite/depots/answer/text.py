"""A depot result in words: its headlines, and what the command prints."""

from __future__ import annotations

import math
from collections import Counter
from typing import TYPE_CHECKING

from railsite.depots.answer.today import Action
from railsite.depots.options import COST_NAMES
from railsite.progress import OPTIMAL_GAP
from railsite.results import describe_gap
from railsite.wording import aligned

if TYPE_CHECKING:
    from railsite.depots.answer.result import DepotResult

_MOST_PLANS_LISTED = 12


def proof(result: DepotResult) -> str:
    if result.options.plan is None:
        return describe_gap(result.cost, result.lower_bound)
    if result.gap <= OPTIMAL_GAP:
        return "This is the exact cost of the plan as given."
    least = result.terms.money(math.floor(result.lower_bound))
    return f"The plan as given can be run for this cost, and for no less than {least}."


def headlines(result: DepotResult) -> dict[str, str]:
    terms, money = result.terms, result.terms.money
    roads = sum(depot.roads for depot in result.depots)
    depots = f"{len(result.depots)}" + f" with {terms.size(roads)}" * bool(roads)
    equipment = " with their equipment" * bool(result.split.equipment)
    lines = {
        COST_NAMES[result.options.objective]: f"{money(result.cost)} a year",
        "Depots": f"{depots}, costing {money(result.facility_cost)} a year{equipment}",
        **terms.only({"Capital": f"{money(result.capital)}, spent once"}),
    }
    if result.has_existing_depots:
        counts = Counter(action.action for action in result.actions)
        lines["Actions"] = ", ".join(f"{action} {count}" for action, count in counts.items())
        lines["Baseline"] = result.baseline_text
    lines["Scenarios"] = f"{result.scenario_count:,}, of which {result.worst_scenario} is the dearest"
    if count := len(result.assumed):
        lines["Assumed"] = f"{count} figure{'s' * (count > 1)}, left blank and taken as typical"
        if result.case.plans.has_years and result.case.settings.is_typical("build_years"):
            lines["Assumed"] += "; the roadmap assumes the time to build too"
    return lines | {"Proof": result.proof} | ({"Close call": result.close_call} if result.close_call else {})


def describe(result: DepotResult) -> str:
    parts = result.cost_parts()
    notes = [note for note in result.general_notes if note not in result.warnings]
    blocks = [
        [f"{label}: {text}" for label, text in result.headlines().items()],
        [*_describe_depots(result), result.terms.size_note],
        aligned({"Cost": list(parts), "A year": list(map(result.terms.money, parts.values()))}, ["Cost"]),
        _describe_shortages(result),
        result.terms.assumed_lines(),
        [f"Warning: {warning}" for warning in result.warnings],
        [result.info.describe(), *notes],
    ]
    return "\n\n".join("\n".join(block) for block in blocks if block)


def _describe_depots(result: DepotResult) -> list[str]:
    terms, actions = result.terms, result.actions
    fleets: dict[str, list[str]] = {}
    for piece in result.equipment:
        # A fleet that needs no equipment could go anywhere: it is named only where it does go.
        if piece.equipment != "not needed" or any(
            (use.station, use.stock) == (piece.station, piece.stock)
            and use.planned_visits + use.unplanned_visits
            for use in result.shown.fleets
        ):
            fleets.setdefault(piece.station, []).append(piece.stock + "*" * (piece.equipment == "bought"))
    figures = terms.only(
        {
            "Cost a year": [terms.money(each.annual_cost) for each in actions],
            terms.size_label: [f"{each.size:,.0f}" for each in actions],
            "Units": [f"{each.units:,.0f}" for each in actions],
            "Capital": [terms.money(each.capital) for each in actions],
        }
    )
    table = {"Depot": [each.name for each in actions], **figures}
    if result.has_existing_depots:
        table["Action"] = list(map(_verb, actions))
    if result.has_fleets:
        table["Fleets (* to equip)"] = [", ".join(fleets.get(each.station, ())) for each in actions]
    return aligned(table, table.keys() - figures.keys())


def _verb(action: Action) -> str:
    if action.action == "enlarge":
        return f"enlarge from {action.size_today:,.0f}"
    return "keep and equip" if action.action == "keep" and action.capital else action.action


def _describe_shortages(result: DepotResult) -> list[str]:
    shortfall, short = result.terms.shortfall, [each for each in result.shortages if each.share]
    if not short:
        return ["Today's depots have room in every scenario."] * result.has_existing_depots
    if len(short) > _MOST_PLANS_LISTED:
        count = sum(round(each.share * each.scenarios) for each in short)
        return [
            f"Unchanged, today's depots run out of room in {count:,} of {result.scenario_count:,} "
            f"scenarios, by up to {shortfall(max(each.largest_shortfall for each in short))}."
        ]
    return ["Unchanged, today's depots run out of room:"] + [
        f"  line plan {each.line_plan}: in {round(each.share * each.scenarios):,} of {each.scenarios:,} "
        f"scenarios, by up to {shortfall(each.largest_shortfall)}"
        for each in short
    ]
