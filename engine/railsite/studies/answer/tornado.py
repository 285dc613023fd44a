"""The drivers study read as a tornado: how far each assumption moves the cost, and whether the plan."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from statistics import fmean

from railsite.case import Case
from railsite.depots.terms import terms_of
from railsite.progress import OPTIMAL_GAP
from railsite.studies.answer import wording
from railsite.studies.answer.points import Point
from railsite.studies.answer.rows import Difference, Row
from railsite.studies.answer.wording import Money
from railsite.studies.kinds import drivers
from railsite.wording import listing

SAME, AS_GOOD, CHANGES, UNDECIDED = "same", "as good", "changes", "undecided"


@dataclass(frozen=True)
class Effect:
    """One row against the case as given.

    `plan` only `CHANGES` if keeping the plan is proven to cost more: within a gap, many plans are as good.
    """

    row: Row
    setting: str
    number: float
    difference: Difference
    plan: str | None  # None until the kept plan is costed
    loss: float | None  # at least, from keeping the plan; None if it cannot be kept or need not be costed
    changes_roadmap: bool | None = None  # whether it decides something else now; None without a roadmap

    @property
    def amount(self) -> str:
        """`number` as the row's label has it, with its unit."""
        return self.row.label.rpartition(": ")[2]

    @property
    def changes_plan(self) -> bool | None:
        return {SAME: False, AS_GOOD: False, CHANGES: True}.get(self.plan or "")

    def plan_words(self, money: Money = wording.plain_money) -> str:
        if self.plan == SAME:  # the row started from that plan, and stops as soon as it is good enough
            return "Same" if self.row.gap <= OPTIMAL_GAP else "Same, within the gap"
        if self.plan != CHANGES:
            return {AS_GOOD: "Still as good", UNDECIDED: "Undecided"}.get(self.plan or "", "")
        return f"Changes, saving at least {money(self.loss)}" if self.loss else "Must change"


def tie_margin(case: Case, gap: float) -> float:
    """The share of the cost within which another plan is no better.

    A plan that was preferred for changing less may lie anywhere within the gap.
    """
    return max(gap if terms_of(case).prefers_what_exists else gap / 2, OPTIMAL_GAP)


def effect(row: Row, given: Row, margin: float) -> Effect | None:
    if row is given or (difference := row.minus(given)) is None:
        return None
    verdict = plan_verdict(row.plans, given.plans, margin)
    decided = {point.seed: point.decide_now for point in given.plans}
    pairs = [(point.decide_now, decided[point.seed]) for point in row.plans if point.seed in decided]
    differs = None if any(None in pair for pair in pairs) else any(one != other for one, other in pairs)
    return Effect(row, *drivers.parts(row.value), difference, *verdict, differs)


def plan_verdict(
    plans: Sequence[Point], given: Sequence[Point], margin: float
) -> tuple[str | None, float | None]:
    """What becomes of the plan for the case as given, and the least that keeping it loses."""
    anchors = {point.seed: point for point in given}
    points = [point for point in plans if point.seed in anchors]
    if any(point.kept_plan_fails for point in points):
        return CHANGES, None
    is_same = [point.has_plan_of(anchors[point.seed]) for point in points]
    if all(is_same):
        return SAME, None
    kept = [(p.cost, p.cost) if same else p.cost_if_kept for p, same in zip(points, is_same, strict=True)]
    if None in kept:
        return None, None
    cost = fmean(point.cost for point in points)
    least, most = (fmean(bounds[end] for bounds in kept if bounds) - cost for end in (0, 1))
    if most <= margin * abs(cost):
        return AS_GOOD, None
    return (CHANGES, least) if least > 0 else (UNDECIDED, None)


def swings(effects: Sequence[Effect | None]) -> dict[str, list[Effect]]:
    """By setting, the widest swing in cost first; within one, the lowest value first."""
    found: dict[str, list[Effect]] = {}
    for each in sorted(filter(None, effects), key=lambda each: each.number):
        found.setdefault(each.setting, []).append(each)

    def width(setting: str) -> float:
        amounts = [0, *(each.difference.amount for each in found[setting])]
        return max(amounts) - min(amounts)

    return {setting: found[setting] for setting in sorted(found, key=width, reverse=True)}


def findings(effects: Sequence[Effect | None]) -> Iterator[str]:
    found = swings(effects)
    if not found:
        return

    def names(settings: list[str]) -> str:
        return listing([f"“{drivers.title(setting)}”" for setting in settings])

    unproven = [name for name, ends in found.items() if all(end.difference.within_gaps for end in ends)]
    if widest := next((name for name in found if name not in unproven), None):
        ends = [f"{wording.change(end.difference)} at {end.amount}" for end in found[widest]]
        yield f"{names([widest])} moves the cost most: {listing(ends)}."
    if changing := [name for name, ends in found.items() if any(end.changes_plan for end in ends)]:
        yield f"The plan changes with {names(changing)}."
    if holding := [name for name, ends in found.items() if all(end.changes_plan is False for end in ends)]:
        yield f"The plan stays as good as any found across {names(holding)}."
    if deciding := [name for name, ends in found.items() if any(end.changes_roadmap for end in ends)]:
        yield f"What to decide now changes with {names(deciding)}."
    if unproven:
        yield f"No effect on the cost is proven for {names(unproven)}."
