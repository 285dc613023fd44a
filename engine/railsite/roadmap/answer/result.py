"""The roadmap of a plan: its figures, and its stored form."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING, Any, Self

from railsite.case import Case
from railsite.case.currency import currency_symbol
from railsite.case.railway.assumed import assumed
from railsite.depots import ScenarioDetail
from railsite.errors import InputError
from railsite.money import count, money
from railsite.progress import OPTIMAL_GAP, relative_gap
from railsite.results import Feature, Result, RunInfo, percent_rounded_up
from railsite.roadmap.answer import tables, text
from railsite.roadmap.answer.decision import Decision
from railsite.roadmap.answer.future import Future, State
from railsite.roadmap.options import RoadmapOptions

if TYPE_CHECKING:
    import pandas as pd

RECORD_VERSION = 1
UNPROVEN_MENU = (
    "The later changes that the roadmap picks from are the best found, and are not proven the best."
)
_ACTIONS = ("build", "enlarge", "equip", "close")


@dataclass(frozen=True, eq=False)
class Roadmap(Result):
    """`present_value` is the mean over the futures. `lower_bound` holds for every choice from the menu."""

    options: RoadmapOptions = field(repr=False)
    present_value: float
    lower_bound: float
    first_year: int  # in which the first changes open
    futures: tuple[Future, ...]
    reserve: tuple[Decision, ...] = field(repr=False)
    road_hours: float = field(repr=False)  # of the roads in which a `Year` counts
    no_baseline_reason: str = field(repr=False)
    _details: tuple[ScenarioDetail, ...] = field(repr=False)
    _detail_at: Mapping[str, list[int]] = field(repr=False)  # by future, then by year

    @property
    def today(self) -> int:
        return self.futures[0].years[0].year

    @property
    def build_years(self) -> int:
        return int(self.case.settings.build_years)

    @property
    def life_years(self) -> int:
        return int(self.case.settings.life_years)

    @property
    def discount_rate(self) -> float:
        return self.case.settings.discount_rate

    @property
    def gap(self) -> float:
        return min(relative_gap(self.present_value, self.lower_bound), 1.0)

    @property
    def baseline_present_value(self) -> float | None:
        if self.futures[0].baseline_present_value is None:
            return None
        return sum(future.probability * (future.baseline_present_value or 0) for future in self.futures)

    @property
    def baseline_lower_bound(self) -> float | None:
        """Waiting is costed only to the accepted gap."""
        baseline = self.baseline_present_value
        return None if baseline is None else baseline * (1 - self.options.gap)

    @property
    def saving(self) -> float | None:
        baseline = self.baseline_present_value
        return None if baseline is None else round(baseline - self.present_value, 2) + 0.0

    @property
    def short_from(self) -> int | None:
        return min(
            (future.short_from for future in self.futures if future.short_from is not None), default=None
        )

    @property
    def decisions(self) -> tuple[Decision, ...]:
        """The changes of all futures, each once, the most pressing first."""
        changes = dict.fromkeys(change for future in self.futures for change in future.changes)
        return tuple(
            sorted(changes, key=lambda each: (each.year, _ACTIONS.index(each.action), -each.capital))
        )

    @property
    def decide_now(self) -> tuple[Decision, ...]:
        return tuple(each for each in self.decisions if each.decide_by == self.today or each.is_first)

    @property
    def can_wait(self) -> tuple[Decision, ...]:
        return tuple(each for each in self.decisions if each not in self.decide_now)

    @property
    def too_late(self) -> tuple[Decision, ...]:
        """What has to open sooner than it can be built."""
        earliest = self.today + self.build_years
        return tuple(
            each for each in self.decisions if each.action != "close" and (each.year or 0) < earliest
        )

    @property
    def capital_now(self) -> float:
        """Of what to decide now in every future."""
        return float(sum(each.capital for each in self.decide_now if each.in_every_future))

    @property
    def first_decisions(self) -> frozenset[tuple[str, int, tuple[str, ...]]]:
        return frozenset((each.station, each.roads, each.fleets) for each in self.decisions if each.is_first)

    @property
    def assumed(self) -> tuple[str, ...]:
        return tuple(each.setting for each in assumed(self.case, roadmap=True))

    def future(self, name: str) -> Future:
        for future in self.futures:
            if future.plan == name:
                return future
        raise InputError(f"There is no future {name!r}. Choose from: {', '.join(self._detail_at)}.")

    def state(self, future: str, year: int) -> State:
        years = [each.year for each in self.future(future).years]
        if year not in years:
            raise InputError(f"The roadmap has no year {year!r}. Choose one from {years[0]} to {years[-1]}.")
        return State(future, year, self._details[self._detail_at[future][years.index(year)]])

    @property
    def urgent(self) -> str:
        """Empty unless something is needed before it can be built."""
        return text.urgent(self)

    @property
    def foresight(self) -> str:
        years = count(self.build_years, "year")
        return f"Later steps assume that a future is known {years} ahead, the time that it takes to build."

    @property
    def proof(self) -> str:
        among = "made of the plan and its later changes"
        if self.gap <= OPTIMAL_GAP:
            return f"Proven: no roadmap {among} costs less."
        return f"Proven: no roadmap {among} can save more than {percent_rounded_up(self.gap)} on this one."

    def money(self, amount: float) -> str:
        return money(amount, currency_symbol(self.case), short=True)

    def present_values_text(self) -> dict[str, list[str]]:
        """Ready to read: heading to cells, with a row for each future and one for their mean."""
        return text.present_values_text(self)

    @property
    def present_values_note(self) -> str:
        return text.present_values_note(self)

    def headlines(self) -> dict[str, str]:
        return text.headlines(self)

    def describe(self) -> str:
        return text.describe(self)

    def summary(self) -> dict[str, Any]:
        return tables.summary(self)

    def tables(self) -> dict[str, pd.DataFrame]:
        return tables.all_tables(self)

    def features(self) -> list[Feature]:
        return tables.features(self)

    def to_record(self) -> dict[str, Any]:
        return {
            "version": RECORD_VERSION,
            "info": self.info.to_record(),
            "present_value": self.present_value,
            "lower_bound": self.lower_bound,
            "first_year": self.first_year,
            "futures": [asdict(future) for future in self.futures],
            "reserve": [asdict(decision) for decision in self.reserve],
            "road_hours": self.road_hours,
            "no_baseline_reason": self.no_baseline_reason,
            "details": [detail.to_record() for detail in self._details],
            "detail_at": self._detail_at,
        }

    @classmethod
    def from_record(cls, case: Case, options: RoadmapOptions, record: Mapping[str, Any]) -> Self:
        if record["version"] > RECORD_VERSION:
            raise ValueError(f"the roadmap is stored in format {record['version']}")
        return cls(
            case,
            options,
            RunInfo.from_record(record["info"]),
            record["present_value"],
            record["lower_bound"],
            record["first_year"],
            tuple(map(Future.from_record, record["futures"])),
            tuple(map(Decision.from_record, record["reserve"])),
            record["road_hours"],
            record["no_baseline_reason"],
            tuple(ScenarioDetail.from_record(case, detail) for detail in record["details"]),
            record["detail_at"],
        )
