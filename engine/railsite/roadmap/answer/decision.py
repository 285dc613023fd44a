"""One change at one site, and its words."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Self

from railsite.money import count
from railsite.wording import listing

Money = Callable[[float], str]


@dataclass(frozen=True)
class Decision:
    """`action` is build, enlarge, equip or close. What is held in reserve has no years and no futures."""

    station: str
    name: str
    action: str
    roads_before: int
    roads: int
    fleets: tuple[str, ...]  # those that it is newly equipped for
    capital: float
    beyond_plan: bool = False  # so some of `capital` is the surcharge
    year: int | None = None  # of the opening
    decide_by: int | None = None
    futures: tuple[str, ...] = ()
    probability: float = 0.0
    is_first: bool = False  # one of the first changes, which every future shares
    # The rest is for the first changes: how the best roadmap fares that leaves this site as it is for now.
    worth: float | None = None  # the extra present value of the best one found
    worth_at_least: float | None = None
    indispensable: bool = False  # the menu has no such roadmap
    required: bool = False  # by a rule of the planner's
    marginal: bool = False  # `worth` is within the gap
    instead: str = ""

    @property
    def what(self) -> str:
        added = count(self.roads - self.roads_before, "road")
        fleets = listing(self.fleets) if self.fleets else ""
        return {
            "build": f"Build a depot of {added} at {self.name}" + f", equipped for {fleets}" * bool(fleets),
            "enlarge": f"Add {added} at {self.name} (to {self.roads})"
            + f" and equip it for {fleets}" * bool(fleets),
            "equip": f"Equip {self.name} for {fleets}",
            "close": f"Close {self.name} ({count(self.roads_before, 'road')})",
        }[self.action]

    @property
    def in_every_future(self) -> bool:
        return self.probability > 1 - 1e-9

    @property
    def condition(self) -> str:
        """The futures that call for it."""
        if self.in_every_future:
            return "in every future"
        return f"if the future is {' or '.join(f'“{future}”' for future in self.futures)}"

    def sentence(self, money: Money) -> str:
        words = f"{self.what}: {money(self.capital)}"
        if self.year is None:
            return words
        done = {"close": "in", "equip": "ready in"}.get(self.action, "open in")
        words += f", {done} {self.year}"
        return words if self.is_first else f"{words}; decide by {self.decide_by}, {self.condition}"

    def worth_text(self, money: Money) -> str:
        """Empty if that is not known."""
        if self.required:
            return "Your rule asks for it."
        if self.indispensable:
            return "Needed: nothing else in the plan or its later changes can take its place."
        if self.worth is None:
            return ""
        other = f" Instead: {self.instead}." if self.instead else ""
        if self.marginal:
            difference = f"{money(abs(self.worth))} {'more' if self.worth >= 0 else 'less'}"
            return f"A close call, given the gap: not deciding it now costs {difference}.{other}"
        return f"Not deciding it now costs {money(self.worth)} more in present value.{other}"

    @classmethod
    def from_record(cls, record: Mapping[str, Any]) -> Self:
        return cls(**{**record, "fleets": tuple(record["fleets"]), "futures": tuple(record["futures"])})
