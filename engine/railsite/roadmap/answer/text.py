"""A roadmap in words."""

from __future__ import annotations

from typing import TYPE_CHECKING

from railsite.case.currency import currency_symbol
from railsite.case.railway.assumed import assumed
from railsite.money import money
from railsite.roadmap.answer.decision import Decision
from railsite.wording import aligned, listing

if TYPE_CHECKING:
    from railsite.roadmap.answer.result import Roadmap


def urgent(roadmap: Roadmap) -> str:
    if not roadmap.too_late:
        return ""
    short = [future for future in roadmap.futures if future.short_from == roadmap.short_from]
    when = "already" if roadmap.short_from == roadmap.today else f"from {roadmap.short_from}"
    if len(short) < len(roadmap.futures):
        when += f" if the future is {' or '.join(f'“{future.plan}”' for future in short)}"
    trouble = f"today's depots are short of {short[0].short_of} {when}"
    if not roadmap.case.sites.existing_capacity.any():
        trouble = "there is no depot today"
    return (
        f"Needed before it can be built: {trouble}, and what is decided now cannot open before "
        f"{roadmap.today + roadmap.build_years}. The roadmap counts on it from {roadmap.first_year}, "
        "so the years between need a stopgap, which is not costed."
    )


def present_values_text(roadmap: Roadmap) -> dict[str, list[str]]:
    rows = [(each.present_value, each.baseline_present_value) for each in roadmap.futures]
    rows.append((roadmap.present_value, roadmap.baseline_present_value))
    short = [f"{each.short_from}: {each.short_of}" if each.short_of else "Never" for each in roadmap.futures]
    symbol = currency_symbol(roadmap.case)

    def cells(amounts: list[float]) -> list[str]:
        return [money(amount, symbol, short=True, like=roadmap.present_value) for amount in amounts]

    table = {
        "Future": [*(each.plan for each in roadmap.futures), "On average"],
        "Probability": [*(f"{each.probability:.0%}" for each in roadmap.futures), ""],
        "Today's depots are short from": [*short, ""],
        "Roadmap": cells([own for own, _ in rows]),
    }
    if roadmap.baseline_present_value is not None:
        table["Waiting"] = cells([baseline or 0 for _, baseline in rows])
        table["Saving"] = cells([(baseline or 0) - own for own, baseline in rows])
    return table


def present_values_note(roadmap: Roadmap) -> str:
    waiting = (
        "Waiting is the baseline: today's depots and no plan, so that every change pays the surcharge."
        if roadmap.baseline_present_value is not None
        else f"There is no baseline. {roadmap.no_baseline_reason}" * bool(roadmap.no_baseline_reason)
    )
    basis = (
        f"Present values are of {roadmap.life_years} years of upkeep, empty running, "
        f"interchanges and capital, at {100 * roadmap.discount_rate:g}%."
    )
    return " ".join(filter(None, (basis, waiting, roadmap.foresight)))


def headlines(roadmap: Roadmap) -> dict[str, str]:
    now = "; ".join(each.what for each in roadmap.decide_now) or "nothing"
    baseline = roadmap.baseline_present_value
    waiting = "" if baseline is None else f", against {roadmap.money(baseline)} for waiting"
    return {
        "Decide now": now,
        "Present value": roadmap.money(roadmap.present_value) + waiting,
        "Proof": roadmap.proof,
    }


def describe(roadmap: Roadmap) -> str:
    def listed(title: str, decisions: tuple[Decision, ...]) -> list[str]:
        lines = [f"{title}:" + " nothing." * (not decisions)]
        for each in decisions:
            lines.append(f"  {each.sentence(roadmap.money)}")
            lines += [f"    {worth}" for worth in [each.worth_text(roadmap.money)] if worth]
        return lines

    table = roadmap.present_values_text()
    labels = [each.typical.label.lower() for each in assumed(roadmap.case, roadmap=True)]
    blocks = [
        [roadmap.urgent] * bool(roadmap.urgent),
        listed("Decide now", roadmap.decide_now),
        listed("Can wait", roadmap.can_wait),
        listed("In the plan only as a reserve, for traffic above the forecast", roadmap.reserve),
        aligned(table, left=list(table)[0:3:2]),
        [roadmap.present_values_note, roadmap.proof],
        [f"Assumed, at typical values: {listing(labels, len(labels))}."] if labels else [],
        [roadmap.info.describe(), *roadmap.info.notes],
    ]
    return "\n\n".join("\n".join(block) for block in blocks if block)
