"""What one site is worth to a plan: the best plan that does the opposite there, set against it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

from railsite.depots import DepotResult
from railsite.money import outwards
from railsite.progress import OPTIMAL_GAP
from railsite.studies.answer import wording
from railsite.studies.answer.points import Bounds, State, with_tuples
from railsite.studies.answer.wording import Money
from railsite.wording import listing

MARGIN = 0.005  # a plan that costs no more than this share extra is as good, for a planner

VERDICTS = {
    "needed": "Every plan without it is proven to cost more",
    "replaceable": f"A plan without it costs at most {MARGIN:.1%} more",
    "dearer": "Every plan with it is proven to cost more",
    "as good": f"A plan with it costs at most {MARGIN:.1%} more",
    "undecided": "Neither is proven yet; a smaller gap settles it",
}


@dataclass(frozen=True)
class SiteWorth:
    """`cost` and `lower_bound` are the runner-up's: the site forbidden if `in_plan`, and required if not.

    If it `is_improvement`, the runner-up keeps today's depot there, and never enlarges or equips it.
    """

    station: str
    name: str
    in_plan: bool
    plan_cost: float
    breaks_rule: bool = False  # the runner-up drops a required depot, or uses a forbidden site
    state: State = "waiting"
    error: str = ""
    run: str | None = None
    cost: float | None = None
    lower_bound: float | None = None
    added: tuple[str, ...] = ()  # names, this site left out
    dropped: tuple[str, ...] = ()
    enlarged: tuple[str, ...] = ()
    reduced: tuple[str, ...] = ()
    stands_today: bool = False
    is_improvement: bool = False
    standing: tuple[str, ...] = ()  # the names of today's depots

    @property
    def is_closure(self) -> bool:
        return self.stands_today and not self.in_plan

    @property
    def is_kept(self) -> bool:
        return self.stands_today and self.in_plan and not self.is_improvement

    @property
    def condition(self) -> str:
        """What sets the runner-up apart, to follow "the plan". Holds users' text."""
        if self.is_improvement:
            return f"with {self.name} as it is"
        return f"{'without' if self.in_plan else 'with'} {self.name}"

    @property
    def extra(self) -> Bounds | None:
        """What the best such plan costs a year more than the plan explained: at least, at most."""
        if self.cost is None or self.lower_bound is None:
            return None
        low, high = (amount - self.plan_cost for amount in (self.lower_bound, self.cost))
        rounding = 10 * OPTIMAL_GAP * abs(self.plan_cost)
        return low if abs(low) > rounding else 0.0, high if abs(high) > rounding else 0.0

    @property
    def verdict(self) -> str | None:
        """A key of `VERDICTS`, or None while there is no answer."""
        matters, does_not = ("needed", "replaceable") if self.in_plan else ("dearer", "as good")
        if (extra := self.extra) is None:
            return matters if self.state == "infeasible" else None
        if extra[1] <= MARGIN * abs(self.plan_cost):
            return does_not
        return matters if extra[0] > 0 else "undecided"

    def solved(self, plan: DepotResult, runner_up: DepotResult, run: str | None, known_bound: float) -> Self:
        before, after = (
            {d.station: d for d in result.depots if d.station != self.station} for result in (plan, runner_up)
        )
        growth = {d.name: d.size - before[at].size for at, d in after.items() if at in before}
        return replace(
            self,
            state=runner_up.status,
            run=run,
            cost=runner_up.cost,
            lower_bound=min(max(runner_up.lower_bound, known_bound), runner_up.cost),
            added=tuple(depot.name for at, depot in after.items() if at not in before),
            dropped=tuple(depot.name for at, depot in before.items() if at not in after),
            enlarged=tuple(name for name, more in growth.items() if more > 1e-6),
            standing=tuple(action.name for action in plan.actions if action.action != "build"),
            reduced=tuple(name for name, more in growth.items() if more < -1e-6),
        )

    @property
    def instead(self) -> str:
        """What else differs in the runner-up."""
        changes: dict[str, Sequence[str]] = {
            "adds": [name for name in self.added if name not in self.standing],
            "keeps": [name for name in self.added if name in self.standing],
            "drops": [name for name in self.dropped if name not in self.standing],
            "closes": [name for name in self.dropped if name in self.standing],
            "enlarges": self.enlarged,
            "shrinks": self.reduced,
        }
        parts = [f"{verb} {listing(names, 4)}" for verb, names in changes.items() if names]
        return "; ".join(parts) or "changes no other depot"

    def sentence(self, money: Money = wording.plain_money) -> str:
        """Holds users' text: escape it."""
        condition = f"{'without' if self.in_plan else 'with'} a depot at {self.name}"
        if self.is_improvement:
            condition = f"that leaves {self.name} as it is"
        if self.state == "infeasible":
            return f"There is no plan {condition}. {self.reason}".strip()
        if (extra := self.extra) is None:
            return f"The best plan {condition} is not known yet. {self.reason}".strip()
        low, high = outwards(extra)
        subject = f"Keeping {self.name} for now" if self.is_closure else f"The best plan {condition}"
        if low == high:
            amount = f"{money(abs(high))} a year {'more' if high > 0 else 'less'}" if high else "the same"
        elif low > 0:
            amount = f"{money(low)} to {money(high)} a year more"
        elif high > 0:
            amount = f"at most {money(high)} a year more"
        else:
            amount = f"at least {money(-high)} a year less" if high else "no more"
        return f"{subject} costs {amount}. The {'plan' if self.is_closure else 'one'} found {self.instead}."

    @property
    def reason(self) -> str:
        return " ".join(self.error.removeprefix("No feasible plan exists.").split())

    @classmethod
    def from_record(cls, record: Mapping[str, Any]) -> Self:
        return cls(**with_tuples(record))
