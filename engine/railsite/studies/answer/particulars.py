"""What the studies of depot counts and of fleets find, beyond the cost from end to end."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from railsite.progress import OPTIMAL_GAP
from railsite.studies.answer import wording
from railsite.studies.answer.points import Bounds
from railsite.studies.answer.rows import Row
from railsite.studies.answer.wording import Money


def worth_per_depot(rows: Sequence[Row]) -> list[Bounds | None]:
    """By row: the proven saving for each depot allowed beyond the next lower count that has a plan."""
    found: dict[object, Bounds] = {}
    for fewer, more in pairwise(sorted((row for row in rows if row.plans), key=lambda row: row.value)):
        if [point.seed for point in fewer.plans] == [point.seed for point in more.plans]:
            count = float(more.value) - float(fewer.value)
            least, most = fewer.lower_bound - more.cost, fewer.cost - more.lower_bound
            found[more.value] = max(least, 0) / count, max(most, 0) / count
    return [found.get(row.value) for row in rows]


def further_depots(solved: Sequence[Row], money: Money) -> Iterator[str]:
    ranked = sorted(solved, key=lambda row: row.value)
    steps = [
        (f"from {fewer.label} to {more.label}", fewer, bounds)
        for fewer, more, bounds in zip(ranked, ranked[1:], worth_per_depot(ranked)[1:], strict=False)
        if bounds
    ]
    paying = [step for step in steps if step[2][0] > 0.5]
    if ends := [
        f"{wording.span(worth, money)} a year {going}" for going, _, worth in paying[:1] + paying[1:][-1:]
    ]:
        yield f"Each further depot saves {', and '.join(ends)}."
    if idle := steps[steps.index(paying[-1]) + 1 :] if paying else steps:
        enough = idle[0][1]
        if any(worth and worth[0] > 0.5 for worth in worth_per_depot([enough, ranked[-1]])):
            yield f"Beyond {enough.label}, no single step is proven to save, though together they do."
        else:
            yield f"Allowing more than {enough.label} brings no proven saving."


def specialisation(solved: Sequence[Row]) -> Iterator[str]:
    """A depot is called specialised if it maintains at most half of the fleets."""
    ranked = sorted(solved, key=lambda row: row.value)
    fleets = len({stock for row in ranked for point in row.plans for d in point.depots for stock in d.fleets})
    if fleets < 2 or len(ranked) < 2:
        return

    def state(row: Row) -> str:
        return f"{round(row.depots, 1):g} depots with {row.fleets_per_depot:.1f} of the {fleets} fleets each"

    found = "In the plans found,"
    turn = next((place for place, row in enumerate(ranked) if row.fleets_per_depot <= fleets / 2), None)
    if turn is None:
        last = ranked[-1]
        yield f"{found} depots stay general up to {last.label} times today's prices: {state(last)}."
    elif turn == 0:
        first = ranked[0]
        yield f"{found} depots are specialised already at {first.label} times today's prices: {state(first)}."
    else:
        before, after = ranked[turn - 1 : turn + 1]
        yield (
            f"{found} general depots give way to specialised ones between {before.label} and {after.label} "
            f"times today's prices: from {state(before)} to {state(after)}."
        )
    before, after = max(pairwise(ranked), key=lambda pair: pair[0].depots - pair[1].depots)
    # Within a gap, a plan with one depot more or fewer is often as cheap.
    noise = 1 if max(before.gap, after.gap) > OPTIMAL_GAP else 0
    if len(ranked) > 2 and before.depots - after.depots > noise:
        counts = f"from {round(before.depots, 1):g} to {round(after.depots, 1):g}"
        yield f"The number of depots falls most between {before.label} and {after.label}: {counts}."


def equipment_saved(ranked: Sequence[Row], money: Money) -> Iterator[str]:
    """`ranked` runs along the number of stock types, in either direction."""
    many, few = ranked[0], ranked[-1]
    if int(many.label) < int(few.label):
        many, few = few, many
    if abs(saving := many.equipment_cost - few.equipment_cost) >= 0.5:
        verb = "saves" if saving >= 0 else "adds"
        yield (
            f"In the plans found, going from {many.label} to {few.label} {verb} "
            f"{money(abs(saving))} a year in equipment, which then costs {money(few.equipment_cost)}."
        )
    elif few.equipment_cost:
        yield f"In the plans found, equipment costs {money(few.equipment_cost)} a year at both ends."
