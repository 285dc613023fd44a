"""Sentences of findings. Each is computed from the rows, and claims no more than their gaps allow."""

from collections.abc import Iterator, Sequence

from railsite.progress import OPTIMAL_GAP
from railsite.studies.answer import particulars, tornado, wording
from railsite.studies.answer.rows import Row, site_choices, steps
from railsite.studies.answer.wording import Money
from railsite.studies.kinds.catalogue import Kind
from railsite.studies.kinds.values import most_stock_types
from railsite.wording import listing

WORTH = {
    "value_of_recovery": "Being able to change depots later",
    "value_of_information": "Knowing the future beforehand",
}


def findings(
    kind: Kind, effects: Sequence[tornado.Effect | None], rows: Sequence[Row], cost_name: str, money: Money
) -> list[str]:
    solved = [row for row in rows if row.plans]
    sentences: list[str] = []
    if effects:
        sentences += tornado.findings(effects)
    elif len(solved) > 1:
        ranked = in_order(solved) if kind.ordered else sorted(solved, key=lambda row: row.cost)
        sentences += _from_end_to_end(kind, ranked[0], ranked[-1], cost_name.lower(), money)
        if kind.setting == "equipment_cost_factor":
            sentences += particulars.specialisation(solved)
        if kind.setting == "stock_types":
            sentences += particulars.equipment_saved(ranked, money)
        if kind.setting == "max_depots":
            sentences += particulars.further_depots(solved, money)
        else:
            sentences += _on_the_way(ranked) if kind.ordered else _as_cheap(ranked)
    sentences += _sites(solved)
    sentences += _worth(solved, money, several=len(rows) > 1)
    if impossible := [_name(row) for row in rows if row.state == "infeasible" and not row.plans]:
        sentences.append(f"No feasible plan exists at {listing(impossible)}.")
    return sentences


def in_order(rows: Sequence[Row]) -> list[Row]:
    """Along the scale of an ordered kind, whichever way the values were given."""
    ranked = sorted(rows, key=_position)
    return ranked[::-1] if rows and rows[0] is ranked[-1] else ranked


def _position(row: Row) -> float:
    return most_stock_types(row.value) if isinstance(row.value, str) else row.value


def _name(row: Row) -> str:
    return f"“{row.label}”" if " " in row.label else row.label


def _from_end_to_end(kind: Kind, first: Row, last: Row, cost: str, money: Money) -> Iterator[str]:
    difference = last.minus(first)
    if difference is None:
        return
    seeds = {point.seed for point in first.plans} & {point.seed for point in last.plans}
    is_partial = len(seeds) < max(len(first.plans), len(last.plans))
    first, last = (
        Row(row.value, row.label, tuple(point for point in row.plans if point.seed in seeds))
        for row in (first, last)
    )
    going = f"From {_name(first)} to {_name(last)}"
    if not kind.ordered:
        going = f"From the cheapest choice, {_name(first)}, to the dearest, {_name(last)}"
    if is_partial:
        going += " (on the replications that both have)"
    if difference.amount == 0 and max(first.gap, last.gap) <= OPTIMAL_GAP:
        yield f"{going}, the {cost} stays at {money(first.cost)} a year."
    elif difference.within_gaps:
        yield (
            f"{going}, the {cost} differs by {abs(difference.share):.1%}, which is no more than the gaps: "
            "no effect is proven."
        )
    else:
        verb = "rises" if difference.amount > 0 else "falls"
        agreeing = f" It {verb} in {difference.seeds_agreeing} of {difference.seeds} replications."
        yield (
            f"{going}, the {cost} {verb} by {abs(difference.share):.1%}, from {money(first.cost)} to "
            f"{money(last.cost)} a year.{agreeing if difference.seeds > 1 else ''}"
        )
    depots = _movement(f"{round(first.depots, 1):g}", f"{round(last.depots, 1):g}")
    mean = "mean " if difference.seeds > 1 else ""
    if first.roads or last.roads:
        roads = _movement(f"{round(first.roads, 1):g}", f"{round(last.roads, 1):g}")
        rest = (
            f"that of roads {roads}, and the capital {_movement(money(first.capital), money(last.capital))}"
        )
    else:
        share = _movement(f"{first.facility_share:.0%}", f"{last.facility_share:.0%}")
        rest = f"and their share of the cost {share}"
    yield f"In the plans found, the {mean}number of depots {depots}, {rest}."


def _movement(before: str, after: str) -> str:
    return f"is {before} at both ends" if before == after else f"goes from {before} to {after}"


def _on_the_way(ranked: list[Row]) -> Iterator[str]:
    if len(ranked) < 3:
        return
    found = list(zip(ranked, ranked[1:], steps(ranked)[1:], strict=False))
    proven = {step.amount > 0 for _, _, step in found if step and not step.within_gaps}
    unproven = [f"{a.label} to {b.label}" for a, b, step in found if step and step.within_gaps]
    if len(proven) > 1:
        yield f"The cost both rises and falls. It is lowest at {min(ranked, key=lambda row: row.cost).label}."
    if len(unproven) == len(found):
        yield "No single step changes the cost by more than the gaps."
    elif unproven:
        yield f"The change in cost from {listing(unproven)} is no more than the gaps."
    elif len(proven) == 1 and all(step for _, _, step in found):
        yield f"The cost {'rises' if True in proven else 'falls'} at every step, by more than the gaps."


def _as_cheap(ranked: list[Row]) -> Iterator[str]:
    close = [_name(row) for row in ranked[1:] if (step := row.minus(ranked[0])) and step.within_gaps]
    if close and len(ranked) > 2:
        yield f"The gaps are too wide to tell the cheapest choice from {listing(close)}."


def _sites(solved: list[Row]) -> Iterator[str]:
    plans = [point for row in solved for point in row.plans]
    sites = site_choices(plans)
    if len(plans) < 2 or not sites:
        return
    names = [site.name for site in sites if site.plans == sites[0].plans]
    if sites[0].plans == len(plans):
        every = "Both" if len(plans) == 2 else f"All {len(plans)}"
        yield f"{every} plans found have a depot at {listing(names)}."
    else:
        yield (
            f"No site is in every plan found. Chosen most often, in {sites[0].plans} of {len(plans)}: "
            f"{listing(names)}."
        )


def _worth(solved: list[Row], money: Money, *, several: bool) -> Iterator[str]:
    for name, subject in WORTH.items():
        known = [(row, bounds) for row in solved if (bounds := row.bounds(name))]
        parts = [
            f"{wording.span(bounds, money)} a year{f' at {_name(row)}' if several else ''}"
            for row, bounds in known[:1] + known[1:][-1:]
        ]
        if parts:
            yield f"{subject} is worth {', and '.join(parts)}."
